import { type Deadline, withDeadline } from '../support/time';
import { CALL_MS, withoutValues } from './failure';

const PREPARE_MS = 10_000;

/** Runs a store's calls: on a prepared database, within a deadline, and with errors that are safe to log. */
export class DatabaseCalls {
  private prepared: Promise<void> | undefined;

  /** `prepare` runs before the first call, and before each later one until it has succeeded. */
  constructor(
    private readonly server: string,
    private readonly prepare: (deadline: Deadline) => Promise<void>,
  ) {}

  async run<T>(work: (deadline: Deadline) => Promise<T>): Promise<T> {
    try {
      return await withDeadline(CALL_MS, async (deadline) => {
        await this.prepareOnce();
        return work(deadline);
      });
    } catch (error) {
      throw withoutValues(this.server, error);
    }
  }

  private prepareOnce(): Promise<void> {
    this.prepared ??= withDeadline(PREPARE_MS, this.prepare).catch((error: unknown) => {
      this.prepared = undefined;
      throw error;
    });
    return this.prepared;
  }
}

/** Whether a driver's error has one of these codes. */
export function hasCode(error: unknown, ...codes: unknown[]): boolean {
  return codes.includes((error as { code?: unknown } | undefined)?.code);
}
