import { wasCheckedWithin } from './proof';
import { changeAccount, type Account } from './records/account';
import { refuse, type Outcome, type Refusal } from './refusal';
import type { SignedInVisit, Visit } from './services';

/** A revocation counts here at once, though the session may not have heard of it yet. */
export const refuseIfRevoked = ({ proof }: Visit, account: Account): Refusal | undefined =>
  proof && proof.generation < account.generation ? refuse('forbidden') : undefined;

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
