import { emit } from './events';
import { refuseIfRevoked, refuseUnlessFresh } from './freshness';
import { shutOutOthers } from './holdings';
import { changeAccount, hasLoginFactor } from './records/account';
import type { Outcome } from './refusal';
import type { SignedInVisit } from './services';

/** Signs the user out everywhere but here. */
export async function endOtherSessions(visit: SignedInVisit): Promise<Outcome> {
  const outcome = await changeAccount(visit, (account): Outcome => {
    // A user without a factor has nothing to be checked by.
    const refusal = (hasLoginFactor(account) ? refuseUnlessFresh : refuseIfRevoked)(visit, account);
    if (refusal) return refusal;
    shutOutOthers(account, { visit });
    return { ok: true };
  });
  if (outcome.ok) emit(visit, 'other_sessions_ended', {});
  return outcome;
}
