import { setTimeout as sleep } from 'node:timers/promises';
import { digest, randomId, seal, unseal } from '../../support/secrets';
import { SECOND } from '../../support/time';
import { emit, type CodePurpose } from '../core/events';
import { clearOwnMisses, knownBrowserId, noteBrowserUsed, notePassedCheck } from './known-browsers';
import { AttemptCost } from './attempt-cost';
import { attemptsLeft, refuseIfThrottled, missesIn } from './miss-limits';
import type { Account } from '../records/account';
import {
  countMiss,
  countTokenMisses,
  within,
  type Attempt,
  type Usage,
  type WithUsage,
} from '../records/usage';
import type { RecordGroup } from '../records/record-group';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import type { RequestContext } from '../core/context';
import { locksAtNextMiss, refuseIfTokenClosed } from './token-limits';
import { wasUsed } from './used-codes';

const REPEAT_WAIT = 15 * SECOND;
const REPEAT_POLL = 50;
const CLEAN_UP_TRIES = 20;

/** One way of trying a code. `plan` and `finish` are parts of atomic steps, and may run more than once. */
export interface AttemptSteps<Records, Plan, Accepted, Yes> {
  purpose: CodePurpose;
  /** As this request has read it. */
  account: Account;
  /** A secret of the session, and what was sent. Requests that agree on both are one attempt. */
  secret: string;
  request: unknown[];
  /** Decides what to try the code on, or refuses at no cost. */
  plan(records: Records): Outcome<Plan & { tokenIds?: string[] }>;
  /** Has the code checked. `marks` stand for the codes that were accepted. */
  check(plan: Plan, cost: AttemptCost): Promise<Outcome<Accepted & { codeHashes: string[] }>>;
  /** Uses the accepted code, in the step that marks it and clears the count. */
  finish(draft: Records, accepted: Accepted): Outcome<Yes>;
}

/** A double click's two requests may be in two processes. Both get the outcome, each told its part. */
export interface Shared {
  /** This is the first request, and a repeat waits for its reply. */
  isAwaited?: true;
  /** This is the repeat. The first request acts on the outcome. */
  isRepeat?: true;
}

/** What an attempt came to. `browserToken` makes the browser known. */
interface Answer<Yes> {
  outcome: Outcome<Yes & Shared>;
  browserToken?: string;
}

/** Every code that a user types goes through here: counted first, checked second, used once. */
export async function attempt<Records extends WithUsage, Plan, Accepted, Yes>(
  context: RequestContext,
  group: RecordGroup<Records>,
  steps: AttemptSteps<Records, Plan, Accepted, Yes>,
): Promise<Outcome<Yes & Shared>> {
  const id = randomId(9);
  const cost = new AttemptCost();
  const deliver = ({ outcome, browserToken }: Answer<Yes>): Outcome<Yes & Shared> => {
    if (browserToken !== undefined) context.browser.keep(browserToken);
    return outcome;
  };
  try {
    const start = await group.change((draft) => reserve(context, draft, steps, id));
    if (!start.ok) return start;
    if ('originalId' in start) {
      const answer = await awaitAnswer<Records, Yes>(group, start.originalId, steps.secret);
      if (!answer) return await attempt(context, group, steps);
      const outcome = deliver(answer);
      return outcome.ok ? { ...outcome, isRepeat: true } : outcome;
    }
    const checked = await steps.check(start.plan, cost);
    return deliver(await settle(context, group, steps, { id, checked, cost }));
  } catch (error) {
    // Not awaited: a store that has just kept us waiting may do so again.
    void abandon(group, id, cost);
    throw error;
  }
}

/** Counts the attempt before VIP is asked, or parallel guesses would all pass the limit. */
function reserve<Records extends WithUsage, Plan>(
  context: RequestContext,
  draft: Records,
  steps: Pick<AttemptSteps<Records, Plan, unknown, unknown>, 'account' | 'secret' | 'request' | 'plan'>,
  id: string,
): Outcome<{ plan: Plan } | { originalId: string }> {
  const { account } = steps;
  const { usage } = draft;
  const { attempts } = usage;
  const fingerprint = digest(steps.secret, steps.request);
  const original = attempts.filter(within(REPEAT_WAIT)).find((open) => open.fingerprint === fingerprint);
  if (original) {
    original.isAwaited = true;
    return { ok: true, originalId: original.id };
  }
  const browserId = knownBrowserId(context, account, usage);
  const plan = refuseIfThrottled(usage, context.settings.limits, browserId) ?? steps.plan(draft);
  if (!plan.ok) return plan;
  const { tokenIds = [] } = plan;
  const closed = tokenIds
    .map((tokenId) => refuseIfTokenClosed(context, account, usage, tokenId))
    .find(Boolean);
  if (closed) return closed;

  if (browserId !== undefined) noteBrowserUsed(usage, account, browserId);
  attempts.push({ id, at: Date.now(), counter: 'code', browserId, fingerprint, tokenIds });
  return { ok: true, plan };
}

