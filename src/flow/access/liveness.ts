import { SECOND } from '../../support/time';
import type { RequestContext, Services, SignedInContext, UserContext } from '../core/context';
import { bestEffort } from '../core/outages';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { isBlocked } from '../directory/state';
import { isEnrolled } from '../kinds';
import { changeAccount, readAccount, type Account } from '../records/account';
import { addLogout, hasEndedInAccount, pastTrimmedLogouts, type SessionValidity } from './ended-sessions';
import { newProof, proofIdAfter, type LoginDecision, type Proof } from './proof';

/*
 * Is this session, challenge or challenge token still alive? An ordinary request goes by what this process has read
 * lately. Whatever changes, approves or spends something goes by an account that it has just read from the store.
 */

type Asker = UserContext & Pick<RequestContext, 'proof' | 'challengeId'>;

/** What a challenge has noted of the account as it was opened. */
export interface ChallengeStart {
  purpose: 'login' | 'step_up';
  generation: number;
  /** The count in the account's log of ended sessions. Unset in a challenge that an earlier release opened. */
  endingsSeen?: number;
  expiresAt: number;
}

/** Also counts the logouts that this process knows of, and the account does not yet. */
const hasEnded = ({ revocations }: Services, proof: Proof, validity: SessionValidity): boolean =>
  hasEndedInAccount(proof, validity) || revocations.pendingLogouts.has(proof.id);

/** Why a request counts for nothing, if its session has ended, or VIP's directory has disabled its user. */
export function refuseIfEnded(context: Asker, account: Account): Refusal | undefined {
  // An API client can always bring a new proof, so a blocked user is refused outright.
  if (isBlocked(account)) return refuse('user_disabled');
  return context.proof && hasEnded(context, context.proof, account) ? refuse('forbidden') : undefined;
}

/** Reads the account, and refuses a session that has ended. This process's ordinary requests learn of that too. */
export async function readAccountIfLive(context: SignedInContext): Promise<Outcome<{ account: Account }>> {
  const readAt = Date.now();
  const account = await readAccount(context);
  context.revocations.learn(context.userId, account, readAt);
  return refuseIfEnded(context, account) ?? { ok: true, account };
}

/** A stand-in proof for a parked login, so that whatever ends a session of that age ends the parked login too. */
function asSession(
  { userId, challengeId = '', settings }: Asker,
  challenge: ChallengeStart,
  account: Account,
): Proof {
  const { generation, expiresAt } = challenge;
  const endingsSeen = pastTrimmedLogouts(challenge.endingsSeen, account);
  const openedAt = expiresAt - settings.limits.challengeSeconds * SECOND;
  return { id: proofIdAfter(challengeId), userId, generation, endingsSeen, checkedAt: openedAt };
}

/** Whether the request's challenge can still be passed. A step-up lives as long as the session that asked for it. */
export function isChallengeLive<Challenge extends ChallengeStart>(
  context: Asker,
  challenge: Challenge | undefined,
  account: Account,
): challenge is Challenge {
  if (!challenge || challenge.generation < account.generation || refuseIfEnded(context, account))
    return false;
  return (
    challenge.purpose === 'step_up' || !hasEnded(context, asSession(context, challenge, account), account)
  );
}

/** A signed-in user never gets a 401, on which front ends log out. */
export function refuseClosed({ proof }: Pick<RequestContext, 'proof'>, account?: Account): Refusal {
  if (account && isBlocked(account)) return refuse('user_disabled');
  return refuse(proof ? 'nothing_to_verify' : 'no_challenge');
}

/**
 * The last look at the account before a passed challenge signs anybody in. VIP may have taken seconds to answer, and
 * what `onLogin` hands out cannot be taken back.
 */
export async function readAccountIfStillPassed(
  context: Asker,
  { challenge, decision }: { challenge: ChallengeStart; decision: LoginDecision },
): Promise<Outcome<{ account: Account }>> {
  const account = await readAccount(context);
  const stillStands =
    isChallengeLive(context, challenge, account) &&
    !hasEndedInAccount(newProof('', context.userId, decision), account) &&
    !(decision.method === 'no_factor' && isEnrolled(account));
  return stillStands ? { ok: true, account } : refuseClosed(context, account);
}

async function readValidity(context: UserContext): Promise<SessionValidity> {
  const readAt = Date.now();
  return context.revocations.learn(context.userId, await readAccount(context), readAt);
}

export const trustsOldSessions = ({ settings }: Services): boolean =>
  Date.now() < (settings.trustOldSessionsUntil?.getTime() ?? 0);

/** The proof of a live session, and what showed it to be live. */
export interface LiveProof {
  proof: Proof;
  validity: SessionValidity;
}

function ifLive(
  services: Services,
  proof: Proof,
  validity: SessionValidity | undefined,
): LiveProof | undefined {
  if (!validity || hasEnded(services, proof, validity)) return undefined;
  return !proof.isOld || trustsOldSessions(services) ? { proof, validity } : undefined;
}

/** Set if a session is live by this process's cache, which must have something recent. */
export const ifLiveInCache = (services: Services, proof: Proof): LiveProof | undefined =>
  ifLive(services, proof, services.revocations.recall(proof.userId));

export function hasEndedInCache({ revocations }: Services, proof: Proof): boolean {
  const validity = revocations.recall(proof.userId);
  return (
    revocations.pendingLogouts.has(proof.id) || (validity !== undefined && hasEndedInAccount(proof, validity))
  );
}

/** Set if a session is live. It asks the store once per user and `limits.revocationSeconds`. */
export async function ifLiveInCacheOrStore(services: Services, proof: Proof): Promise<LiveProof | undefined> {
  const { userId } = proof;
  const validity = services.revocations.recall(userId) ?? (await readValidity({ ...services, userId }));
  return ifLive(services, proof, validity);
}

/** Stores a logout in the account, where every process finds it. */
async function storeLogout(context: UserContext, proof: Proof): Promise<true> {
  const readAt = Date.now();
  const account = await changeAccount(context, (draft) => {
    addLogout(draft, proof);
    return draft;
  });
  // This is needed even if nothing changed: an earlier try may have been stored, and only its reply lost.
  context.revocations.learn(context.userId, account, readAt);
  return true;
}

/**
 * Ends a session. This process refuses it at once. Another does so at its next guard, or within
 * `limits.revocationSeconds`. If the store is down, the write is retried for as long as this process lives.
 */
export async function recordLogout(context: UserContext, proof: Proof): Promise<void> {
  const adding = context.revocations.pendingLogouts.add(proof.id, () => storeLogout(context, proof));
  await bestEffort(context, adding);
}
