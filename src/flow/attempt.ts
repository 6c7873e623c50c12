import { setTimeout as sleep } from 'node:timers/promises';
import { digest, randomId, seal, unseal } from '../support/secrets';
import { SECOND } from '../support/time';
import { emit, type CodePurpose } from './events';
import { Meter } from './meter';
import { attemptsLeft, barrier, missesIn } from './miss-limits';
import {
  countMiss,
  countTokenMisses,
  noMisses,
  within,
  type Attempt,
  type Counter,
  type Ledger,
  type WithLedger,
} from './records/ledger';
import type { Sheet } from './records/sheet';
import { refuse, type Outcome, type Refusal } from './refusal';
import type { Scope } from './services';
import { wasUsed } from './used-codes';

const REPEAT_WAIT = 15 * SECOND;
const REPEAT_POLL = 50;
const CLEAN_UP_TRIES = 20;

/** One way of trying a code. `plan` and `finish` are parts of atomic steps, and may run more than once. */
export interface Trial<Records, Plan, Accepted, Yes> {
  purpose: CodePurpose;
  counter?: Counter;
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

/** Every code that a user types goes through here: counted first, checked second, used once. */
export async function attempt<Records extends WithLedger, Plan, Accepted, Yes>(
  scope: Scope,
  sheet: Sheet<Records>,
  trial: Trial<Records, Plan, Accepted, Yes>,
): Promise<Outcome<Yes & Shared>> {
  const id = randomId(9);
  const meter = new Meter();
  try {
    const start = await sheet.change((draft) => reserve(scope, draft, trial, id));
    if (!start.ok) return start;
    if ('originalId' in start) {
      const answer = await awaitAnswer<Records, Yes>(sheet, start.originalId, trial.secret);
      if (!answer) return await attempt(scope, sheet, trial);
      return answer.ok ? { ...answer, isRepeat: true } : answer;
    }
    const checked = await trial.check(start.plan, meter);
    return await settle(scope, sheet, trial, { id, checked, meter });
  } catch (error) {
    // Not awaited: a store that has just kept us waiting may do so again.
    void abandon(sheet, id, meter);
    throw error;
  }
}

/** Counts the attempt before VIP is asked, or parallel guesses would all pass the limit. */
function reserve<Records extends WithLedger, Plan>(
  { settings }: Scope,
  draft: Records,
  trial: Pick<Trial<Records, Plan, unknown, unknown>, 'counter' | 'secret' | 'request' | 'plan'>,
  id: string,
): Outcome<{ plan: Plan } | { originalId: string }> {
  const { counter = 'code' } = trial;
  const { attempts } = draft.ledger;
  const fingerprint = digest(trial.secret, trial.request);
  const original = attempts.filter(within(REPEAT_WAIT)).find((open) => open.fingerprint === fingerprint);
  if (original) {
    original.isAwaited = true;
    return { ok: true, originalId: original.id };
  }
  const plan = barrier(draft.ledger, counter, settings.limits) ?? trial.plan(draft);
  if (!plan.ok) return plan;
  attempts.push({ id, at: Date.now(), counter, fingerprint, tokenIds: plan.tokenIds ?? [] });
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
  scope: Scope,
  sheet: Sheet<Records>,
  trial: Omit<Trial<Records, unknown, Accepted, Yes>, 'plan' | 'check'>,
  { id, checked, meter }: { id: string; checked: Outcome<Accepted & { marks: string[] }>; meter: Meter },
): Promise<Outcome<Yes & Shared>> {
  const { outcome, missed } = await sheet.change(
    (draft): { outcome: Outcome<Yes & Shared>; missed?: Counter } => {
      const { ledger } = draft;
      const open = close(ledger, id, meter);
      if (!open) return { outcome: refuse('unavailable') };

      const answer = (given: Outcome<Yes>): Outcome<Yes & Shared> => {
        if (open.isAwaited)
          ledger.answers.push({ attemptId: id, at: Date.now(), sealed: seal(trial.secret, given) });
        return given.ok ? { ...given, isAwaited: open.isAwaited } : given;
      };

      if (checked.ok && !open.isVoid && !wasUsed(ledger, checked.marks)) {
        ledger.usedCodes.push(...checked.marks.map((mark) => ({ mark, at: Date.now() })));
        ledger.misses = noMisses();
        return { outcome: answer(trial.finish(draft, checked)) };
      }
      const refusal = checked.ok ? refuse('invalid_code', { field: 'code' }) : checked;
      if (!meter.isSpent) return { outcome: answer(refusal) };
      countMiss(ledger, open);
      if (refusal.error === 'next_code_required') ledger.driftedTokenId = refusal.factorId;
      return { outcome: answer(withLimits(scope, draft, open.counter, refusal)), missed: open.counter };
    },
  );

  if (missed && !outcome.ok) reportMiss(scope, sheet.records(), missed, trial.purpose, outcome);
  return outcome;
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
  { settings }: Scope,
  { ledger }: WithLedger,
  counter: Counter,
  refusal: Refusal,
): Refusal {
  if (refusal.field !== 'code') return refusal;
  return {
    ...refusal,
    attemptsLeft: attemptsLeft(ledger, counter, settings.limits),
    retryAfter: barrier(ledger, counter, settings.limits)?.retryAfter,
  };
}

function reportMiss(
  scope: Scope,
  { ledger }: WithLedger,
  counter: Counter,
  purpose: CodePurpose,
  { error, reason, factorId }: Refusal,
): void {
  emit(scope, 'code_rejected', { purpose, error, reason, factorId, misses: missesIn(ledger, counter).count });
  const barred = barrier({ ...ledger, attempts: [] }, counter, scope.settings.limits);
  if (barred) emit(scope, 'locked_out', { counter, retryAfter: barred.retryAfter });
}

/** Gives `undefined` if the first request gave up without an answer. */
async function awaitAnswer<Records extends WithLedger, Yes>(
  sheet: Sheet<Records>,
  attemptId: string,
  secret: string,
): Promise<Outcome<Yes> | undefined> {
  for (let waited = 0; waited < REPEAT_WAIT; waited += REPEAT_POLL) {
    await sleep(REPEAT_POLL);
    const { ledger } = (await sheet.load()).records();
    const answer = ledger.answers.find((given) => given.attemptId === attemptId);
    if (answer) return unseal(secret, answer.sealed) as Outcome<Yes>;
    if (!ledger.attempts.some(({ id }) => id === attemptId)) return undefined;
  }
  return refuse('unavailable');
}
