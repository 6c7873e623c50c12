const MAX_LENGTH = 1024;

/** A user's id as it is stored, or `undefined` if the value cannot be one. `7` and `'7'` are the same user. */
export function toUserId(value: unknown): string | undefined {
  if (typeof value === 'bigint' || (typeof value === 'number' && Number.isFinite(value)))
    return String(value);
  return typeof value === 'string' && value !== '' && value.length <= MAX_LENGTH ? value : undefined;
}

/** What is wrong with a value that `toUserId` refuses, without quoting it. */
export function describeBadId(value: unknown): string {
  if (typeof value !== 'string')
    return typeof value === 'number' || value === null ? String(value) : typeof value;
  return value === ''
    ? 'an empty string'
    : `a string that is too long (${value.length} characters, of at most ${MAX_LENGTH})`;
}
