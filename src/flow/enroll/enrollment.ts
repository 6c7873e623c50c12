import { digest } from '../../support/secrets';
import { hasRoomFor, refuseAddition } from '../account/add-remove-factors';
import { findInactive } from '../account/inactive-factors';
import { refuseIfRevoked, refuseUnlessFresh } from '../account/recent-check';
import type { RequestContext } from '../core/context';
import { allows, type LoginPolicy } from '../core/policy';
import type { EnrollableType } from '../core/public-types';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { isEnrolled, KINDS, spellingOf } from '../kinds';
import type { EnrollmentSend } from '../kinds/kind';
import { challengeRecord, isLive, loadChallenge, type ChallengeRecords } from '../login/challenge';
import { type Account, type CredentialRef } from '../records/account';
import { expiringRecord } from '../records/expiring-records';
import { loadUser, usageRecord, type UserRecords } from '../records/attempts-and-sends';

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
  /** Stays the same from the first step to the last, even across a step-up. */
  secret: string;
  /** The generation that the user's proof or challenge was made in. */
  generation: number;
}

/** A parked login keeps the policy that it began with, and so does the step-up of a user who has no factor yet. */
export async function enrollerPolicy(context: RequestContext, account: Account): Promise<LoginPolicy> {
  if (!context.settings.hasPolicy) return {};
  const open = context.proof && isEnrolled(account) ? undefined : await loadChallenge(context);
  return open?.ok ? open.policy : context.loginPolicy();
}

/** The password alone enrolls the first factor, and no other. */
export function refuseEnroller(
  context: RequestContext,
  generation: number,
  account: Account,
  policy: LoginPolicy,
): Refusal | undefined {
  const revoked = refuseIfRevoked(context, account);
  if (revoked) return revoked;
  if (generation < account.generation) return refuse('no_challenge');
  return isEnrolled(account) ? refuseUnlessFresh(context, account, policy) : undefined;
}

export async function openEnrollment(context: RequestContext): Promise<Outcome<Enrollment>> {
  const { proof, challengeId } = context;
  const secret = proof?.id ?? challengeId;
  if (secret === undefined) return refuse('no_challenge');

  const { account, group } = await loadUser(context, {
    usage: usageRecord,
    challenge: challengeRecord(challengeId),
    pending: expiringRecord<PendingEnrollment>(`enrollment:${digest(secret)}`),
  });
  const { challenge } = group.current();
  const generation = proof?.generation ?? (isLive(challenge, account) ? challenge.generation : undefined);
  if (generation === undefined) return refuse('no_challenge');
  const policy = await enrollerPolicy(context, account);
  return (
    refuseEnroller(context, generation, account, policy) ?? { ok: true, secret, generation, account, group }
  );
}

async function isAllowed(
  context: RequestContext,
  account: Account,
  type: EnrollableType,
  credentialId?: string,
): Promise<boolean> {
  if (!context.settings.enrollableTypes.includes(type)) return false;
  return context.canEnroll({ type, first: !isEnrolled(account), credentialId });
}

async function typesWithRoom(context: RequestContext, account: Account): Promise<EnrollableType[]> {
  const withRoom = context.settings.enrollableTypes.filter((type) => hasRoomFor(account, type));
  const allowed = await Promise.all(withRoom.map((type) => isAllowed(context, account, type)));
  return withRoom.filter((_type, index) => allowed[index]);
}

/** Those of `types` that bring a method which the policy lists. */
export const listedTypes = (types: EnrollableType[], { methods }: LoginPolicy): EnrollableType[] =>
  types.filter((type) =>
    KINDS[type].methods.some(({ name, signsIn }) => signsIn && allows({ allowed: methods }, name)),
  );

/** The types to offer. A first factor passes a check, so it must be a listed one, if the user can add any such. */
export async function enrollableTypes(context: RequestContext, account: Account): Promise<EnrollableType[]> {
  const types = await typesWithRoom(context, account);
  if (isEnrolled(account)) return types;
  const listed = listedTypes(types, await enrollerPolicy(context, account));
  return listed.length > 0 ? listed : types;
}

/** Why this user may not add this credential, if there is a reason. */
export async function refuseCandidate(
  context: RequestContext,
  account: Account,
  candidate: Candidate,
): Promise<Refusal | undefined> {
  if (!(await isAllowed(context, account, candidate.type, spellingOf(candidate))))
    return refuse('enrollment_forbidden');
  const isLimited = context.settings.hasPolicy && !isEnrolled(account);
  if (isLimited && !(await enrollableTypes(context, account)).includes(candidate.type))
    return refuse('enrollment_forbidden');
  return (await findInactive(context, account, candidate)) ? undefined : refuseAddition(account, candidate);
}
