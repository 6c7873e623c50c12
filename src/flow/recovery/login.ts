import { refuseMethod } from '../access/allowed-methods';
import { refuseClosed } from '../access/liveness';
import { decisionFor, passCheck } from '../access/passed-check';
import type { Fields, RequestContext } from '../core/context';
import { emit } from '../core/events';
import { readRecoveryCode } from '../core/read-input';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import type { Limits } from '../core/settings';
import { refuseDuringWait } from '../limits/wrong-code-limits';
import {
  loadChallenge,
  spendChallenge,
  type Challenge,
  type OpenChallenge,
  type Passed,
} from '../login/challenge';
import { findListWith, hashOfCode } from './code-sets';

/*
 * Wrong recovery codes are counted in each challenge, not for the user. Nobody can guess 120 bits, and a
 * count for the user would let whoever has the password keep the owner's right code out.
 */

export const waitForRecoveryCode = ({ recoveryMisses }: Challenge, limits: Limits): Refusal | undefined =>
  recoveryMisses && refuseDuringWait(recoveryMisses, limits);

async function countWrongCode(context: RequestContext, open: OpenChallenge): Promise<Refusal> {
  const { limits } = context.settings;
  const counted = await open.group.change(({ challenge }): Outcome<{ misses: number; wait?: Refusal }> => {
    if (!challenge) return refuseClosed(context);
    const waiting = waitForRecoveryCode(challenge, limits);
    if (waiting) return waiting;
    const misses = (challenge.recoveryMisses?.count ?? 0) + 1;
    challenge.recoveryMisses = { ...challenge.recoveryMisses, count: misses, at: Date.now() };
    return { ok: true, misses, wait: waitForRecoveryCode(challenge, limits) };
  });
  if (!counted.ok) return counted;

  const { misses, wait } = counted;
  const attemptsLeft = Math.max(0, limits.attempts - misses);
  const retryAfter = wait?.retryAfter;
  const refusal = refuse('invalid_recovery_code', { field: 'code', attemptsLeft, retryAfter });
  const { error, reason } = refusal;
  emit(context, 'code_rejected', { purpose: open.challenge.purpose, error, reason, misses });
  if (wait) emit(context, 'locked_out', { counter: 'recovery', retryAfter });
  return refusal;
}

/** Needs no call to VIP, so it works while VIP is down. The code is spent only once the session is signed in. */
export async function verifyRecoveryCode(context: RequestContext, fields: Fields): Promise<Outcome<Passed>> {
  const open = await loadChallenge(context);
  if (!open.ok) return open;
  const barred = refuseMethod(open, 'recovery_code');
  if (barred) return barred;
  const typed = readRecoveryCode(fields.code);
  if (!typed.ok) return typed;
  const recoveryHash = hashOfCode(typed.code);
  if (!findListWith(open.account, recoveryHash)) return countWrongCode(context, open);

  const passed = await passCheck(context, open, (draft) => {
    const waiting = draft.challenge && waitForRecoveryCode(draft.challenge, context.settings.limits);
    return waiting ?? spendChallenge(context, draft, decisionFor(open.account, 'recovery_code'), open);
  });
  return passed.ok ? { ok: true, completed: { ...passed.completed, recoveryHash } } : passed;
}
