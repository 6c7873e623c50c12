import type { UserContext } from '../core/context';
import { changeAccount, hasTemporaryCode } from '../records/account';

/** Uses the help desk's code up. Resolves to `false` if it is spent, cleared or out of date. */
export function spendTemporaryCode(context: UserContext, factorId: string): Promise<boolean> {
  return changeAccount(context, ({ factors }) => {
    const factor = factors.find(({ id }) => id === factorId);
    if (!factor) return false;
    // With no record here, the code was given out in VIP Manager.
    if (!factor.temporary || factor.temporary.expiresAt <= Date.now()) return !factor.suspended;
    const wasLive = hasTemporaryCode(factor);
    factor.temporary.spent = true;
    return wasLive;
  });
}
