import type { RequestContext, SignedInContext, UserContext } from '../core/context';
import { hasEnded } from '../core/ended-sessions';
import { wasCheckedWithin } from '../core/proof';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { changeAccount, type Account } from '../records/account';

/** Whatever has ended a session counts here at once, though this process may not have heard of it yet. */
export const refuseIfRevoked = (
  { proof, revocations }: UserContext & Pick<RequestContext, 'proof'>,
  account: Account,
): Refusal | undefined =>
  proof && (hasEnded(proof, account) || revocations.logouts.has(proof.id)) ? refuse('forbidden') : undefined;

/** Why the user may not change factors now, if there is a reason. */
export function refuseUnlessFresh(context: RequestContext, account: Account): Refusal | undefined {
  if (!context.proof) return refuse('second_factor_required');
  const isFresh = wasCheckedWithin(context.proof, context.settings.limits.freshSeconds);
  return refuseIfRevoked(context, account) ?? (isFresh ? undefined : refuse('step_up_required'));
}

/** Changes the account, in one atomic step with the check that the user may. */
export function changeWhenFresh<Yes>(
  context: SignedInContext,
  edit: (draft: Account) => Outcome<Yes>,
): Promise<Outcome<Yes>> {
  return changeAccount(context, (account) => refuseUnlessFresh(context, account) ?? edit(account));
}
