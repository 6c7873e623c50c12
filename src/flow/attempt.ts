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
  type WithLedger,
} from './records/ledger';
import type { Sheet } from './records/sheet';
import { refuse, type Outcome, type Refusal } from './refusal';
import type { Scope } from './services';
import { ifPossible, reportOutage } from './trouble';
import { wasUsed } from './used-codes';

const REPEAT_WAIT = 15 * SECOND;
const REPEAT_POLL = 50;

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

/** Every code that a user types goes through here: counted first, checked second, used once. */
export async function attempt<Records extends WithLedger, Plan, Accepted, Yes>(
  scope: Scope,
  sheet: Sheet<Records>,
  trial: Trial<Records, Plan, Accepted, Yes>,
): Promise<Outcome<Yes>> {
  const { counter = 'code' } = trial;
  const id = randomId(9);
  const fingerprint = digest(trial.secret, trial.request);

  // Counted before VIP is asked, or parallel guesses would all pass the limit.
  const start = await sheet.change((draft): Outcome<{ plan: Plan } | { original: Attempt }> => {
    const { attempts } = draft.ledger;
    const original = attempts.filter(within(REPEAT_WAIT)).find((open) => open.fingerprint === fingerprint);
    if (original) {
      original.isAwaited = true;
      return { ok: true, original };
    }
    const plan = barrier(draft.ledger, counter, scope.settings.limits) ?? trial.plan(draft);
    if (!plan.ok) return plan;
    attempts.push({ id, at: Date.now(), counter, fingerprint, tokenIds: plan.tokenIds ?? [] });
    return { ok: true, plan };
  });
  if (!start.ok) return start;
  if ('original' in start) return awaitAnswer(sheet, start.original.id, trial.secret);

  const meter = new Meter();
  const settle = (checked: Outcome<Accepted & { marks: string[] }>): Promise<Outcome<Yes>> =>
    settleAttempt(scope, sheet, trial, { id, checked, meter });
  let checked;
  try {
    checked = await trial.check(start.plan, meter);
  } catch (error) {
    // Not awaited: a store that has just kept us waiting may do so again.
    void ifPossible(scope, settle(refuse('unavailable')));
    return reportOutage(scope, error);
  }
  return settle(checked);
}

interface Result<Accepted> {
  id: string;
  checked: Outcome<Accepted & { marks: string[] }>;
  meter: Meter;
}

async function settleAttempt<Records extends WithLedger, Accepted, Yes>(
  scope: Scope,
  sheet: Sheet<Records>,
  trial: Omit<Trial<Records, unknown, Accepted, Yes>, 'plan' | 'check'>,
  { id, checked, meter }: Result<Accepted>,
): Promise<Outcome<Yes>> {
  const { outcome, missed } = await sheet.change((draft): { outcome: Outcome<Yes>; missed?: Counter } => {
    const { ledger } = draft;
    const open = ledger.attempts.find((other) => other.id === id);
    if (!open) return { outcome: refuse('unavailable') };
    ledger.attempts = ledger.attempts.filter((other) => other !== open);
    countTokenMisses(ledger, meter.missedTokenIds);

    const answer = (given: Outcome<Yes>): Outcome<Yes> => {
      if (open.isAwaited)
        ledger.answers.push({ attemptId: id, at: Date.now(), sealed: seal(trial.secret, given) });
      return given;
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
  });

  if (missed && !outcome.ok) reportMiss(scope, sheet.records(), missed, trial.purpose, outcome);
  return outcome;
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

/** A double click's second request, which may be in another process, shares the first one's answer. */
async function awaitAnswer<Records extends WithLedger, Yes>(
  sheet: Sheet<Records>,
  attemptId: string,
  secret: string,
): Promise<Outcome<Yes>> {
  for (let waited = 0; waited < REPEAT_WAIT; waited += REPEAT_POLL) {
    await sleep(REPEAT_POLL);
    const { ledger } = (await sheet.load()).records();
    const answer = ledger.answers.find((given) => given.attemptId === attemptId);
    if (answer) return unseal(secret, answer.sealed) as Outcome<Yes>;
  }
  return refuse('unavailable');
}
