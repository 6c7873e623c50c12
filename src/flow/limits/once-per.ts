import { randomId } from '../../support/secrets';
import type { UserContext } from '../core/context';
import { userKey } from '../records/account';
import { expiringRecord, RecordGroup } from '../records/expiring-records';

/** Gives `true` to one caller in each period, for this user and `name`, in all processes together. */
export function isFirstInPeriod(
  { storage, userId }: UserContext,
  name: string,
  period: number,
): Promise<boolean> {
  const types = { mark: expiringRecord<{ id: string; expiresAt: number }>(`once:${name}`) };
  return new RecordGroup(storage, userKey(userId), types).change((draft) => {
    if (draft.mark) return false;
    draft.mark = { id: randomId(6), expiresAt: Date.now() + period };
    return true;
  });
}
