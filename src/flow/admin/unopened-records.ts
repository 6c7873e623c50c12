import type { UserContext } from '../core/context';
import { placeIn, UnopenedError } from '../core/sealer';
import { readAccount, userKey } from '../records/account';
import { ACTIVITY_KEY } from '../records/activity';
import { rateLimitRecord } from '../records/rate-limit-state';

/**
 * Deletes the user's rate-limit state and activity, if they cannot be opened. Under a key that has been dropped, they
 * would otherwise fail the user's requests for up to a year. Gives the number deleted.
 *
 * The key may only be missing from this process, so call this only when somebody has asked for a deletion.
 */
export async function dropUnopenedRecords(context: UserContext): Promise<number> {
  const { raw, sealer } = context.storage;
  const group = userKey(context.userId);
  const opens = (key: string, stored: string): boolean => {
    try {
      sealer.open('challenges', placeIn(group, key), stored);
      return true;
    } catch (error) {
      if (error instanceof UnopenedError) return false;
      throw error;
    }
  };
  const keys = [rateLimitRecord.key, ACTIVITY_KEY];
  const values = await raw.read(group, keys);
  const changes = keys.flatMap((key, index) => {
    const expected = values[index];
    return expected == null || opens(key, expected) ? [] : { key, expected, value: null, ttlMs: 1 };
  });
  if (changes.length === 0) return 0;
  // If the account does not open either, this process lacks a key that is in use, and must delete nothing.
  await readAccount(context);
  return (await raw.swap(group, changes)) ? changes.length : 0;
}
