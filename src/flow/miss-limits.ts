import { HOUR, SECOND } from '../support/time';
import { knownBrowserId } from './known-browsers';
import type { Account } from './records/account';
import { missesOf, type Ledger, type Misses } from './records/ledger';
import { refuse, secondsUntil, type Refusal } from './refusal';
import type { Visit } from './services';
import type { Limits } from './settings';

/* A `browserId` names a known browser's count. Without one, it is the count that strangers share. */

/** Misses in a row, counting the attempts that are not answered yet. */
export function missesIn(ledger: Ledger, browserId: string | undefined): Misses {
  const open = ledger.attempts.filter((each) => each.counter === 'code' && each.browserId === browserId);
  const { count, at } = missesOf(ledger, browserId) ?? { count: 0, at: 0 };
  return { count: count + open.length, at: Math.max(at, ...open.map((attempt) => attempt.at)) };
}

export const isLockedOut = (ledger: Ledger, { maxMisses }: Limits, browserId: string | undefined): boolean =>
  missesIn(ledger, browserId).count >= maxMisses;

/** The wait that follows `limits.attempts` misses doubles with each further one. */
export function refuseDuringWait({ count, at }: Misses, limits: Limits): Refusal | undefined {
  if (count < limits.attempts) return undefined;
  const firstWait = limits.waitSeconds * SECOND;
  const end = at + Math.min(firstWait * 2 ** (count - limits.attempts), Math.max(HOUR, firstWait));
  return Date.now() < end ? refuse('too_many_attempts', { retryAfter: secondsUntil(end) }) : undefined;
}

/** Why the browser may not try a code now, if there is a reason. */
export const barrier = (
  ledger: Ledger,
  limits: Limits,
  browserId: string | undefined,
): Refusal | undefined =>
  isLockedOut(ledger, limits, browserId)
    ? refuse('locked_out')
    : refuseDuringWait(missesIn(ledger, browserId), limits);

/** Why this request's browser could not use a code now: a wait, with `retryAfter`, or a lockout. */
export const refuseIfThrottled = (visit: Visit, account: Account, ledger: Ledger): Refusal | undefined =>
  barrier(ledger, visit.settings.limits, knownBrowserId(visit, account, ledger));

/** How many more misses the browser may make before a wait. */
export const attemptsLeft = (
  ledger: Ledger,
  { attempts, maxMisses }: Limits,
  browserId: string | undefined,
): number => Math.max(0, Math.min(attempts, maxMisses) - missesIn(ledger, browserId).count);