/** Takes an attempt off the list of open ones. */
function close(usage: Usage, id: string, cost: AttemptCost): Attempt | undefined {
  const open = usage.attempts.find((other) => other.id === id);
  usage.attempts = usage.attempts.filter((other) => other !== open);
  if (open) countTokenMisses(usage, cost.missedTokenIds);
  return open;
}

async function settle<Records extends WithUsage, Accepted, Yes>(
  context: RequestContext,
  group: RecordGroup<Records>,
  steps: Omit<AttemptSteps<Records, unknown, Accepted, Yes>, 'plan' | 'check'>,
  {
    id,
    checked,
    cost,
  }: { id: string; checked: Outcome<Accepted & { codeHashes: string[] }>; cost: AttemptCost },
): Promise<Answer<Yes>> {
  const { account } = steps;
  const { missed, ...settled } = await group.change((draft): Answer<Yes> & { missed?: Attempt } => {
    const { usage } = draft;
    const open = close(usage, id, cost);
    if (!open) return { outcome: refuse('unavailable') };

    const answer = (given: Outcome<Yes>, browserToken?: string): Answer<Yes> => {
      if (open.isAwaited) {
        const sealed = seal(steps.secret, { ...given, browserToken });
        usage.answers.push({ attemptId: id, at: Date.now(), sealed });
      }
      return { outcome: given.ok ? { ...given, isAwaited: open.isAwaited } : given, browserToken };
    };

    if (checked.ok && !open.isVoid && !wasUsed(usage, checked.codeHashes)) {
      usage.usedCodes.push(...checked.codeHashes.map((mark) => ({ mark, at: Date.now() })));
      const finished = steps.finish(draft, checked);
      // An API's client keeps no cookie, and each of its requests would push a real browser off the list.
      if (finished.ok && steps.purpose !== 'api')
        return answer(finished, notePassedCheck(context, account, usage));
      clearOwnMisses(context, account, usage);
      return answer(finished);
    }
    const refusal = checked.ok ? refuse('invalid_code', { field: 'code' }) : checked;
    // A code that VIP took and we refuse, such as a replay, is a wrong guess too.
    if (!cost.isMiss && refusal.error !== 'invalid_code') return answer(refusal);
    countMiss(usage, open);
    if (refusal.error === 'next_code_required') usage.driftedTokenId = refusal.factorId;
    return { ...answer(withLimits(context, draft, open, refusal)), missed: open };
  });

  const { outcome } = settled;
  if (missed && !outcome.ok) reportMiss(context, group.current(), missed, steps.purpose, outcome);
  return settled;
}

/** A write that failed may have been made. Once the store is back, the attempt is closed at its true cost. */
async function abandon<Records extends WithUsage>(
  group: RecordGroup<Records>,
  id: string,
  cost: AttemptCost,
): Promise<void> {
  for (let tries = 0; tries < CLEAN_UP_TRIES; tries++) {
    try {
      await group.load();
      await group.change(({ usage }) => {
        const open = close(usage, id, cost);
        if (open && cost.isMiss) countMiss(usage, open);
      });
      return;
    } catch {
      await sleep(SECOND, undefined, { ref: false });
    }
  }
}

/** Only a refusal of the code itself tells of the limits. Others must look alike whatever they cost. */
function withLimits(
  { settings: { limits } }: RequestContext,
  { usage }: WithUsage,
  { browserId, tokenIds }: Attempt,
  refusal: Refusal,
): Refusal {
  if (refusal.field !== 'code') return refusal;
  return {
    ...refusal,
    attemptsLeft: attemptsLeft(usage, limits, browserId),
    retryAfter: refuseIfThrottled(usage, limits, browserId)?.retryAfter,
    ...(tokenIds.some((tokenId) => locksAtNextMiss(usage, tokenId, limits)) && { locksAtNextMiss: true }),
  };
}

function reportMiss(
  context: RequestContext,
  { usage }: WithUsage,
  { browserId }: Attempt,
  purpose: CodePurpose,
  { error, reason, factorId }: Refusal,
): void {
  const misses = missesIn(usage, browserId).count;
  emit(context, 'code_rejected', { purpose, error, reason, factorId, misses });
  const barred = refuseIfThrottled({ ...usage, attempts: [] }, context.settings.limits, browserId);
  if (barred) emit(context, 'locked_out', { counter: 'code', retryAfter: barred.retryAfter });
}

/** Gives `undefined` if the first request gave up without an answer. */
async function awaitAnswer<Records extends WithUsage, Yes>(
  group: RecordGroup<Records>,
  attemptId: string,
  secret: string,
): Promise<Answer<Yes> | undefined> {
  for (let waited = 0; waited < REPEAT_WAIT; waited += REPEAT_POLL) {
    await sleep(REPEAT_POLL);
    const { usage } = (await group.load()).current();
    const answer = usage.answers.find((given) => given.attemptId === attemptId);
    if (answer) {
      const { browserToken, ...outcome } = unseal(secret, answer.sealed) as { browserToken?: string };
      return { outcome: outcome as Outcome<Yes & Shared>, browserToken };
    }
    if (!usage.attempts.some(({ id }) => id === attemptId)) return undefined;
  }
  return { outcome: refuse('unavailable') };
}
