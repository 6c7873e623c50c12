const MAX_LENGTH = 1024;

/** A user's id as it is stored, or `undefined` if the value cannot be one. `7` and `'7'` are the same user. */
export function toUserId(value: unknown): string | undefined {
  if (typeof value === 'bigint' || (typeof value === 'number' && Number.isFinite(value)))
    return String(value);
  return typeof value === 'string' && value !== '' && value.length <= MAX_LENGTH ? value : undefined;
}
