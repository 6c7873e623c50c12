import type { UserContext } from '../../core/context';
import { emit } from '../../core/events';
import type { CallerCheckFailure } from '../../core/public-types';
import { setSendState } from '../../limits/send-limits';
import { readAccount } from '../../records/account';
import {
  callerChecksIn,
  endChecks,
  isSameAgent,
  PASSED_CHECK_LIFE,
  wasSent,
  type CallerCheck,
} from '../../records/caller-checks';
import type { RateLimitState } from '../../records/rate-limit-state';
import { isUnsuspended } from './rules';

/* What a check's verdict changes, and how it is reported. Codes and pushes share both. */

export type Verdict = 'passed' | CallerCheckFailure;

/** Writes a verdict into a draft. */
export function settle(rateLimits: RateLimitState, check: CallerCheck, verdict: Verdict): void {
  if (verdict === 'passed') {
    // A push that is polled late counts from the last moment at which it could have been approved.
    const at = Math.min(Date.now(), check.expiresAt);
    Object.assign(check, { state: 'passed', at, expiresAt: at + PASSED_CHECK_LIFE });
    Object.assign(check, { failure: undefined, codeHash: undefined });
    endChecks(rateLimits, (other) => other !== check && isSameAgent(other, check));
    callerChecksIn(rateLimits).misses.count = 0;
    setSendState(rateLimits, check.sendId, 'used');
    return;
  }
  const mayTryAgain = wasSent(check) && verdict === 'wrong_code';
  Object.assign(check, { state: mayTryAgain ? 'waiting' : 'failed', failure: verdict, at: Date.now() });
  if (verdict !== 'denied') return;
  // The holder of the phone says that they are not the caller. That outweighs any other check, by any agent.
  delete check.isWithdrawn;
  endChecks(rateLimits, (other) => other !== check);
}

export function report(context: UserContext, { method, factor }: CallerCheck, verdict: Verdict): Verdict {
  const facts = { method, factor, factorId: factor.id };
  if (verdict === 'passed') emit(context, 'caller_check_passed', facts);
  else emit(context, 'caller_check_failed', { ...facts, cause: verdict });
  return verdict;
}

/** The factor may have been suspended or removed while VIP was being asked. */
export const isStillUsable = async (context: UserContext, factorId: string): Promise<boolean> =>
  isUnsuspended(await readAccount(context), factorId);
