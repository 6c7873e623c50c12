import { digest, randomId } from '../../support/secrets';
import { SECOND } from '../../support/time';
import { refuseMethod, signInAllowance, type Allowance } from '../access/allowed-methods';
import { endingCount } from '../access/ended-sessions';
import { isChallengeLive, readAccountIfLive, refuseClosed, type ChallengeStart } from '../access/liveness';
import type { Demand, LoginPolicy } from '../access/policy';
import type { LoginDecision } from '../access/proof';
import type { RequestContext, SignedInContext, UserContext } from '../core/context';
import { emit } from '../core/events';
import type { Outcome } from '../core/refusal';
import { noteParked, syncDirectory } from '../directory/sync';
import { historyOfBrowser, type BrowserHistory } from '../limits/known-browsers';
import { loadUserWithPushes, type PollOptions } from '../push/follow';
import { userKey, type Account } from '../records/account';
import { expiringRecord, RecordGroup, type RecordType } from '../records/expiring-records';
import {
  challengeKey,
  rateLimitRecord,
  type Misses,
  type UserRecords,
  type WithRateLimits,
} from '../records/rate-limit-state';

/** A parked login, or a signed-in user's step-up, that waits for a second factor. It holds the demand that it must meet. */
export interface Challenge extends ChallengeStart, Partial<Demand> {
  /** The parked user, as Passport serialized it. */
  user?: unknown;
  /** What the app gave to `vip.logIn`. */
  state?: unknown;
  /** Wrong recovery codes. */
  recoveryMisses?: Misses;
  /** Whether "Don't ask again" was ticked on the last form that had it. */
  remember?: boolean;
}

/** A challenge that has just been completed. */
export interface CompletedChallenge {
  challenge: Challenge;
  decision: LoginDecision;
  /** The recovery code that passed the challenge, which is still to be spent. */
  recoveryHash?: string;
  browserWas: BrowserHistory;
}

export interface Passed {
  completed: CompletedChallenge;
}

export interface ChallengeRecords extends WithRateLimits {
  challenge: Challenge | undefined;
}

export interface OpenChallenge extends UserRecords<ChallengeRecords>, Allowance {
  id: string;
  demand: Demand;
  challenge: Challenge;
}

/** The id is the session's secret, so the store sees only its digest. */
export const challengeRecord = (id: string | undefined): RecordType<Challenge | undefined> =>
  expiringRecord(challengeKey(digest(id)));

const groupFor = (context: UserContext, id: string): RecordGroup<Pick<ChallengeRecords, 'challenge'>> =>
  new RecordGroup(context.storage, userKey(context.userId), { challenge: challengeRecord(id) });

/** An app with no option `policy` stores none, so that `demandOf` asks the policy if the app gets one later. */
const policyToStore = (
  { settings }: RequestContext,
  policy: LoginPolicy | undefined,
): LoginPolicy | undefined => (settings.hasPolicy ? policy : undefined);

const newDeadline = ({ settings }: UserContext): number =>
  Date.now() + settings.limits.challengeSeconds * SECOND;

/** Gives the new challenge's id. */
async function startChallenge(
  context: RequestContext,
  challenge: Omit<Challenge, 'expiresAt'>,
): Promise<string> {
  const policy = policyToStore(context, challenge.policy);
  const id = randomId();

  await groupFor(context, id).change((draft) => {
    draft.challenge = { ...challenge, policy, expiresAt: newDeadline(context) };
  });
  if (challenge.purpose === 'login') noteParked(context, id);
  emit(context, 'challenge_opened', { purpose: challenge.purpose });
  return id;
}

/** Parks a login, and gives its challenge's id. Whatever ends the user's sessions after `account` was read ends it too. */
export const startLoginChallenge = async (
  context: RequestContext,
  account: Account,
  parked: Pick<Challenge, 'user' | 'state'> = {},
): Promise<string> =>
  startChallenge(context, {
    ...parked,
    purpose: 'login',
    generation: account.generation,
    endingsSeen: endingCount(account),
    policy: await context.policy('login'),
  });

export async function loadChallenge(
  context: UserContext & Partial<Pick<RequestContext, 'proof' | 'challengeId' | 'policy'>>,
  options?: PollOptions,
): Promise<Outcome<OpenChallenge>> {
  const id = context.challengeId;
  if (id === undefined) return refuseClosed(context);
  const types = { rateLimits: rateLimitRecord, challenge: challengeRecord(id) };
  const { account, group } = await loadUserWithPushes(context, types, options);
  const { challenge } = group.current();
  if (!isChallengeLive(context, challenge, account)) return refuseClosed(context, account);
  const demand = await demandOf(context, challenge);
  return { ok: true, id, challenge, account, group, demand, ...signInAllowance(context, account, demand) };
}

async function demandOf(
  context: UserContext & Partial<Pick<RequestContext, 'policy'>>,
  { purpose, policy, guardMethods, changesFactors }: Challenge,
): Promise<Demand> {
  // A challenge that began before the app had a policy holds none.
  return { policy: policy ?? (await context.policy?.(purpose)) ?? {}, guardMethods, changesFactors };
}

/**
 * Gives the id of a signed-in user's step-up. A session's tabs share one, so an open step-up stays, with any code or
 * push that it has sent, and takes on the new demand.
 */
export async function startOrKeepStepUp(
  context: SignedInContext,
  demand: Demand,
): Promise<Outcome<{ challengeId: string; account: Account }>> {
  await syncDirectory(context);
  const open = await loadChallenge(context);
  const live = open.ok ? open : await readAccountIfLive(context);
  if (!live.ok) return live;
  const { account } = live;
  const { policy, guardMethods, changesFactors } = demand;
  const asked = { policy: policyToStore(context, policy), guardMethods, changesFactors };
  if (open.ok && (await renewChallenge(context, open, asked)))
    return { ok: true, challengeId: open.id, account };

  const { generation } = context.proof;
  const challengeId = await startChallenge(context, { ...demand, purpose: 'step_up', generation });
  return { ok: true, challengeId, account };
}

/**
 * A user who begins again, while the challenge is still open, gets the whole time to pass it. Gives `false` if it has
 * been passed or cancelled meanwhile.
 */
export function renewChallenge(
  context: UserContext,
  { group }: OpenChallenge,
  changes: Partial<Challenge>,
): Promise<boolean> {
  return group.change(({ challenge }) => {
    if (challenge) Object.assign(challenge, changes, { expiresAt: newDeadline(context) });
    return challenge !== undefined;
  });
}

/** Keeps "Don't ask again" with the challenge, for the pages that follow. */
export async function noteRemember(context: UserContext, id: string, isTicked: boolean): Promise<void> {
  const group = await groupFor(context, id).load();
  await group.change(({ challenge }) => {
    if (challenge && (isTicked || challenge.remember)) challenge.remember = isTicked;
  });
}

/** Uses the challenge up, as part of an atomic step: of two requests, only one finds it there. */
export function spendChallenge(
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
  const { generation, purpose } = challenge;
  const policy = purpose === 'login' ? challenge.policy : undefined;
  const browserWas = historyOfBrowser(context, draft.rateLimits);
  return { ok: true, completed: { challenge, decision: { ...decision, generation, policy }, browserWas } };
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
