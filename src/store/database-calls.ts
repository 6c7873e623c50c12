import { type Deadline, withDeadline } from '../support/time';

/** How long a store call may take. Just under flow/'s own timeout, so that our error, which names the cause, wins. */
export const CALL_MS = 2400;
const PREPARE_MS = 10_000;

/** Runs a store's calls: on a prepared database, within a deadline, and with errors that are safe to log. */
export class DatabaseCalls {
  private prepared: Promise<void> | undefined;

  /** `prepare` runs before the first call, and before each later call until `prepare` has succeeded. */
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

/**
 * A driver's error in a form that is safe to log. The original is dropped: drivers attach the command or the
 * failing row to it, servers may quote arguments in its message, and our values hold phone numbers.
 */
export function withoutValues(server: string, error: unknown): Error {
  const { message, code, name } = Object(error) as Partial<Record<string, unknown>>;
  const text = [message, code, name].find((part): part is string => typeof part === 'string' && part !== '');
  const reason = (text ?? 'unknown error')
    .replace(/(,? with args|[{[]).*/s, '')
    .replace(/\d{7,}/g, '…')
    .trim();
  return Object.assign(new Error(`${server}: ${reason}`), typeof code === 'string' ? { code } : {});
}
