import type { RequestContext, Services, SignedInContext } from '../core/context';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { liveInvitation } from '../invitation/state';
import { canSignIn, countsAsEnrolled, isEnrolled } from '../kinds';
import { changeAccount, readAccount, type Account, type StoredFactor } from '../records/account';
import { isNamedByList } from './allowed-methods';
import { needsFirstFactor } from './first-factor';
import { refuseUnlessChecked } from './guards';
import { isChallengeLive, refuseClosed, refuseIfEnded, type ChallengeStart } from './liveness';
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

/** Set if the user's first factor needs an invitation. `acceptedId` is the one that this login or session has given. */
export type InvitationRule = { acceptedId: string | undefined } | undefined;

/** The invitation that was given must still be the live one: a newer one, a revocation or a reset ends it. */
export function refuseUninvited(account: Account, rule: InvitationRule): Refusal | undefined {
  if (!rule) return undefined;
  if (rule.acceptedId === undefined) return refuse('invitation_required');
  return rule.acceptedId === liveInvitation(account)?.id ? undefined : refuse('invitation_ended');
}

/**
 * Why the user may not add a factor now, if there is a reason. The first one needs the password, and perhaps an
 * invitation. Any other needs a recent check.
 */
export function refuseNewFactor(
  context: RequestContext,
  account: Account,
  { policy, invitation }: { policy: LoginPolicy; invitation: InvitationRule },
  challenge: ChallengeStart | undefined,
): Refusal | undefined {
  if (!context.proof && !isChallengeLive(context, challenge, account)) return refuseClosed(context, account);
  if (isEnrolled(account)) {
    const refusal = refuseFactorChange(context, account, policy);
    // A directory user whose factors no longer work may give an invitation in place of a check.
    if (!refusal || !needsFirstFactor(account) || !invitation) return refusal;
  }
  return refuseIfEnded(context, account) ?? refuseUninvited(account, invitation);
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
  { policy, invitation }: { policy: LoginPolicy; invitation: InvitationRule },
): Refusal | undefined {
  const ended = refuseIfEnded(context, account);
  if (ended) return ended;
  if (isEnrolled(account))
    return refuseUnlessChecked(context, account, { policy }, context.settings.limits.freshSeconds);
  // A user without a factor has nothing to be checked by. But the password alone must not cut off the invited owner's
  // login again and again.
  return invitation && liveInvitation(account) ? refuse('invitation_comes_first') : undefined;
}

export const hasFreshCheck = ({ proof, settings }: RequestContext): boolean =>
  wasCheckedWithin(proof, settings.limits.freshSeconds);

const askForStepUp = async (
  context: RequestContext,
  { changesFactors }: Pick<Demand, 'changesFactors'>,
): Promise<Refusal> =>
  refuse('step_up_required', { demand: { changesFactors, policy: await context.policy('change') } });

/** What a route for signed-in users does with the account. */
export type AccountUse = Pick<Demand, 'changesFactors'> & { onlyReads?: true };

/**
 * Why an API client may not use a route for signed-in users now, if there is a reason. The app's own token is enough to
 * read. A challenge token may outlive the app's token, so it stands for the user only while its check is recent.
 */
export async function refuseStaleApiClient(
  context: SignedInContext,
  use: AccountUse,
): Promise<Refusal | undefined> {
  const mayGoOn = hasFreshCheck(context) || (context.hasOnlyAppToken && use.onlyReads);
  return mayGoOn ? undefined : askForStepUp(context, use);
}

/**
 * Enrolling takes several requests, and we store its progress under the session or the challenge token. A client with
 * only the app's token has neither. So it is given a challenge token first, even if its user has no factor yet.
 */
export async function refuseWithoutOwnToken(context: RequestContext): Promise<Refusal | undefined> {
  return context.hasOnlyAppToken ? askForStepUp(context, { changesFactors: true }) : undefined;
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

/** A managed factor is removed and renamed at VIP. The next login would only undo such a change here. */
export const refuseIfManaged = (
  { settings }: Services,
  { id, managed }: StoredFactor,
): Refusal | undefined =>
  managed && settings.directory ? refuse('managed_factor', { factorId: id }) : undefined;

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
    const managed = refuseIfManaged(context, factor);
    if (managed) return managed;
    // A signer passes no step-up, so no check can show that whoever removes it holds it.
    if (factor.type === 'signer' && isNamedByList(context, policy, 'signer'))
      return refuse('removal_needs_help_desk', about);
    // A user who stays enrolled without any factor would lock themselves out.
    const mustKeepOne = needsFactor || account.directory?.wasEnrolled === true;
    return mustKeepOne && isLastWayIn(factor, account) ? refuse('last_factor', about) : undefined;
  };
}
