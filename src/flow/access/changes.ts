import type { RequestContext, SignedInContext } from '../core/context';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { canSignIn, countsAsEnrolled, isEnrolled } from '../kinds';
import { changeAccount, type Account, type StoredFactor } from '../records/account';
import { isNamedByList } from './allowed-methods';
import { refuseUnlessChecked } from './guards';
import { isChallengeLive, refuseIfEnded, type ChallengeStart } from './liveness';
import { enrollmentRule } from './login-requirement';
import type { LoginPolicy } from './policy';

/* What users may change in their own account. `policy` is always the app's answer for the purpose `'change'`. */

/** Why the user may not change factors or recovery codes now, if there is a reason. */
export function refuseFactorChange(
  context: RequestContext,
  account: Account,
  policy: LoginPolicy,
): Refusal | undefined {
  const { proof, settings } = context;
  if (!proof) return refuse('second_factor_required');
  const demand = { policy, changesFactors: true } as const;
  return (
    refuseIfEnded(context, account) ??
    refuseUnlessChecked({ ...context, proof }, account, demand, settings.limits.freshSeconds)
  );
}

/** Why the user may not add a factor now, if there is a reason. The password alone enrolls the first, and no other. */
export function refuseNewFactor(
  context: RequestContext,
  account: Account,
  policy: LoginPolicy,
  challenge: ChallengeStart | undefined,
): Refusal | undefined {
  if (!context.proof && !isChallengeLive(context, challenge, account)) return refuse('no_challenge');
  return isEnrolled(account) ? refuseFactorChange(context, account, policy) : refuseIfEnded(context, account);
}

/** Changes factors or recovery codes, in one atomic step with the check that the user may. */
export async function changeFactorsIfAllowed<Yes>(
  context: SignedInContext,
  edit: (draft: Account) => Outcome<Yes>,
): Promise<Outcome<Yes>> {
  const policy = await context.policy('change');
  return changeAccount(context, (account) => refuseFactorChange(context, account, policy) ?? edit(account));
}

/** Why the user may not end their other sessions now, if there is a reason. That gets round no list, so no rank applies. */
export function refuseEndingOthers(
  context: SignedInContext,
  account: Account,
  policy: LoginPolicy,
): Refusal | undefined {
  const ended = refuseIfEnded(context, account);
  // A user without a factor has nothing to be checked by.
  if (ended || !isEnrolled(account)) return ended;
  return refuseUnlessChecked(context, account, { policy }, context.settings.limits.freshSeconds);
}

/** A factor that is suspended, or of an unknown type, does not make up for removing one that works. */
function isLastWayIn(factor: StoredFactor, { factors }: Account): boolean {
  const works = (each: StoredFactor): boolean => canSignIn(each) && !each.suspended;
  const others = factors.filter((other) => other !== factor && countsAsEnrolled(other));
  return countsAsEnrolled(factor) && !others.some((other) => works(other) || !works(factor));
}

/** Says why the user may not remove a factor, whatever check they pass. */
export type RemovalRule = (factor: StoredFactor, account: Account) => Refusal | undefined;

/** Asks the app first, so that the rule itself can run inside an atomic step. */
export async function removalRule(context: SignedInContext): Promise<RemovalRule> {
  const policy = await context.policy('change');
  const needsFactor =
    context.proof.loginPolicy?.required ?? (await enrollmentRule(context, policy)) === 'required';
  return (factor, account) => {
    const about = { factorId: factor.id };
    // A signer passes no step-up, so no check can show that whoever removes it holds it.
    if (factor.type === 'signer' && isNamedByList(context, policy, 'signer'))
      return refuse('removal_needs_help_desk', about);
    return needsFactor && isLastWayIn(factor, account) ? refuse('last_factor', about) : undefined;
  };
}
