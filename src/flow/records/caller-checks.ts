import { DAY, HOUR, MINUTE } from '../../support/time';
import type { UserContext } from '../core/context';
import { isShownCode } from '../core/methods';
import type { CallerCheckFailure, CallerCheckMethod, FactorSummary } from '../core/public-types';

/*
 * What is stored about the help desk's checks that a caller is the user. It is a part of the user's `RateLimitState`,
 * but shares no count with logins, so somebody who has the password cannot use its limits up.
 */

/** How long a passed check counts. */
export const PASSED_CHECK_LIFE = 10 * MINUTE;

/** How long a check stays after its end, so that the agent's page can say what became of it. */
const SHOWN_AFTER_END = 10 * MINUTE;

const MISSES_LIFE = 30 * DAY;

const MAX_CHECKS = 30;

/** One push, one code that was sent, or one try of a token's code. */
export interface CallerCheck {
  id: string;
  /** The agent's id. Unset if the app called `vip.admin` without `as`. */
  actor?: string;
  /** The instance at which the check was made. Two instances may share a store, and give one id to two agents. */
  instanceName: string;
  method: CallerCheckMethod;
  /** The page still names the factor after a reset has removed it. */
  factor: FactorSummary;
  state: 'waiting' | 'passed' | 'failed';
  /** Why it failed. A code that was sent goes on waiting after a wrong try. */
  failure?: CallerCheckFailure;
  /** When it was started, last tried or passed. */
  at: number;
  /** When the push or the code runs out. Once the check has passed, when it stops counting. */
  expiresAt: number;
  /** For a code that was sent. */
  codeHash?: string;
  sendId?: string;
  /** For a push. VIP's id for it never leaves the server. */
  transactionId?: string;
  number?: string;
  pollAt?: number;
  /** For a push. Any request may find its answer, and reports it as a part of the call that sent the push. */
  sentBy?: Pick<UserContext, 'auditId' | 'ip' | 'note'>;
  /** A push cannot be taken back from the phone. Once withdrawn, its approval counts for nothing, but its denial does. */
  isWithdrawn?: true;
}

export interface CallerChecks {
  /** Oldest first. */
  checks: CallerCheck[];
  /** Wrong codes in a row, over all agents, and the time of the last. */
  misses: { count: number; at: number };
  /** When each push of the last hour was sent. */
  pushedAt: number[];
}

interface Holder {
  callerChecks?: CallerChecks;
}

/** Drops what has run out. Gives `undefined` if nothing is left. */
export function reviveCallerChecks(stored: CallerChecks | undefined): CallerChecks | undefined {
  if (!stored) return undefined;
  const now = Date.now();
  const checks = stored.checks.filter(({ expiresAt }) => now < expiresAt + SHOWN_AFTER_END);
  const pushedAt = stored.pushedAt.filter((at) => now - at < HOUR);
  const misses = { ...stored.misses, ...(now - stored.misses.at >= MISSES_LIFE && { count: 0 }) };
  return checks.length + pushedAt.length + misses.count > 0
    ? { ...stored, checks, pushedAt, misses }
    : undefined;
}

/** For a draft that is about to be changed. */
export const callerChecksIn = (holder: Holder): CallerChecks =>
  (holder.callerChecks ??= { checks: [], misses: { count: 0, at: 0 }, pushedAt: [] });

type AgentRef = Pick<CallerCheck, 'actor' | 'instanceName'>;

export const isSameAgent = (one: AgentRef, other: AgentRef): boolean =>
  one.actor === other.actor && one.instanceName === other.instanceName;

export const checksByAgent = ({ callerChecks }: Holder, context: UserContext): CallerCheck[] =>
  callerChecks?.checks.filter((check) => isSameAgent(check, context) && !check.isWithdrawn) ?? [];

export const findCheck = ({ callerChecks }: Holder, id: string): CallerCheck | undefined =>
  callerChecks?.checks.find((check) => check.id === id);

export const wasMadeWith = (check: CallerCheck, factors: readonly { id: string }[]): boolean =>
  factors.some(({ id }) => id === check.factor.id);

export const wasSent = ({ method }: CallerCheck): boolean => !isShownCode(method);

export const isUnansweredPush = ({ method, state }: CallerCheck): boolean =>
  method === 'push' && state === 'waiting';

/** An agent waits for one sent code at a time, so a new one takes the place of their last. */
export function addCheck(holder: Holder, added: CallerCheck): void {
  const isCode = ({ method }: CallerCheck): boolean => method !== 'push' && !isShownCode(method);
  if (isCode(added))
    endChecks(holder, (check) => isSameAgent(check, added) && check.state !== 'passed' && isCode(check));
  const stored = callerChecksIn(holder);
  stored.checks.push(added);
  if (stored.checks.length > MAX_CHECKS) {
    const oldestFailed = stored.checks.findIndex(
      ({ state, failure }) => state === 'failed' && failure !== 'denied',
    );
    stored.checks.splice(Math.max(0, oldestFailed), 1);
  }
}

export function dropChecks({ callerChecks }: Holder, isDropped: (check: CallerCheck) => boolean): void {
  if (callerChecks) callerChecks.checks = callerChecks.checks.filter((check) => !isDropped(check));
}

/** Makes checks count for nothing. A push that is still on the phone, or was denied, is kept as withdrawn. */
export function endChecks(holder: Holder, isEnded: (check: CallerCheck) => boolean): void {
  dropChecks(holder, (check) => isEnded(check) && !isUnansweredPush(check) && check.failure !== 'denied');
  for (const push of holder.callerChecks?.checks.filter(isEnded) ?? []) push.isWithdrawn = true;
}

/** The check that counts for this agent now, if there is one. */
export const passedCheckOf = (holder: Holder, context: UserContext): CallerCheck | undefined =>
  checksByAgent(holder, context).find(({ state, expiresAt }) => state === 'passed' && Date.now() < expiresAt);

/** Any agent's push that is waiting on the user's phone. */
export const openCallerPush = ({ callerChecks }: Holder): CallerCheck | undefined =>
  callerChecks?.checks.find((check) => isUnansweredPush(check) && Date.now() < check.expiresAt);

/**
 * Whatever ends the user's sessions ends these checks too: all of them, or those made with one of `factors`. Only the
 * acting agent keeps a check that has passed, so that they can finish the call.
 */
export function endCallerChecks(holder: Holder, by: UserContext, factors?: readonly { id: string }[]): void {
  const isKept = (check: CallerCheck): boolean =>
    check.actor !== undefined && isSameAgent(check, by) && check.state === 'passed';
  endChecks(holder, (check) => !isKept(check) && (!factors || wasMadeWith(check, factors)));
}

/** For a reset. Wrong codes for the old factors say nothing about the next. */
export function forgetCallersMisses({ callerChecks }: Holder): void {
  if (callerChecks) callerChecks.misses.count = 0;
}
