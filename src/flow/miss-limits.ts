import { HOUR, SECOND } from '../support/time';
import { knownBrowserId } from './known-browsers';
import type { Account } from './records/account';
import { missesOf, type Counter, type Ledger, type Misses } from './records/ledger';
import { refuse, secondsUntil, type Refusal } from './refusal';
import type { Visit } from './services';
import type { Limits } from './settings';

/* Each function takes the id of a known browser. Without one, it is about the count that strangers share. */

/** Misses in a row, counting the attempts that are not answered yet. */
export function missesIn(ledger: Ledger, counter: Counter, browserId?: string): Misses {
  const open = ledger.attempts.filter((each) => each.counter === counter && each.browserId === browserId);
  const { count, at } = missesOf(ledger, { counter, browserId }) ?? { count: 0, at: 0 };
  return { count: count + open.length, at: Math.max(at, ...open.map((attempt) => attempt.at)) };
}

export const isLockedOut = (ledger: Ledger, { maxMisses }: Limits, browserId?: string): boolean =>
  missesIn(ledger, 'code', browserId).count >= maxMisses;

/** Why the browser may not try a code now, if there is a reason. */
export function barrier(
  ledger: Ledger,
  counter: Counter,
  limits: Limits,
  browserId?: string,
): Refusal | undefined {
  if (counter === 'recovery') return undefined;
  if (isLockedOut(ledger, limits, browserId)) return refuse('locked_out');
  const { count, at } = missesIn(ledger, counter, browserId);
  if (count < limits.attempts) return undefined;

  const firstWait = limits.waitSeconds * SECOND;
  const wait = Math.min(firstWait * 2 ** (count - limits.attempts), Math.max(HOUR, firstWait));
  return Date.now() < at + wait
    ? refuse('too_many_attempts', { retryAfter: secondsUntil(at + wait) })
    : undefined;
}

/** Why this request's browser could not use a code now: a wait, with `retryAfter`, or a lockout. */
export const refuseIfThrottled = (visit: Visit, account: Account, ledger: Ledger): Refusal | undefined =>
  barrier(ledger, 'code', visit.settings.limits, knownBrowserId(visit, account, ledger));

/** How many more misses the browser may make before a wait. */
export function attemptsLeft(
  ledger: Ledger,
  counter: Counter,
  { attempts, maxMisses }: Limits,
  browserId?: string,
): number {
  const allowed = counter === 'code' ? Math.min(attempts, maxMisses) : attempts;
  return Math.max(0, allowed - missesIn(ledger, counter, browserId).count);
}
