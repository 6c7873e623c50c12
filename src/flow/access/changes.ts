import type { RequestContext, SignedInContext } from '../core/context';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { canSignIn, countsAsEnrolled, isEnrolled } from '../kinds';
import { changeAccount, readAccount, type Account, type StoredFactor } from '../records/account';
import { isNamedByList } from './allowed-methods';
import { refuseUnlessChecked } from './guards';
import { isChallengeLive, refuseIfEnded, type ChallengeStart } from './liveness';
import { enrollmentRule } from './login-requirement';
import type { Demand, LoginPolicy } from './policy';
import { wasCheckedWithin } from './proof';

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

/**
 * Why an API client may not use the routes for signed-in users now, if there is a reason. The API's router never sees
 * the app's own access token, so only a recent check stands for the user there.
 */
export async function refuseStaleApiClient(
  context: SignedInContext,
  asked: Pick<Demand, 'changesFactors'>,
): Promise<Refusal | undefined> {
  if (wasCheckedWithin(context.proof, context.settings.limits.freshSeconds)) return undefined;
  return refuse('step_up_required', { demand: { ...asked, policy: await context.policy('change') } });
}

/**
 * Why an agent may not use the help desk on their own account, if there is a reason. They need a check of the same rank
 * as for any change, or they could reset themselves to get round a list. The age of the check is not tested here,
 * because the help desk's guard has done that.
 */
export async function refuseAgentsOwnAccount(context: SignedInContext): Promise<Refusal | undefined> {
  const demand = { policy: await context.policy('change'), changesFactors: true } as const;
  return refuseUnlessChecked(context, await readAccount(context), demand, Infinity);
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
  // The login's policy is asked again, since an API's step-up knows nothing of the login before it.
  const needsFactor =
    context.proof.loginPolicy?.required === true ||
    (await context.policy('login')).required === true ||
    (await enrollmentRule(context, policy)) === 'required';
  return (factor, account) => {
    const about = { factorId: factor.id };
    // A signer passes no step-up, so no check can show that whoever removes it holds it.
    if (factor.type === 'signer' && isNamedByList(context, policy, 'signer'))
      return refuse('removal_needs_help_desk', about);
    return needsFactor && isLastWayIn(factor, account) ? refuse('last_factor', about) : undefined;
  };
}
