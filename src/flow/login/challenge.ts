import { digest, randomId } from '../../support/secrets';
import { SECOND } from '../../support/time';
import type { Shared } from '../attempt';
import { emit } from '../events';
import { refuseIfRevoked } from '../freshness';
import type { Grant } from '../proof';
import { readAccount, userKey, type Account } from '../records/account';
import { ledgerSlot, type WithLedger } from '../records/ledger';
import { expiringSlot, Sheet, type Slot } from '../records/sheet';
import { refuse, type Outcome, type Refusal } from '../refusal';
import type { Scope, Visit } from '../services';

/** A login, or a signed-in user, that waits for a second factor. */
export interface Challenge {
  purpose: 'login' | 'step_up';
  generation: number;
  expiresAt: number;
  /** The parked user, as Passport serialized it. */
  user?: unknown;
  /** What the app gave to `vip.logIn`. */
  state?: unknown;
}

/** A challenge that has just been completed. */
export interface Pass {
  challenge: Challenge;
  grant: Grant;
}

export interface Passed extends Shared {
  pass: Pass;
}

export interface ChallengeRecords extends WithLedger {
  challenge: Challenge | undefined;
}

export interface OpenChallenge {
  id: string;
  challenge: Challenge;
  account: Account;
  sheet: Sheet<ChallengeRecords>;
}

/** The id is the session's secret, so the store sees only its digest. */
export const challengeSlot = (id: string | undefined): Slot<Challenge | undefined> =>
  expiringSlot(`challenge:${digest(id)}`);

const sheetFor = (scope: Scope, id: string): Sheet<Pick<ChallengeRecords, 'challenge'>> =>
  new Sheet(scope.storage, userKey(scope.userId), { challenge: challengeSlot(id) });

export const isLive = (challenge: Challenge | undefined, account: Account): challenge is Challenge =>
  challenge !== undefined && challenge.generation >= account.generation;

/** A signed-in user never gets a 401, on which front ends log out. */
export const refuseClosed = ({ proof }: Pick<Visit, 'proof'>): Refusal =>
  refuse(proof ? 'nothing_to_verify' : 'no_challenge');

/** Gives the new challenge's id. */
export async function startChallenge(scope: Scope, challenge: Omit<Challenge, 'expiresAt'>): Promise<string> {
  const id = randomId();
  const expiresAt = Date.now() + scope.settings.limits.challengeSeconds * SECOND;
  await sheetFor(scope, id).change((draft) => {
    draft.challenge = { ...challenge, expiresAt };
  });
  emit(scope, 'challenge_opened', { purpose: challenge.purpose });
  return id;
}

export async function loadChallenge(
  visit: Scope & Pick<Visit, 'proof' | 'challengeId'>,
): Promise<Outcome<OpenChallenge>> {
  const { challengeId: id, storage, userId } = visit;
  if (id === undefined) return refuseClosed(visit);
  const slots = { ledger: ledgerSlot, challenge: challengeSlot(id) };
  const [account, sheet] = await Promise.all([
    readAccount(visit),
    new Sheet<ChallengeRecords>(storage, userKey(userId), slots).load(),
  ]);
  const { challenge } = sheet.records();
  return isLive(challenge, account) && !refuseIfRevoked(visit, account)
    ? { ok: true, id, challenge, account, sheet }
    : refuseClosed(visit);
}

/** Uses the challenge up, as part of an atomic step: of two requests, only one finds it there. */
export function complete(
  visit: Pick<Visit, 'proof'>,
  draft: ChallengeRecords,
  how: Omit<Grant, 'generation'>,
): Outcome<Passed> {
  const { challenge } = draft;
  if (!challenge) return refuseClosed(visit);
  draft.challenge = undefined;
  return { ok: true, pass: { challenge, grant: { ...how, generation: challenge.generation } } };
}

export async function cancelChallenge(scope: Scope, id: string): Promise<void> {
  const sheet = await sheetFor(scope, id).load();
  const purpose = await sheet.change((draft) => {
    const cancelled = draft.challenge;
    draft.challenge = undefined;
    return cancelled?.purpose;
  });
  if (purpose) emit(scope, 'challenge_cancelled', { purpose });
}
