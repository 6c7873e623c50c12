import { refuseMethod } from '../access/allowed-methods';
import { refuseClosed } from '../access/liveness';
import { decisionFor, passCheck } from '../access/passed-check';
import type { Fields, RequestContext } from '../core/context';
import { readRecoveryCode } from '../core/read-input';
import type { Outcome, Refusal } from '../core/refusal';
import type { Limits } from '../core/settings';
import { countMissInChallenge, reportMissInChallenge } from '../limits/long-code-limits';
import { refuseDuringWait } from '../limits/wrong-code-limits';
import {
  loadChallenge,
  spendChallenge,
  type Challenge,
  type OpenChallenge,
  type Passed,
} from '../login/challenge';
import { noMisses } from '../records/rate-limit-state';
import { findListWith, hashOfCode } from './code-sets';

export const waitForRecoveryCode = ({ recoveryMisses }: Challenge, limits: Limits): Refusal | undefined =>
  recoveryMisses && refuseDuringWait(recoveryMisses, limits);

async function countWrongCode(context: RequestContext, open: OpenChallenge): Promise<Refusal> {
  const counted = await open.group.change(({ challenge }) =>
    challenge
      ? countMissInChallenge((challenge.recoveryMisses ??= noMisses()), context.settings.limits)
      : refuseClosed(context),
  );
  return counted.ok ? reportMissInChallenge(context, 'recovery', open.challenge.purpose, counted) : counted;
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
