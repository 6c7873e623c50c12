import { randomId } from '../../support/secrets';
import type { RequestContext } from '../core/context';
import { emit, type CodePurpose } from '../core/events';
import { retryUntilStored } from '../core/outages';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { clearOwnMisses, knownBrowserId, noteBrowserUsed } from '../limits/known-browsers';
import { noteUsed, wasUsed, type CodeUse } from '../limits/used-codes';
import { countTokenMiss, refuseIfTokenClosed, tokenTriesLeft, withVipUser } from '../limits/vip-token-lock';
import { AttemptCost, attemptsLeft, missesIn, refuseIfThrottled } from '../limits/wrong-code-limits';
import type { Account } from '../records/account';
import type { RecordGroup } from '../records/expiring-records';
import {
  countMiss,
  setTokenLocked,
  type Attempt,
  type RateLimitState,
  type WithRateLimits,
} from '../records/rate-limit-state';
import { passCheck } from './passed-check';

/** One way of trying a code. `plan` and `finish` are parts of atomic steps, and may run more than once. */
export interface AttemptSteps<Records, Plan, Accepted, Yes> {
  purpose: CodePurpose;
  /** As this request has read it. */
  account: Account;
  /** Decides what to try the code on, or refuses at no cost. */
  plan(records: Records): Outcome<Plan & { tokenIds?: string[] }>;
  /** Has the code checked. With a yes, it says what the code uses up. */
  check(plan: Plan, cost: AttemptCost): Promise<Outcome<Accepted & CodeUse>>;
  /** Uses the accepted code, in the step that notes it as used and clears the count. */
  finish(draft: Records, accepted: Accepted): Outcome<Yes>;
}

/**
 * Every code that a user types goes through here, in three steps. `reserve` counts the attempt, `steps.check` asks VIP,
 * and `settle` either uses the code up or keeps the count.
 */
export async function tryCode<Records extends WithRateLimits, Plan, Accepted, Yes>(
  context: RequestContext,
  group: RecordGroup<Records>,
  steps: AttemptSteps<Records, Plan, Accepted, Yes>,
): Promise<Outcome<Yes>> {
  const id = randomId(9);
  const cost = new AttemptCost();
  try {
    const start = await group.change((draft) => reserve(context, draft, steps, id));
    if (!start.ok) return start;
    const checked = await steps.check(start.plan, cost);
    let missed: Attempt | undefined;
    const useOrCount = (draft: Records): Outcome<Yes> => {
      const attempt = closeAttempt(context, draft.rateLimits, id, cost);
      const settled = settle(context, draft, steps, attempt, checked, cost);
      missed = settled.missed;
      return settled.outcome;
    };
    const outcome = await passCheck(context, { account: steps.account, group }, useOrCount, {
      keepsNoCookie: steps.purpose === 'api',
    });
    if (missed && !outcome.ok) reportMiss(context, group.current(), missed, steps.purpose, outcome);
    return outcome;
  } catch (error) {
    // Not awaited: a store that has just kept us waiting may do so again.
    void retryUntilStored(() => abandon(context, group, id, cost));
    throw error;
  }
}

/** Counts the attempt before VIP is asked, or parallel guesses would all pass the limit. */
function reserve<Records extends WithRateLimits, Plan>(
  context: RequestContext,
  draft: Records,
  steps: Pick<AttemptSteps<Records, Plan, unknown, unknown>, 'account' | 'plan'>,
  id: string,
): Outcome<{ plan: Plan }> {
  const { account } = steps;
  const { rateLimits } = draft;
  const browserId = knownBrowserId(context, account, rateLimits);
  const plan = refuseIfThrottled(rateLimits, context.settings.limits, browserId) ?? steps.plan(draft);
  if (!plan.ok) return plan;
  const tokenIds = withVipUser(account, plan.tokenIds ?? []);
  const closed = tokenIds
    .map((tokenId) => refuseIfTokenClosed(context, account, rateLimits, tokenId))
    .find(Boolean);
  if (closed) return closed;

  if (browserId !== undefined) noteBrowserUsed(rateLimits, account, browserId);
  rateLimits.attempts.push({ id, at: Date.now(), counter: 'code', browserId, tokenIds });
  return { ok: true, plan };
}

