/** Just short of the deadline that flow/ sets, so that the error which names the cause comes first. */
const CALL_MS = 2400;

/** The time that one store call has left. Cheaper than an `AbortSignal`, which shows in a large import. */
export interface Deadline {
  /** When it passes, on the clock of `performance.now()`. */
  readonly at: number;
  hasPassed: boolean;
  /** Lets go of whatever the call holds at that moment. */
  onPassed?: () => void;
}

/** Rejects if `work` takes too long. `work` should start nothing new once the deadline has passed. */
export function withDeadline<T>(work: (deadline: Deadline) => Promise<T>, ms = CALL_MS): Promise<T> {
  return new Promise((resolve, reject) => {
    const deadline: Deadline = { at: performance.now() + ms, hasPassed: false };
    const timer = setTimeout(() => {
      deadline.hasPassed = true;
      reject(new Error(`no answer within ${ms} ms`));
      deadline.onPassed?.();
    }, ms);
    work(deadline)
      .finally(() => clearTimeout(timer))
      .then(resolve, reject);
  });
}
