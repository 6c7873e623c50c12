import { DAY, MINUTE } from '../../support/time';
import type { UserContext } from '../core/context';
import type { Push } from '../push/state';
import { readAndKeepAccount, userKey, type Account } from './account';
import { reviveCallerChecks, type CallerChecks } from './caller-checks';
import { RecordGroup, type RecordType, type RecordTypes } from './expiring-records';

/** Wrong codes in a row, and the time of the last. */
export interface Misses {
  count: number;
  at: number;
}

/** A browser in which the user has passed a check. */
export interface KnownBrowser {
  /** A digest of the browser's cookie. */
  id: string;
  /**
   * The account's `generation` and `knownBrowsers.round` at the last use. If either has risen since, the browser is
   * unknown again.
   */
  generation: number;
  round: number;
  usedAt: number;
  misses: Misses;
}

/** A code that VIP is still checking. It counts as a wrong code until the answer is in. */
export interface Attempt {
  id: string;
  at: number;
  /** Unused here. Release 186e6e5 needs this field, and may share the stores with this release. */
  counter: 'code';
  /** The known browser that sent the code. Unset for an unknown browser. */
  browserId?: string;
  /** The tokens that the code is tried on. */
  tokenIds: string[];

  /** A factor was withdrawn meanwhile, so even a yes no longer counts. */
  isVoid?: true;
}

/** The budget that all unknown browsers share. Its stored name is misleading, but must stay. */
export const UNKNOWN_BROWSERS = 'owner';

/**
 * The limits on sending are counted separately for enrollment, for the help desk, and for each browser in which the
 * user has signed in before. So somebody with a stolen password cannot use up the owner's sends.
 */
export type SendBudget = typeof UNKNOWN_BROWSERS | 'enrollment' | 'help_desk' | `browser:${string}`;

export interface Send {
  id: string;
  at: number;
  budget?: SendBudget;
  /** The group that counts sends to this number or address. */
  destination: string;
  /** The challenge, enrollment or confirmation that asked. */
  askedBy: string;
  /** Set if the send replaced this credential's live code. */
  credentialKey?: string;
  factorId?: string;
  /** VIP's reply was lost, so the code may or may not have gone out. */
  isUncertain?: true;
  /** A `failed` call may have rung. A `refused` send never went out. */
  state: 'sending' | 'sent' | 'used' | 'failed' | 'refused';
}

/** A challenge is stored under the digest of its id, which is also the `askedBy` of its sends and pushes. */
export const challengeKey = (askedBy: string): string => `challenge:${askedBy}`;

export interface ListedConfirmation {
  key: string;
  id: string;
  expiresAt: number;
}

export interface GivenInvitation {
  /** A digest of the id of the login or session. */
  by: string;
  invitationId: string;
  /** Until this time, that login or session may enroll. */
  until: number;
}

/** The state of one user's rate limits: wrong codes, sends and pushes, across all sessions and processes. */
export interface RateLimitState {
  /** `code` is the count that all unknown browsers share. `recovery` is unused, like `answers`. */
  misses: Record<'code' | 'recovery', Misses>;
  /** The least recently used comes first. */
  browsers?: KnownBrowser[];
  attempts: Attempt[];
  /** Unused here. Release 186e6e5 needs this field, and may share the stores with this release. */
  answers: unknown[];
  /**
   * `mark` is the code's hash. `isOnlyHeard` is set if an agent has entered the code, and VIP has not accepted it yet.
   * A login refuses such a code, but the help desk still takes it. With `step`, `mark` names an authenticator app
   * instead, which has used up every time step until that one.
   */
  usedCodes: { mark: string; at: number; isOnlyHeard?: true; step?: number }[];
  sends: Send[];
  /** The oldest first. */
  pushes?: Push[];
  /** The confirmations of all sessions, the oldest first, so that their number can be capped. */
  confirmations?: ListedConfirmation[];
  /** Our estimate of VIP's own count of wrong codes, by factor id. */
  tokenMisses: Record<string, number>;
  /** The counts up to which a reopened token may be tried from unknown browsers, by factor id. */
  raisedTokenLimits?: Record<string, number>;
  /** The tokens that VIP has locked, as far as we know. VIP Manager may have unlocked one since. */
  lockedTokenIds?: string[];
  /** The token or authenticator app that was used last, if the user has several. */
  lastTokenId?: string;
  /** The token of which VIP last asked for two codes. */
  driftedTokenId?: string;
  callerChecks?: CallerChecks;
  /** The last logins and sessions that have given an invitation, the oldest first. */
  invitationsGiven?: GivenInvitation[];
}

/** As long as VIP keeps a sent code alive, and far longer than a token's code lasts. */
export const USED_CODE_LIFE = 10 * MINUTE;

/** An older attempt belongs to a process that died. Nobody learned its result, so it does not count. */
const ATTEMPT_LIFE = 2 * MINUTE;

export const COUNT_LIFE = 365 * DAY;

export const KNOWN_BROWSER_LIFE = 365 * DAY;

export const noMisses = (): Misses => ({ count: 0, at: 0 });

/** Clears every count of wrong codes. */
export function clearAllMisses(rateLimits: RateLimitState): void {
  const counts = [rateLimits.misses.code, ...(rateLimits.browsers ?? []).map(({ misses }) => misses)];
  for (const misses of counts) Object.assign(misses, noMisses());
}

