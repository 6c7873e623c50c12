import { digest, randomId } from '../../support/secrets';
import { SECOND } from '../../support/time';
import { loginAllowance } from '../account/allowed-methods';
import { refuseIfRevoked } from '../account/recent-check';
import type { RequestContext, SignedInContext, UserContext } from '../core/context';
import { endingCount } from '../core/ended-sessions';
import { emit } from '../core/events';
import { listSameMethods, refuseMethod, type Allowance, type LoginPolicy } from '../core/policy';
import type { LoginDecision, LoginMethod } from '../core/proof';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { readAccount, userKey, type Account } from '../records/account';
import { expiringRecord, RecordGroup, type RecordType } from '../records/expiring-records';
import {
  loadUser,
  usageRecord,
  type Misses,
  type UserRecords,
  type WithUsage,
} from '../records/attempts-and-sends';

/** A login, or a signed-in user, that waits for a second factor. */
export interface Challenge {
  purpose: 'login' | 'step_up';
  generation: number;
  expiresAt: number;
  /** The parked user, as Passport serialized it. */
  user?: unknown;
  /** What the app gave to `vip.logIn`. */
  state?: unknown;
  /** What the option `policy` said when the challenge began. */
  policy?: LoginPolicy;
  /** Wrong recovery codes. */
  recoveryMisses?: Misses;
}

/** A challenge that has just been completed. */
export interface CompletedChallenge {
  challenge: Challenge;
  decision: LoginDecision;
  /** The recovery code that passed the challenge, which is still to be spent. */
  recoveryHash?: string;
}

export interface Passed {
  completed: CompletedChallenge;
}

export interface ChallengeRecords extends WithUsage {
  challenge: Challenge | undefined;
}

export interface OpenChallenge extends UserRecords<ChallengeRecords>, Allowance {
  id: string;
  policy: LoginPolicy;
  challenge: Challenge;
}

/** The id is the session's secret, so the store sees only its digest. */
export const challengeRecord = (id: string | undefined): RecordType<Challenge | undefined> =>
  expiringRecord(`challenge:${digest(id)}`);

const groupFor = (context: UserContext, id: string): RecordGroup<Pick<ChallengeRecords, 'challenge'>> =>
  new RecordGroup(context.storage, userKey(context.userId), { challenge: challengeRecord(id) });

export const isLive = (challenge: Challenge | undefined, account: Account): challenge is Challenge =>
  challenge !== undefined && challenge.generation >= account.generation;

/** A signed-in user never gets a 401, on which front ends log out. */
export const refuseClosed = ({ proof }: Pick<RequestContext, 'proof'>): Refusal =>
  refuse(proof ? 'nothing_to_verify' : 'no_challenge');

/** Gives the new challenge's id. */
export async function startChallenge(
  context: RequestContext,
  challenge: Omit<Challenge, 'expiresAt' | 'policy'>,
): Promise<string> {
  const policy = context.settings.hasPolicy ? await context.loginPolicy() : undefined;
  const id = randomId();
  const expiresAt = Date.now() + context.settings.limits.challengeSeconds * SECOND;
  await groupFor(context, id).change((draft) => {
    draft.challenge = { ...challenge, policy, expiresAt };
  });
  emit(context, 'challenge_opened', { purpose: challenge.purpose });
  return id;
}

export async function loadChallenge(
  context: UserContext & Partial<Pick<RequestContext, 'proof' | 'challengeId' | 'loginPolicy'>>,
): Promise<Outcome<OpenChallenge>> {
  const id = context.challengeId;
  if (id === undefined) return refuseClosed(context);
  const types = { usage: usageRecord, challenge: challengeRecord(id) };
  const { account, group } = await loadUser(context, types);
  const { challenge } = group.current();
  if (!isLive(challenge, account) || refuseIfRevoked(context, account)) return refuseClosed(context);
  // A challenge that began before the app had a policy holds none.
  const policy = challenge.policy ?? (await context.loginPolicy?.()) ?? {};
  return { ok: true, id, challenge, account, group, policy, ...loginAllowance(context, account, policy) };
}

/** Gives the id of a signed-in user's step-up: the open one, unless the policy asks for other methods here. */
export async function startOrKeepStepUp(context: SignedInContext): Promise<Outcome<{ challengeId: string }>> {
  const open = await loadChallenge(context);
  const revoked = refuseIfRevoked(context, open.ok ? open.account : await readAccount(context));
  if (revoked) return revoked;
  if (open.ok && listSameMethods(open.policy, await context.loginPolicy()))
    return { ok: true, challengeId: open.id };

  if (open.ok) await cancelChallenge(context, open.id);
  const { generation } = context.proof;
  return { ok: true, challengeId: await startChallenge(context, { purpose: 'step_up', generation }) };
}

/** The decision to let the user in, as of `account`. Only some ways in check a factor. */
export function decide(account: Account, method: LoginMethod, factorId?: string): LoginDecision {
  const checkedAt = ['device', 'no_factor', 'skip'].includes(method) ? undefined : Date.now();
  return { method, factorId, checkedAt, generation: account.generation, endingsSeen: endingCount(account) };
}

/** Uses the challenge up, as part of an atomic step: of two requests, only one finds it there. */
export function complete(
  context: RequestContext,
  draft: ChallengeRecords,
  decision: LoginDecision,
  allowance: Allowance,
): Outcome<Passed> {
  const { challenge } = draft;
  if (!challenge) return refuseClosed(context);
  const barred = decision.checkedAt === undefined ? undefined : refuseMethod(allowance, decision.method);
  if (barred) return barred;
  draft.challenge = undefined;
  return { ok: true, completed: { challenge, decision: { ...decision, generation: challenge.generation } } };
}

export async function cancelChallenge(context: UserContext, id: string): Promise<void> {
  const group = await groupFor(context, id).load();
  const purpose = await group.change((draft) => {
    const cancelled = draft.challenge;
    draft.challenge = undefined;
    return cancelled?.purpose;
  });
  if (purpose) emit(context, 'challenge_cancelled', { purpose });
}
