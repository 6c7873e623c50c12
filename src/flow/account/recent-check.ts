import type { RequestContext, SignedInContext, UserContext } from '../core/context';
import { hasEnded } from '../core/ended-sessions';
import { allows, type LoginPolicy } from '../core/policy';
import { lastCheckMethod, wasCheckedWithin } from '../core/proof';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { changeAccount, readAccount, type Account } from '../records/account';
import { loginAllowance } from './allowed-methods';

/** Whatever has ended a session counts here at once, though this process may not have heard of it yet. */
export const refuseIfRevoked = (
  { proof, revocations }: UserContext & Pick<RequestContext, 'proof'>,
  account: Account,
): Refusal | undefined =>
  proof && (hasEnded(proof, account) || revocations.logouts.has(proof.id)) ? refuse('forbidden') : undefined;

/** Whether the policy accepts the method of the session's last check. It reads the account only for a method that is not listed. */
export async function lastCheckCounts(context: SignedInContext): Promise<boolean> {
  const policy = await context.loginPolicy();
  const method = lastCheckMethod(context.proof);
  if (allows({ allowed: policy.methods }, method)) return true;
  return allows(loginAllowance(context, await readAccount(context), policy), method);
}

/** Why the user may not change factors now, if there is a reason. */
export function refuseUnlessFresh(
  context: RequestContext,
  account: Account,
  policy: LoginPolicy,
): Refusal | undefined {
  if (!context.proof) return refuse('second_factor_required');
  const isFresh =
    wasCheckedWithin(context.proof, context.settings.limits.freshSeconds) &&
    allows(loginAllowance(context, account, policy), lastCheckMethod(context.proof));
  return refuseIfRevoked(context, account) ?? (isFresh ? undefined : refuse('step_up_required'));
}

/** Changes the account, in one atomic step with the check that the user may. */
export async function changeWhenFresh<Yes>(
  context: SignedInContext,
  edit: (draft: Account) => Outcome<Yes>,
): Promise<Outcome<Yes>> {
  const policy = await context.loginPolicy();
  return changeAccount(context, (account) => refuseUnlessFresh(context, account, policy) ?? edit(account));
}
