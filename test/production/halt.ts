import { AsyncLocalStorage } from 'node:async_hooks';
import type { RequestHandler } from 'express';

/*
 * A request with `X-Halt-At: 3` stops for good before its third write to any store, and its connection is cut.
 * So many requests can stand at different steps when the process is killed.
 */

const current = new AsyncLocalStorage<{ writesLeft: number; cut: () => void }>();

export const haltWhereAsked: RequestHandler = (req, _res, next) => {
  const step = req.get('X-Halt-At');
  if (step) current.run({ writesLeft: Number(step) - 1, cut: () => req.socket.destroy() }, next);
  else next();
};

export function haltable<Store extends object>(store: Store, ...writes: (keyof Store)[]): Store {
  for (const name of writes) {
    const write = (store[name] as (...args: unknown[]) => unknown).bind(store);
    store[name] = ((...args: unknown[]) => {
      const request = current.getStore();
      if (!request || request.writesLeft-- > 0) return write(...args);
      request.cut();
      return new Promise(() => {});
    }) as never;
  }
  return store;
}
