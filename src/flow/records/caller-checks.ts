import { digest } from '../../support/secrets';
import { DAY, HOUR, MINUTE } from '../../support/time';
import type { UserContext } from '../core/context';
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
  /** A digest of the agent's id. */
  agent: string;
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
  /** The audit entry that sent the push. Its answer comes later, and is reported under the same id. */
  auditId?: string;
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

export const agentOf = ({ actor }: Pick<UserContext, 'actor'>): string => digest('agent', actor ?? '');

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

export const checksByAgent = ({ callerChecks }: Holder, context: UserContext): CallerCheck[] =>
  callerChecks?.checks.filter(({ agent }) => agent === agentOf(context)) ?? [];

export const findCheck = ({ callerChecks }: Holder, id: string): CallerCheck | undefined =>
  callerChecks?.checks.find((check) => check.id === id);

export const wasSent = ({ method }: CallerCheck): boolean => method !== 'token';

/** An agent waits for one push or sent code at a time, so a new one takes the place of their last. */
export function addCheck(holder: Holder, added: CallerCheck): void {
  const isReplaced = (check: CallerCheck): boolean =>
    check.agent === added.agent && check.state !== 'passed' && wasSent(check) && wasSent(added);
  const stored = callerChecksIn(holder);
  stored.checks = [...stored.checks.filter((check) => !isReplaced(check)), added].slice(-MAX_CHECKS);
}

export function dropChecks({ callerChecks }: Holder, isDropped: (check: CallerCheck) => boolean): void {
  if (callerChecks) callerChecks.checks = callerChecks.checks.filter((check) => !isDropped(check));
}

/** The check that counts for this agent now, if there is one. */
export const passedCheckOf = (holder: Holder, context: UserContext): CallerCheck | undefined =>
  checksByAgent(holder, context).find(({ state, expiresAt }) => state === 'passed' && Date.now() < expiresAt);

/** Any agent's push that is waiting on the user's phone. */
export const openCallerPush = ({ callerChecks }: Holder): CallerCheck | undefined =>
  callerChecks?.checks.find(
    ({ method, state, expiresAt }) => method === 'push' && state === 'waiting' && Date.now() < expiresAt,
  );

/**
 * Whatever ends the user's sessions ends these checks too: all of them, or those made with one of `factors`. Only the
 * acting agent keeps a check that has passed, so that they can finish the call.
 */
export function endCallerChecks(holder: Holder, by: UserContext, factors?: readonly { id: string }[]): void {
  const isKept = ({ agent, state }: CallerCheck): boolean =>
    by.actor !== undefined && agent === agentOf(by) && state === 'passed';
  dropChecks(
    holder,
    (check) => !isKept(check) && (factors?.some(({ id }) => id === check.factor.id) ?? true),
  );
}
