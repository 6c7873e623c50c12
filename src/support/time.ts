export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export class DeadlineError extends Error {}

/** The time that some work has left. Cheaper than an `AbortSignal`, which shows in a large import. */
export interface Deadline {
  /** When the deadline passes, on the clock of `performance.now()`. */
  readonly at: number;
  hasPassed: boolean;
  /** Set by the work, to let go of whatever it holds when the deadline passes. */
  onPassed?: () => void;
}

/** Stops waiting for `work` after `ms`. The work itself goes on, unless it watches the `Deadline`. */
export function withDeadline<T>(
  ms: number,
  work: Promise<T> | ((deadline: Deadline) => Promise<T>),
): Promise<T> {
  return new Promise((resolve, reject) => {
    const deadline: Deadline = { at: performance.now() + ms, hasPassed: false };
    const giveUp = (): void => {
      reject(new DeadlineError(`no answer within ${ms} ms`));
      deadline.onPassed?.();
    };
    const timer = setTimeout(() => {
      deadline.hasPassed = true;
      // Timers run before sockets are read. On a busy event loop, let replies that have already arrived win.
      setImmediate(giveUp);
    }, ms);
    const result = typeof work === 'function' ? work(deadline) : work;
    const stopTimer = (): void => clearTimeout(timer);
    result.then(stopTimer, stopTimer);
    result.then(resolve, reject);
  });
}

/** Waits up to `ms` for `work`, and gives `undefined` if it takes longer. The work goes on. */
export const waitAtMost = <T>(ms: number, work: Promise<T>): Promise<T | undefined> =>
  withDeadline(ms, work).catch((error: unknown) => {
    if (error instanceof DeadlineError) return undefined;
    throw error;
  });