export const missesOf = (rateLimits: RateLimitState, browserId: string | undefined): Misses | undefined =>
  browserId === undefined
    ? rateLimits.misses.code
    : rateLimits.browsers?.find(({ id }) => id === browserId)?.misses;

export function countMiss(rateLimits: RateLimitState, attempt: Attempt): void {
  const misses = missesOf(rateLimits, attempt.browserId);
  if (!misses) return;
  misses.count += 1;
  misses.at = Math.max(misses.at, attempt.at);
}

export function setTokenLocked(rateLimits: RateLimitState, factorId: string, isLocked: boolean): void {
  const others = rateLimits.lockedTokenIds?.filter((id) => id !== factorId) ?? [];
  const locked = isLocked ? [...others, factorId] : others;
  rateLimits.lockedTokenIds = locked.length > 0 ? locked : undefined;
}

/** For when VIP's count for a token is known to be zero, or no longer matters. */
export function forgetTokenMisses(rateLimits: RateLimitState, factorId: string): void {
  const ofOthers = (counts: Record<string, number>): Record<string, number> =>
    Object.fromEntries(Object.entries(counts).filter(([id]) => id !== factorId));
  rateLimits.tokenMisses = ofOthers(rateLimits.tokenMisses);
  rateLimits.raisedTokenLimits &&= ofOthers(rateLimits.raisedTokenLimits);
  setTokenLocked(rateLimits, factorId, false);
  if (rateLimits.driftedTokenId === factorId) delete rateLimits.driftedTokenId;
}

export const isYoungerThan =
  (life: number) =>
  ({ at }: { at: number }): boolean =>
    Date.now() - at < life;

/** A challenge or a confirmation can be renewed again and again, so an approval needs a deadline of its own. */
const APPROVAL_LIFE = 10 * MINUTE;

/** Spends an approval that nobody has come for. */
const withoutOldApproval = (push: Push): Push =>
  push.state === 'approved' && Date.now() > push.expiresAt + APPROVAL_LIFE
    ? { ...push, state: 'used' }
    : push;

export const rateLimitRecord: RecordType<RateLimitState> = {
  // The stored key is older than the type's name, and must stay.
  key: 'ledger',

  revive(stored) {
    const rateLimits = (stored as RateLimitState | undefined) ?? {
      misses: { code: noMisses(), recovery: noMisses() },
      attempts: [],
      answers: [],
      usedCodes: [],
      sends: [],
      tokenMisses: {},
    };

    return {
      ...rateLimits,
      browsers: rateLimits.browsers?.filter(({ usedAt }) => Date.now() - usedAt < KNOWN_BROWSER_LIFE),
      attempts: rateLimits.attempts.filter(isYoungerThan(ATTEMPT_LIFE)),
      answers: [],
      usedCodes: rateLimits.usedCodes.filter(isYoungerThan(USED_CODE_LIFE)),
      sends: rateLimits.sends.filter(isYoungerThan(DAY)),
      pushes: rateLimits.pushes?.filter(isYoungerThan(DAY)).map(withoutOldApproval),
      confirmations: rateLimits.confirmations?.filter(({ expiresAt }) => expiresAt > Date.now()),
      callerChecks: reviveCallerChecks(rateLimits.callerChecks),
    };
  },

  expiresAt({
    misses,
    attempts,
    tokenMisses,
    lastTokenId,
    sends,
    pushes = [],
    browsers = [],
    confirmations = [],
    callerChecks,
    invitationsGiven = [],
  }) {
    const counts = misses.code.count + attempts.length + Object.keys(tokenMisses).length;
    if (counts > 0 || browsers.length > 0 || lastTokenId !== undefined || callerChecks)
      return Date.now() + COUNT_LIFE;
    const end = Date.now() + (sends.length + pushes.length > 0 ? DAY : USED_CODE_LIFE);
    return Math.max(
      end,
      ...confirmations.map(({ expiresAt }) => expiresAt),
      ...invitationsGiven.map(({ until }) => until),
    );
  },
};

export interface WithRateLimits {
  rateLimits: RateLimitState;
}

/** A user's account, and short-lived records of theirs, as one request has read them. */
export interface UserRecords<Records extends WithRateLimits> {
  account: Account;
  group: RecordGroup<Records>;
}

/** Reads both stores at once. */
export async function loadUser<Records extends WithRateLimits>(
  context: UserContext,
  types: RecordTypes<Records>,
): Promise<UserRecords<Records>> {
  const group = new RecordGroup(context.storage, userKey(context.userId), types);
  const [account] = await Promise.all([readAndKeepAccount(context), group.load()]);
  return { account, group };
}

export const loadRateLimits = ({ storage, userId }: UserContext): Promise<RecordGroup<WithRateLimits>> =>
  new RecordGroup<WithRateLimits>(storage, userKey(userId), { rateLimits: rateLimitRecord }).load();

export const readRateLimits = async (context: UserContext): Promise<RateLimitState> =>
  (await loadRateLimits(context)).current().rateLimits;

/** One atomic step. `edit` may run more than once, so it must have no other effect. */
export const changeRateLimits = async <Result>(
  context: UserContext,
  edit: (draft: RateLimitState) => Result,
): Promise<Result> => (await loadRateLimits(context)).change(({ rateLimits }) => edit(rateLimits));
