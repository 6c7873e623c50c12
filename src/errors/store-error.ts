export type StoreName = 'challenges' | 'enrollments' | 'sessions';

/** A store failed, did not answer in time, or holds a record that this version cannot read. */
export class StoreError extends Error {
  static {
    this.prototype.name = 'StoreError';
  }

  readonly code = 'unavailable';
  /** For Express's error handler. */
  readonly status = 503;

  /** Only the cause's message is kept: a driver's error can hold the values that were being written. */
  constructor(
    readonly store: StoreName,
    cause: unknown,
  ) {
    super(`The ${store} store is unavailable: ${cause instanceof Error ? cause.message : String(cause)}`);
  }
}
