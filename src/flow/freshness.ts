import { wasCheckedWithin } from './proof';
import { changeAccount, type Account } from './records/account';
import { hasEnded } from './records/ended-sessions';
import { refuse, type Outcome, type Refusal } from './refusal';
import type { Scope, SignedInVisit, Visit } from './services';

/** Whatever has ended a session counts here at once, though this process may not have heard of it yet. */
export const refuseIfRevoked = (
  { proof, revocations }: Scope & Pick<Visit, 'proof'>,
  account: Account,
): Refusal | undefined =>
  proof && (hasEnded(proof, account) || revocations.logouts.has(proof.id)) ? refuse('forbidden') : undefined;

/** Why the visitor may not change factors now, if there is a reason. */
export function refuseUnlessFresh(visit: Visit, account: Account): Refusal | undefined {
  if (!visit.proof) return refuse('second_factor_required');
  const isFresh = wasCheckedWithin(visit.proof, visit.settings.limits.freshSeconds);
  return refuseIfRevoked(visit, account) ?? (isFresh ? undefined : refuse('step_up_required'));
}

/** Changes the account, in one atomic step with the check that the user may. */
export function changeWhenFresh<Yes>(
  visit: SignedInVisit,
  edit: (draft: Account) => Outcome<Yes>,
): Promise<Outcome<Yes>> {
  return changeAccount(visit, (account) => refuseUnlessFresh(visit, account) ?? edit(account));
}