/** Takes an attempt off the list of open ones, and notes what VIP has said of its tokens. */
function closeAttempt(
  { settings }: RequestContext,
  rateLimits: RateLimitState,
  id: string,
  cost: AttemptCost,
): Attempt | undefined {
  const attempt = rateLimits.attempts.find((other) => other.id === id);
  rateLimits.attempts = rateLimits.attempts.filter((other) => other !== attempt);
  const wasTried = (tokenId: string): boolean => attempt?.tokenIds.includes(tokenId) ?? false;
  for (const tokenId of cost.missedFactorIds.filter(wasTried))
    countTokenMiss(rateLimits, tokenId, settings.limits);
  for (const tokenId of cost.lockedFactorIds.filter(wasTried)) setTokenLocked(rateLimits, tokenId, true);
  return attempt;
}

/** Uses the code, or counts it as wrong. `attempt` is unset if it has expired meanwhile. */
function settle<Records extends WithRateLimits, Accepted, Yes>(
  context: RequestContext,
  draft: Records,
  steps: Omit<AttemptSteps<Records, unknown, Accepted, Yes>, 'plan' | 'check'>,
  attempt: Attempt | undefined,
  checked: Outcome<Accepted & CodeUse>,
  cost: AttemptCost,
): { outcome: Outcome<Yes>; missed?: Attempt } {
  if (!attempt) return { outcome: refuse('unavailable') };
  const { account } = steps;
  const { rateLimits } = draft;

  if (checked.ok && !attempt.isVoid && !wasUsed(rateLimits, checked)) {
    noteUsed(rateLimits, checked);
    const finished = steps.finish(draft, checked);
    // The code was right, even if what it was for has ended meanwhile.
    if (!finished.ok) clearOwnMisses(context, account, rateLimits);
    return { outcome: finished };
  }
  const refusal = checked.ok ? refuse('invalid_code', { field: 'code' }) : checked;
  // A code that VIP took and we refuse, such as a replay, is a wrong guess too.
  if (!cost.isMiss && refusal.error !== 'invalid_code') return { outcome: refusal };
  countMiss(rateLimits, attempt);
  if (refusal.error === 'next_code_required') rateLimits.driftedTokenId = refusal.factorId;
  return { outcome: withLimits(context, account, rateLimits, attempt, refusal), missed: attempt };
}

/**
 * A write that failed may have been made. Once the store is back, the attempt is closed, and counts only if the code
 * was wrong.
 */
async function abandon<Records extends WithRateLimits>(
  context: RequestContext,
  group: RecordGroup<Records>,
  id: string,
  cost: AttemptCost,
): Promise<void> {
  await group.load();
  await group.change(({ rateLimits }) => {
    const attempt = closeAttempt(context, rateLimits, id, cost);
    if (attempt && cost.isMiss) countMiss(rateLimits, attempt);
  });
}

/** Any refusal tells of a wait that it starts. Only a wrong code tells the attempts left, so that others reveal nothing. */
function withLimits(
  context: RequestContext,
  account: Account,
  rateLimits: RateLimitState,
  { browserId, tokenIds }: Attempt,
  refusal: Refusal,
): Refusal {
  const { limits } = context.settings;
  const retryAfter = refuseIfThrottled(rateLimits, limits, browserId)?.retryAfter;
  // Waiting does not mend a factor.
  if (refusal.field !== 'code')
    return refusal.error === 'factor_unusable' ? refusal : { ...refusal, retryAfter };
  const tokenTries = tokenTriesLeft(context, account, rateLimits, tokenIds);
  const left = tokenTries?.left === 0 ? 0 : attemptsLeft(rateLimits, limits, browserId);
  return { ...refusal, attemptsLeft: left, retryAfter, tokenTries };
}

function reportMiss(
  context: RequestContext,
  { rateLimits }: WithRateLimits,
  { browserId }: Attempt,
  purpose: CodePurpose,
  { error, reason, factorId }: Refusal,
): void {
  const misses = missesIn(rateLimits, browserId).count;
  emit(context, 'code_rejected', { purpose, error, reason, factorId, misses });
  const barred = refuseIfThrottled({ ...rateLimits, attempts: [] }, context.settings.limits, browserId);
  if (barred) emit(context, 'locked_out', { counter: 'code', retryAfter: barred.retryAfter });
}
