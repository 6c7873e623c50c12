import { emit } from '../events';
import { readRecoveryCode } from '../input/text';
import { notePassedCheck } from '../known-browsers';
import { refuseDuringWait } from '../miss-limits';
import { hashOfCode, listWith } from '../records/recovery-codes';
import { endingCount } from '../records/ended-sessions';
import { refuse, type Outcome, type Refusal } from '../refusal';
import type { Fields, Visit } from '../services';
import type { Limits } from '../settings';
import {
  complete,
  loadChallenge,
  refuseClosed,
  type Challenge,
  type OpenChallenge,
  type Pass,
  type Passed,
} from './challenge';

/*
 * Wrong recovery codes are counted in each challenge, not for the user. Nobody can guess 120 bits, and a
 * count for the user would let whoever has the password keep the owner's right code out.
 */

interface CountingChallenge extends Challenge {
  /** Wrong recovery codes, and the time of the last. */
  recoveryMisses?: { count: number; at: number };
}

export interface RecoveryPass extends Pass {
  /** The recovery code that passed the challenge, which is still to be spent. */
  recoveryHash?: string;
}

const waitIn = ({ recoveryMisses }: CountingChallenge, limits: Limits): Refusal | undefined =>
  recoveryMisses && refuseDuringWait(recoveryMisses, limits);

async function countWrongCode(visit: Visit, open: OpenChallenge): Promise<Refusal> {
  const { limits } = visit.settings;
  const counted = await open.sheet.change((draft): Outcome<{ misses: number; wait?: Refusal }> => {
    const challenge: CountingChallenge | undefined = draft.challenge;
    if (!challenge) return refuseClosed(visit);
    const waiting = waitIn(challenge, limits);
    if (waiting) return waiting;
    const misses = (challenge.recoveryMisses?.count ?? 0) + 1;
    challenge.recoveryMisses = { count: misses, at: Date.now() };
    return { ok: true, misses, wait: waitIn(challenge, limits) };
  });
  if (!counted.ok) return counted;

  const { misses, wait } = counted;
  const attemptsLeft = Math.max(0, limits.attempts - misses);
  const retryAfter = wait?.retryAfter;
  const refusal = refuse('invalid_recovery_code', { field: 'code', attemptsLeft, retryAfter });
  const { error, reason } = refusal;
  emit(visit, 'code_rejected', { purpose: open.challenge.purpose, error, reason, misses });
  if (wait) emit(visit, 'locked_out', { counter: 'recovery', retryAfter });
  return refusal;
}

/** Needs no call to VIP, so it works while VIP is down. The code is spent only once the session is signed in. */
export async function recover(visit: Visit, fields: Fields): Promise<Outcome<Passed>> {
  const open = await loadChallenge(visit);
  if (!open.ok) return open;
  const typed = readRecoveryCode(fields.code);
  if (!typed.ok) return typed;
  const recoveryHash = hashOfCode(typed.code);
  if (!listWith(open.account, recoveryHash)) return countWrongCode(visit, open);

  const outcome = await open.sheet.change((draft): Outcome<Passed & { browserToken: string }> => {
    const waiting = draft.challenge && waitIn(draft.challenge, visit.settings.limits);
    const how = { checkedAt: Date.now(), endingsSeen: endingCount(open.account) };
    const completed = waiting ?? complete(visit, draft, { method: 'recovery_code', ...how });
    return completed.ok
      ? { ...completed, browserToken: notePassedCheck(visit, open.account, draft.ledger) }
      : completed;
  });
  if (!outcome.ok) return outcome;
  visit.browser.keep(outcome.browserToken);
  const pass: RecoveryPass = { ...outcome.pass, recoveryHash };
  // The check is too quick for a double click in another process to announce itself, so one is assumed.
  return { ok: true, pass, isAwaited: true };
}
