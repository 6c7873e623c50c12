/** How long a store call may take. Just short of the limit in flow/, so that the error with the cause comes first. */
export const CALL_MS = 2400;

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
