import { setTimeout as sleep } from 'node:timers/promises';
import { digest, randomId, seal, unseal } from '../support/secrets';
import { SECOND } from '../support/time';
import { emit, type CodePurpose } from './events';
import { clearOwnMisses, knownBrowserId, noteBrowserUsed, notePassedCheck } from './known-browsers';
import { Meter } from './meter';
import { attemptsLeft, barrier, missesIn } from './miss-limits';
import type { Account } from './records/account';
import {
  countMiss,
  countTokenMisses,
  within,
  type Attempt,
  type Ledger,
  type WithLedger,
} from './records/ledger';
import type { Sheet } from './records/sheet';
import { refuse, type Outcome, type Refusal } from './refusal';
import type { Visit } from './services';
import { locksAtNextMiss, refuseIfTokenClosed } from './token-limits';
import { wasUsed } from './used-codes';

const REPEAT_WAIT = 15 * SECOND;
const REPEAT_POLL = 50;
const CLEAN_UP_TRIES = 20;

/** One way of trying a code. `plan` and `finish` are parts of atomic steps, and may run more than once. */
export interface Trial<Records, Plan, Accepted, Yes> {
  purpose: CodePurpose;
  /** As this request has read it. */
  account: Account;
  /** A secret of the session, and what was sent. Requests that agree on both are one attempt. */
  secret: string;
  request: unknown[];
  /** Decides what to try the code on, or refuses at no cost. */
  plan(records: Records): Outcome<Plan & { tokenIds?: string[] }>;
  /** Has the code checked. `marks` stand for the codes that were accepted. */
  check(plan: Plan, meter: Meter): Promise<Outcome<Accepted & { marks: string[] }>>;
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
export async function attempt<Records extends WithLedger, Plan, Accepted, Yes>(
  visit: Visit,
  sheet: Sheet<Records>,
  trial: Trial<Records, Plan, Accepted, Yes>,
): Promise<Outcome<Yes & Shared>> {
  const id = randomId(9);
  const meter = new Meter();
  const deliver = ({ outcome, browserToken }: Answer<Yes>): Outcome<Yes & Shared> => {
    if (browserToken !== undefined) visit.browser.keep(browserToken);
    return outcome;
  };
  try {
    const start = await sheet.change((draft) => reserve(visit, draft, trial, id));
    if (!start.ok) return start;
    if ('originalId' in start) {
      const answer = await awaitAnswer<Records, Yes>(sheet, start.originalId, trial.secret);
      if (!answer) return await attempt(visit, sheet, trial);
      const outcome = deliver(answer);
      return outcome.ok ? { ...outcome, isRepeat: true } : outcome;
    }
    const checked = await trial.check(start.plan, meter);
    return deliver(await settle(visit, sheet, trial, { id, checked, meter }));
  } catch (error) {
    // Not awaited: a store that has just kept us waiting may do so again.
    void abandon(sheet, id, meter);
    throw error;
  }
}

/** Counts the attempt before VIP is asked, or parallel guesses would all pass the limit. */
function reserve<Records extends WithLedger, Plan>(
  visit: Visit,
  draft: Records,
  trial: Pick<Trial<Records, Plan, unknown, unknown>, 'account' | 'secret' | 'request' | 'plan'>,
  id: string,
): Outcome<{ plan: Plan } | { originalId: string }> {
  const { account } = trial;
  const { ledger } = draft;
  const { attempts } = ledger;
  const fingerprint = digest(trial.secret, trial.request);
  const original = attempts.filter(within(REPEAT_WAIT)).find((open) => open.fingerprint === fingerprint);
  if (original) {
    original.isAwaited = true;
    return { ok: true, originalId: original.id };
  }
  const browserId = knownBrowserId(visit, account, ledger);
  const plan = barrier(ledger, visit.settings.limits, browserId) ?? trial.plan(draft);
  if (!plan.ok) return plan;
  const { tokenIds = [] } = plan;
  const closed = tokenIds
    .map((tokenId) => refuseIfTokenClosed(visit, account, ledger, tokenId))
    .find(Boolean);
  if (closed) return closed;

  if (browserId !== undefined) noteBrowserUsed(ledger, account, browserId);
  attempts.push({ id, at: Date.now(), counter: 'code', browserId, fingerprint, tokenIds });
  return { ok: true, plan };
}

/** Takes an attempt off the list of open ones. */
function close(ledger: Ledger, id: string, meter: Meter): Attempt | undefined {
  const open = ledger.attempts.find((other) => other.id === id);
  ledger.attempts = ledger.attempts.filter((other) => other !== open);
  if (open) countTokenMisses(ledger, meter.missedTokenIds);
  return open;
}

async function settle<Records extends WithLedger, Accepted, Yes>(
  visit: Visit,
  sheet: Sheet<Records>,
  trial: Omit<Trial<Records, unknown, Accepted, Yes>, 'plan' | 'check'>,
  { id, checked, meter }: { id: string; checked: Outcome<Accepted & { marks: string[] }>; meter: Meter },
): Promise<Answer<Yes>> {
  const { account } = trial;
  const { missed, ...settled } = await sheet.change((draft): Answer<Yes> & { missed?: Attempt } => {
    const { ledger } = draft;
    const open = close(ledger, id, meter);
    if (!open) return { outcome: refuse('unavailable') };

    const answer = (given: Outcome<Yes>, browserToken?: string): Answer<Yes> => {
      if (open.isAwaited) {
        const sealed = seal(trial.secret, { ...given, browserToken });
        ledger.answers.push({ attemptId: id, at: Date.now(), sealed });
      }
      return { outcome: given.ok ? { ...given, isAwaited: open.isAwaited } : given, browserToken };
    };

    if (checked.ok && !open.isVoid && !wasUsed(ledger, checked.marks)) {
      ledger.usedCodes.push(...checked.marks.map((mark) => ({ mark, at: Date.now() })));
      const finished = trial.finish(draft, checked);
      // An API's client keeps no cookie, and each of its requests would push a real browser off the list.
      if (finished.ok && trial.purpose !== 'api')
        return answer(finished, notePassedCheck(visit, account, ledger));
      clearOwnMisses(visit, account, ledger);
      return answer(finished);
    }
    const refusal = checked.ok ? refuse('invalid_code', { field: 'code' }) : checked;
    // A code that VIP took and we refuse, such as a replay, is a wrong guess too.
    if (!meter.isSpent && refusal.error !== 'invalid_code') return answer(refusal);
    countMiss(ledger, open);
    if (refusal.error === 'next_code_required') ledger.driftedTokenId = refusal.factorId;
    return { ...answer(withLimits(visit, draft, open, refusal)), missed: open };
  });

  const { outcome } = settled;
  if (missed && !outcome.ok) reportMiss(visit, sheet.records(), missed, trial.purpose, outcome);
  return settled;
}

/** A write that failed may have been made. Once the store is back, the attempt is closed at its true cost. */
async function abandon<Records extends WithLedger>(
  sheet: Sheet<Records>,
  id: string,
  meter: Meter,
): Promise<void> {
  for (let tries = 0; tries < CLEAN_UP_TRIES; tries++) {
    try {
      await sheet.load();
      await sheet.change(({ ledger }) => {
        const open = close(ledger, id, meter);
        if (open && meter.isSpent) countMiss(ledger, open);
      });
      return;
    } catch {
      await sleep(SECOND, undefined, { ref: false });
    }
  }
}

/** Only a refusal of the code itself tells of the limits. Others must look alike whatever they cost. */
function withLimits(
  { settings: { limits } }: Visit,
  { ledger }: WithLedger,
  { browserId, tokenIds }: Attempt,
  refusal: Refusal,
): Refusal {
  if (refusal.field !== 'code') return refusal;
  return {
    ...refusal,
    attemptsLeft: attemptsLeft(ledger, limits, browserId),
    retryAfter: barrier(ledger, limits, browserId)?.retryAfter,
    ...(tokenIds.some((tokenId) => locksAtNextMiss(ledger, tokenId, limits)) && { locksAtNextMiss: true }),
  };
}

function reportMiss(
  visit: Visit,
  { ledger }: WithLedger,
  { browserId }: Attempt,
  purpose: CodePurpose,
  { error, reason, factorId }: Refusal,
): void {
  const misses = missesIn(ledger, browserId).count;
  emit(visit, 'code_rejected', { purpose, error, reason, factorId, misses });
  const barred = barrier({ ...ledger, attempts: [] }, visit.settings.limits, browserId);
  if (barred) emit(visit, 'locked_out', { counter: 'code', retryAfter: barred.retryAfter });
}

/** Gives `undefined` if the first request gave up without an answer. */
async function awaitAnswer<Records extends WithLedger, Yes>(
  sheet: Sheet<Records>,
  attemptId: string,
  secret: string,
): Promise<Answer<Yes> | undefined> {
  for (let waited = 0; waited < REPEAT_WAIT; waited += REPEAT_POLL) {
    await sleep(REPEAT_POLL);
    const { ledger } = (await sheet.load()).records();
    const answer = ledger.answers.find((given) => given.attemptId === attemptId);
    if (answer) {
      const { browserToken, ...outcome } = unseal(secret, answer.sealed) as { browserToken?: string };
      return { outcome: outcome as Outcome<Yes & Shared>, browserToken };
    }
    if (!ledger.attempts.some(({ id }) => id === attemptId)) return undefined;
  }
  return { outcome: refuse('unavailable') };
}
