import { AsyncLocalStorage } from 'node:async_hooks';
import { promisify } from 'node:util';
import session from 'express-session';
import { onTestFinished } from 'vitest';
import { MemoryChallengeStore, MemoryEnrollmentStore } from '../../src';
import type { AppOptions } from '../support/app';

export const FAULT_KINDS = [
  'fails',
  'takes effect, then fails',
  'fails, like every call after it',
  'takes effect, then fails, like every call after it',
  'is where the process dies',
] as const;

/** What befalls the stores' calls on behalf of one request, from its write number `at`. */
export class Fault {
  /** The writes so far, by name. */
  readonly writes: string[] = [];
  readonly died: Promise<undefined>;
  private state: 'up' | 'down' | 'dead' = 'up';
  private die!: (nothing: undefined) => void;

  constructor(
    readonly kind?: (typeof FAULT_KINDS)[number],
    private at?: number,
  ) {
    this.died = new Promise((resolve) => (this.die = resolve));
  }

  /** The stores are back. A dead process stays dead. */
  end() {
    this.at = undefined;
    if (this.state === 'down') this.state = 'up';
  }

  async call<Result>(work: () => Promise<Result>, write?: string): Promise<Result> {
    const isChosen = write !== undefined && this.writes.push(write) === this.at;
    if (isChosen && this.kind === 'is where the process dies') {
      this.state = 'dead';
      this.die(undefined);
    }
    if (this.state === 'dead') return new Promise(() => undefined);
    if (this.state === 'down') throw new Error('The store is down.');
    if (!isChosen) return work();

    if (this.kind?.startsWith('takes effect')) await work();
    if (this.kind?.endsWith('every call after it')) this.state = 'down';
    throw new Error('The write failed.');
  }
}

/** Stores for several apps to share. A request with the header that `headerFor` gives meets that fault. */
export function faultyStores() {
  const current = new AsyncLocalStorage<Fault | undefined>();
  // Each storage that is left enabled slows every promise in the process, in later test files too.
  onTestFinished(() => current.disable());
  const faults: Fault[] = [];
  const through = <Result>(work: () => Promise<Result>, write?: string) =>
    current.getStore()?.call(work, write) ?? work();

  const [challenges, enrollments] = [new MemoryChallengeStore(), new MemoryEnrollmentStore()];
  const store = new session.MemoryStore();
  for (const name of ['set', 'touch', 'destroy'] as const) {
    const write = promisify(store[name].bind(store) as (...args: any[]) => void);
    store[name] = (...args: any[]) => {
      const done = typeof args.at(-1) === 'function' ? args.pop() : undefined;
      through(() => write(...args), `session ${name}`).then(() => done?.(), done ?? (() => undefined));
    };
  }

  const options: AppOptions = {
    session: { store },
    challenges: {
      read: (...args) => through(() => challenges.read(...args)),
      // The claim and the reply for a double click are written beside the request, at no fixed place among its writes.
      swap: (group, changes) =>
        through(
          () => challenges.swap(group, changes),
          group.startsWith('repeat:') ? undefined : 'challenges',
        ),
      clear: (group) => through(() => challenges.clear(group), 'challenges'),
    },
    enrollments: {
      get: (key) => through(() => enrollments.get(key)),
      replace: (...args) => through(() => enrollments.replace(...args), 'enrollments'),
      scan: (prefix) => enrollments.scan(prefix),
    },
    first: ({ app }) => app.use((req, _res, next) => current.run(faults[Number(req.get('x-fault'))], next)),
  };
  return { options, headerFor: (fault: Fault) => ({ 'x-fault': String(faults.push(fault) - 1) }) };
}
