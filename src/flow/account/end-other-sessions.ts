import type { SignedInContext } from '../core/context';
import { emit } from '../core/events';
import type { Outcome } from '../core/refusal';
import { isEnrolled } from '../kinds';
import { changeAccount } from '../records/account';
import { shutOutOthers } from './add-remove-factors';
import { refuseIfRevoked, refuseUnlessFresh } from './recent-check';

/** Signs the user out everywhere but here. */
export async function endOtherSessions(context: SignedInContext): Promise<Outcome> {
  const policy = await context.loginPolicy();
  const outcome = await changeAccount(context, (account): Outcome => {
    // A user without a factor has nothing to be checked by.
    const refusal = isEnrolled(account)
      ? refuseUnlessFresh(context, account, policy)
      : refuseIfRevoked(context, account);
    if (refusal) return refusal;
    shutOutOthers(account, { context });
    return { ok: true };
  });
  if (outcome.ok) emit(context, 'other_sessions_ended', {});
  return outcome;
}
