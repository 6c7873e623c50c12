import { digest } from '../../support/secrets';
import { refuseIfRevoked, refuseUnlessFresh } from '../freshness';
import { hasRoomFor, refuseAddition } from '../holdings';
import { challengeSlot, isLive, type ChallengeRecords } from '../login/challenge';
import { hasLoginFactor, readAccount, userKey, type Account, type CredentialRef } from '../records/account';
import { ledgerSlot } from '../records/ledger';
import { expiringSlot, Sheet } from '../records/sheet';
import { refuse, type Outcome, type Refusal } from '../refusal';
import type { Visit } from '../services';
import type { EnrollableType } from '../views';

export interface Candidate extends CredentialRef {
  type: EnrollableType;
  label?: string;
}

/** A phone or an address that was sent a code, and is not a factor until the code comes back. */
export interface PendingEnrollment {
  candidate: Candidate & { type: 'sms' | 'voice' | 'email' };
  /** VIP had the credential already, so its code is validated and not activated. */
  isEnabled: boolean;
  expiresAt: number;
}

export interface EnrollmentRecords extends ChallengeRecords {
  pending: PendingEnrollment | undefined;
}

/** A visitor who may add a factor. */
export interface Enrollment {
  /** Stays the same from the first step to the last, even across a step-up. */
  secret: string;
  /** The generation that the visitor's proof or challenge was made in. */
  generation: number;
  account: Account;
  sheet: Sheet<EnrollmentRecords>;
}

/** The password alone enrolls the first factor, and no other. */
export function refuseEnroller(visit: Visit, generation: number, account: Account): Refusal | undefined {
  const revoked = refuseIfRevoked(visit, account);
  if (revoked) return revoked;
  if (generation < account.generation) return refuse('no_challenge');
  return hasLoginFactor(account) ? refuseUnlessFresh(visit, account) : undefined;
}

export async function openEnrollment(visit: Visit): Promise<Outcome<Enrollment>> {
  const { proof, challengeId, storage, userId } = visit;
  const secret = proof?.id ?? challengeId;
  if (secret === undefined) return refuse('no_challenge');

  const slots = {
    ledger: ledgerSlot,
    challenge: challengeSlot(challengeId),
    pending: expiringSlot<PendingEnrollment>(`enrollment:${digest(secret)}`),
  };
  const [account, sheet] = await Promise.all([
    readAccount(visit),
    new Sheet<EnrollmentRecords>(storage, userKey(userId), slots).load(),
  ]);
  const { challenge } = sheet.records();
  const generation = proof?.generation ?? (isLive(challenge, account) ? challenge.generation : undefined);
  if (generation === undefined) return refuse('no_challenge');
  return refuseEnroller(visit, generation, account) ?? { ok: true, secret, generation, account, sheet };
}

async function isAllowed(
  visit: Visit,
  account: Account,
  type: EnrollableType,
  credentialId?: string,
): Promise<boolean> {
  if (!visit.settings.enrollableTypes.includes(type)) return false;
  return visit.canEnroll({ type, first: !hasLoginFactor(account), credentialId });
}

/** The types to offer. */
export async function enrollableTypes(visit: Visit, account: Account): Promise<EnrollableType[]> {
  const withRoom = visit.settings.enrollableTypes.filter((type) => hasRoomFor(account, type));
  const allowed = await Promise.all(withRoom.map((type) => isAllowed(visit, account, type)));
  return withRoom.filter((_type, index) => allowed[index]);
}

/** Why this user may not add this credential, if there is a reason. */
export async function refuseCandidate(
  visit: Visit,
  account: Account,
  candidate: Candidate,
): Promise<Refusal | undefined> {
  if (!(await isAllowed(visit, account, candidate.type, candidate.credential)))
    return refuse('enrollment_forbidden');
  return refuseAddition(account, candidate);
}
