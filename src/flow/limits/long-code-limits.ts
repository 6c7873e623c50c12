import { HOUR } from '../../support/time';
import type { UserContext } from '../core/context';
import { emit, type CodePurpose } from '../core/events';
import { bestEffort } from '../core/outages';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import type { Limits } from '../core/settings';
import type { Misses } from '../records/rate-limit-state';
import { isFirstInPeriod } from './once-per';
import { refuseDuringWait } from './wrong-code-limits';

/*
 * Wrong recovery codes and wrong invitations are counted in each challenge, not for the user. They are too long to be
 * guessed, and a count for the user would let whoever has the password keep the owner's right code out.
 */

const REASONS = { recovery: 'invalid_recovery_code', invitation: 'invalid_invitation' } as const;

interface Counted {
  count: number;
  /** Set if this wrong code begins a wait. */
  retryAfter: number | undefined;
}

/** Counts a wrong code in a draft of `misses`. During a wait, it refuses and counts nothing. */
export function countMissInChallenge(misses: Misses, limits: Limits): Outcome<Counted> {
  const waiting = refuseDuringWait(misses, limits);
  if (waiting) return waiting;
  Object.assign(misses, { count: misses.count + 1, at: Date.now() });
  return { ok: true, count: misses.count, retryAfter: refuseDuringWait(misses, limits)?.retryAfter };
}

/** Tells the app of a wrong code that was counted, and gives the user's answer. */
export async function reportMissInChallenge(
  context: UserContext,
  counter: keyof typeof REASONS,
  purpose: CodePurpose,
  { count, retryAfter }: Counted,
): Promise<Refusal> {
  const attemptsLeft = Math.max(0, context.settings.limits.attempts - count);
  const refusal = refuse(REASONS[counter], { field: 'code', attemptsLeft, retryAfter });
  emit(context, 'code_rejected', { purpose, error: refusal.error, reason: refusal.reason, misses: count });
  // Apps alert on this event, and whoever has the password can open any number of challenges.
  if (retryAfter !== undefined && (await bestEffort(context, isFirstInPeriod(context, 'locked_out', HOUR))))
    emit(context, 'locked_out', { counter, retryAfter });
  return refusal;
}
