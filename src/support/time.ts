export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export class DeadlineError extends Error {}

/** Stops waiting for `work` after `ms`. The work itself goes on. */
export function withDeadline<T>(ms: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(new DeadlineError(`No answer within ${ms} ms.`));
    // Timers run before sockets are read. On a busy event loop, first take the answers that have come.
    const timer = setTimeout(() => setImmediate(giveUp), ms);
    work.finally(() => clearTimeout(timer)).then(resolve, reject);
  });
}
