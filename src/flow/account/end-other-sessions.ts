import { emit } from '../core/events';
import { refuseIfRevoked, refuseUnlessFresh } from './recent-check';
import { shutOutOthers } from './add-remove-factors';
import { changeAccount, hasLoginFactor } from '../records/account';
import type { Outcome } from '../core/refusal';
import type { SignedInContext } from '../core/context';

/** Signs the user out everywhere but here. */
export async function endOtherSessions(context: SignedInContext): Promise<Outcome> {
  const outcome = await changeAccount(context, (account): Outcome => {
    // A user without a factor has nothing to be checked by.
    const refusal = (hasLoginFactor(account) ? refuseUnlessFresh : refuseIfRevoked)(context, account);
    if (refusal) return refusal;
    shutOutOthers(account, { context });
    return { ok: true };
  });
  if (outcome.ok) emit(context, 'other_sessions_ended', {});
  return outcome;
}
