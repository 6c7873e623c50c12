import { digest } from '../../support/secrets';
import { lacksListedMethod, listedTypes, typesThatMeet } from '../access/allowed-methods';
import { refuseNewFactor, refuseWithoutOwnToken } from '../access/changes';
import { isInDirectory, needsFirstFactor } from '../access/first-factor';
import type { LoginPolicy } from '../access/policy';
import { warnIfListCannotBeEnrolled } from '../access/policy-warnings';
import { hasRoomFor, refuseAddition } from '../account/add-remove-factors';
import { findInactive } from '../account/inactive-factors';
import type { RequestContext } from '../core/context';
import type { EnrollableType } from '../core/methods';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { syncIfNeverAnswered } from '../directory/sync';
import { invitationRule } from '../invitation/rule';
import { kindOf, spellingOf } from '../kinds';
import type { EnrollmentSend } from '../kinds/kind';
import { challengeRecord, loadChallenge, type ChallengeRecords } from '../login/challenge';
import type { Account, CredentialRef } from '../records/account';
import { expiringRecord } from '../records/expiring-records';
import { loadUser, rateLimitRecord, type UserRecords } from '../records/rate-limit-state';

export interface Candidate extends CredentialRef {
  type: EnrollableType;
  label?: string;
}

/** A phone or an address that was sent a code, and is not a factor until the code comes back. */
export interface PendingEnrollment extends EnrollmentSend {
  candidate: Candidate;
  expiresAt: number;
}

export interface EnrollmentRecords extends ChallengeRecords {
  pending: PendingEnrollment | undefined;
}

/** A user who may add a factor. */
export interface Enrollment extends UserRecords<EnrollmentRecords> {
  /** The id of the proof or of the parked login. It stays the same throughout the enrollment, even across a step-up. */
  secret: string;
  /** The generation that the user's proof or challenge was made in. */
  generation: number;
  /** Says why the user may not add a factor to this account. It is asked again as the factor is stored. */
  refuseEnroller: (account: Account) => Refusal | undefined;
}

export async function openEnrollment(context: RequestContext): Promise<Outcome<Enrollment>> {
  const { proof, challengeId } = context;
  const secret = proof?.id ?? challengeId;
  if (secret === undefined) return refuse('no_challenge');
  const lacksToken = await refuseWithoutOwnToken(context);
  if (lacksToken) return lacksToken;

  await syncIfNeverAnswered(context);
  const policy = proof ? await context.policy('change') : {};
  const { account, group } = await loadUser(context, {
    rateLimits: rateLimitRecord,
    challenge: challengeRecord(challengeId),
    pending: expiringRecord<PendingEnrollment>(`enrollment:${digest(secret)}`),
  });
  const { challenge } = group.current();
  const generation = (proof ?? challenge)?.generation;
  if (generation === undefined) return refuse('no_challenge');

  const invitation = await invitationRule(context, account);
  const refuseEnroller = (current: Account): Refusal | undefined =>
    refuseNewFactor(context, current, { policy, invitation }, challenge);
  return refuseEnroller(account) ?? { ok: true, secret, generation, refuseEnroller, account, group };
}

async function isAllowed(
  context: RequestContext,
  account: Account,
  type: EnrollableType,
  credentialId?: string,
): Promise<boolean> {
  if (!context.settings.enrollableTypes.includes(type)) return false;
  // Whatever we enrolled at VIP for a directory user would be unknown to the company.
  if (isInDirectory(context, account) && kindOf({ type }).atVip) return false;
  return context.canEnroll({ type, first: needsFirstFactor(account), credentialId });
}

async function typesWithRoom(context: RequestContext, account: Account): Promise<EnrollableType[]> {
  const withRoom = context.settings.enrollableTypes.filter((type) => hasRoomFor(account, type));
  const allowed = await Promise.all(withRoom.map((type) => isAllowed(context, account, type)));
  return withRoom.filter((_type, index) => allowed[index]);
}

/**
 * Those of `types` that the user may enroll as a first factor. A first factor passes the open challenge, so it must
 * meet that challenge's demand. If the user is signed in, it must also be on the policy's list for `'change'`.
 */
async function firstFactorTypes(
  context: RequestContext,
  account: Account,
  types: readonly EnrollableType[],
): Promise<EnrollableType[]> {
  const open = await loadChallenge(context);
  const demands = open.ok ? [open.demand] : [];
  if (context.proof || !open.ok)
    demands.push({ policy: await context.policy(context.proof ? 'change' : 'login') });
  for (const { policy } of demands) warnIfListCannotBeEnrolled(context, policy);
  return demands.reduce((left, demand) => typesThatMeet(context, account, demand, left), [...types]);
}

/** The types that the user may add. */
export async function enrollableTypes(context: RequestContext, account: Account): Promise<EnrollableType[]> {
  const types = await typesWithRoom(context, account);
  return needsFirstFactor(account) ? firstFactorTypes(context, account, types) : types;
}

/** What to offer a user who has none of the policy's methods. */
export async function suggestedTypes(
  context: RequestContext,
  account: Account,
  policy: LoginPolicy,
): Promise<EnrollableType[]> {
  if (!lacksListedMethod(context, account, policy)) return [];
  return listedTypes(await enrollableTypes(context, account), policy.methods);
}

/** Why this user may not add this credential, if there is a reason. */
export async function refuseCandidate(
  context: RequestContext,
  account: Account,
  candidate: Candidate,
): Promise<Refusal | undefined> {
  if (!(await isAllowed(context, account, candidate.type, spellingOf(candidate))))
    return refuse('enrollment_forbidden');
  if (needsFirstFactor(account) && (await firstFactorTypes(context, account, [candidate.type])).length === 0)
    return refuse('enrollment_forbidden');
  return (await findInactive(context, account, candidate)) ? undefined : refuseAddition(account, candidate);
}
