import { HOUR, SECOND } from '../support/time';
import type { Counter, Ledger } from './records/ledger';
import { refuse, secondsUntil, type Refusal } from './refusal';
import type { Limits } from './settings';

/** Misses in a row, counting the attempts that are not answered yet. */
export function missesIn(ledger: Ledger, counter: Counter): { count: number; at: number } {
  const open = ledger.attempts.filter((attempt) => attempt.counter === counter);
  const { count, at } = ledger.misses[counter];
  return { count: count + open.length, at: Math.max(at, ...open.map((attempt) => attempt.at)) };
}

export const isLockedOut = (ledger: Ledger, { maxMisses }: Limits): boolean =>
  missesIn(ledger, 'code').count >= maxMisses;

/** Why the user may not try a code now, if there is a reason. */
export function barrier(ledger: Ledger, counter: Counter, limits: Limits): Refusal | undefined {
  if (counter === 'code' && isLockedOut(ledger, limits)) return refuse('locked_out');
  const { count, at } = missesIn(ledger, counter);
  if (count < limits.attempts) return undefined;

  const firstWait = limits.waitSeconds * SECOND;
  const wait = Math.min(firstWait * 2 ** (count - limits.attempts), Math.max(HOUR, firstWait));
  return Date.now() < at + wait
    ? refuse('too_many_attempts', { retryAfter: secondsUntil(at + wait) })
    : undefined;
}

/** How many more misses the user may make before a wait. */
export function attemptsLeft(ledger: Ledger, counter: Counter, { attempts, maxMisses }: Limits): number {
  const allowed = counter === 'code' ? Math.min(attempts, maxMisses) : attempts;
  return Math.max(0, allowed - missesIn(ledger, counter).count);
}
