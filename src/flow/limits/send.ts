import { randomId } from '../../support/secrets';
import { SECOND } from '../../support/time';
import type { BrowserContext } from '../core/context';
import { emit, type CodePurpose } from '../core/events';
import type { SendingMethod } from '../core/methods';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { isVipError, refusalFor } from '../core/vip-errors';
import type { Account } from '../records/account';
import { openLog } from '../records/destination-log';
import {
  UNKNOWN_BROWSERS,
  type RateLimitState,
  type SendBudget,
  type UserRecords,
  type WithRateLimits,
} from '../records/rate-limit-state';
import { knownBrowserId } from './known-browsers';
import { refuseAtDestination, refuseForUser, SENT_CODE_LIFE, type NewSend } from './send-limits';
import { Reservation } from './send-reservation';
import { refuseIfBrowserThrottled } from './wrong-code-limits';

/** One thing to send, or one call to place. */
export interface Delivery<Records, Result> {
  purpose: CodePurpose;
  channel: SendingMethod;
  /** The store's group that counts sends to this number or address. */
  destination: string;
  /** Set if the send replaces this credential's live code. */
  credentialKey?: string;

  factorId?: string;
  /** The challenge, enrollment or confirmation that asks. */
  askedBy: string;
  /** When that ends. */
  expiresAt: number | undefined;
  deliver(): Promise<Result>;
  /** Whether a failure may have reached the user all the same. Then the send counts. */
  mayHaveRung?: (error: unknown) => boolean;
  /** Notes the result, in the atomic step that marks the send as done. It may run more than once. */
  finish?(draft: Records, result: Result, sendId: string): void;
  /** Takes the place of `finish` when VIP's answer is lost, and the code may arrive all the same. */
  onUnknownOutcome?(draft: Records): void;
}

/** The app's `email.send` failed. `explainFailure` reports it as an outage of `email`, so it serves no other channel. */
export class MailError extends Error {
  constructor(readonly mayHaveGone: boolean) {
    super(mayHaveGone ? 'email.send did not finish in time.' : 'email.send threw.');
  }
}

/** Everything that costs money to send goes through here: reserved first, and given back if nothing went out. */
export async function sendWithinLimits<Records extends WithRateLimits, Result>(
  context: BrowserContext,
  open: UserRecords<Records>,
  delivery: Delivery<Records, Result>,
): Promise<Outcome<{ result: Result }>> {
  const { purpose, channel, factorId } = delivery;
  const outcome = await reserveAndSend(context, open, delivery);
  if (outcome.ok) emit(context, 'code_sent', { purpose, channel, factorId });
  else emit(context, 'send_refused', { purpose, error: outcome.error, reason: outcome.reason, factorId });
  return outcome;
}

function budgetFor(
  context: BrowserContext,
  account: Account,
  rateLimits: RateLimitState,
  purpose: CodePurpose,
): SendBudget {
  if (purpose === 'enrollment') return 'enrollment';
  if (purpose === 'caller_check') return 'help_desk';
  const browserId = knownBrowserId(context, account, rateLimits);
  return browserId === undefined ? UNKNOWN_BROWSERS : `browser:${browserId}`;
}

/** Refuses to send a code that would expire before the browser may try one again. */
function refuseUseless(
  context: BrowserContext,
  account: Account,
  rateLimits: RateLimitState,
  { purpose, channel, expiresAt = Infinity }: PlannedSend,
): Refusal | undefined {
  // A call is answered on the phone, and a caller's code is read out to an agent, so no browser's wait holds them up.
  if (channel === 'call' || purpose === 'caller_check') return undefined;
  const throttled = refuseIfBrowserThrottled(context, account, rateLimits);
  const timeToUse = Math.min(expiresAt - Date.now(), SENT_CODE_LIFE);
  return (throttled?.retryAfter ?? Infinity) * SECOND < timeToUse ? undefined : throttled;
}

/** The parts of a `Delivery` that the limits look at. */
export type PlannedSend = Pick<
  Delivery<unknown, unknown>,
  'purpose' | 'channel' | 'destination' | 'credentialKey' | 'factorId' | 'askedBy' | 'expiresAt'
>;

function newSend<Records extends WithRateLimits>(
  context: BrowserContext,
  { account, group }: UserRecords<Records>,
  { purpose, destination, credentialKey, askedBy, factorId }: PlannedSend,
): NewSend {
  const budget = budgetFor(context, account, group.current().rateLimits, purpose);
  return {
    id: randomId(9),
    at: Date.now(),
    budget,
    destination,
    askedBy,
    credentialKey,
    factorId,
    state: 'sending',
  };
}

/** For a page that offers to send: why the limits would refuse that now, if there is a reason. It reserves nothing. */
export async function whyNoSend<Records extends WithRateLimits>(
  context: BrowserContext,
  open: UserRecords<Records>,
  planned: PlannedSend,
): Promise<Refusal | undefined> {
  const { rateLimits } = open.group.current();
  const send = newSend(context, open, planned);
  const forUser =
    refuseUseless(context, open.account, rateLimits, planned) ??
    (await refuseForUser(context, rateLimits, send));
  return (
    forUser ?? refuseAtDestination(context, (await openLog(context, send.destination)).current().log, send)
  );
}

async function reserveAndSend<Records extends WithRateLimits, Result>(
  context: BrowserContext,
  open: UserRecords<Records>,
  delivery: Delivery<Records, Result>,
): Promise<Outcome<{ result: Result }>> {
  const { account, group } = open;
  const entry = newSend(context, open, delivery);
  const reservation = new Reservation(context, group, entry);
  const refusal = await reservation.take((rateLimits) =>
    refuseUseless(context, account, rateLimits, delivery),
  );
  if (refusal) return refusal;

  let result: Result;
  try {
    result = await delivery.deliver();
  } catch (error) {
    if (mayHaveGone(error))
      await reservation.keep({ state: 'sent', isUncertain: true }, (draft) =>
        delivery.onUnknownOutcome?.(draft),
      );
    else if (delivery.mayHaveRung?.(error)) await reservation.keep({ state: 'failed' });
    else await reservation.giveBack({ isRefused: !isOutage(error) });
    const failure = explainFailure(context, error, delivery.factorId);
    // A transaction's code cannot be checked without the id in VIP's reply, so it is of no use even if it arrives.
    return mayHaveGone(error) && delivery.purpose !== 'confirmation'
      ? { ...failure, reason: 'send_uncertain' }
      : failure;
  }
  await reservation.keep({ state: 'sent' }, (draft) => delivery.finish?.(draft, result, entry.id));
  return { ok: true, result };
}

const mayHaveGone = (error: unknown): boolean =>
  error instanceof MailError ? error.mayHaveGone : isVipError(error) && error.outcome === 'unknown';

/** VIP refuses everybody's sends. Counting these would keep the user waiting after it is back. */
const isOutage = (error: unknown): boolean =>
  isVipError(error) &&
  (error.outcome === 'not_sent' ||
    error.kind === 'configuration' ||
    (error.kind === 'unavailable' && error.code !== 'send_failed'));

function explainFailure(context: BrowserContext, error: unknown, factorId: string | undefined): Refusal {
  if (!(error instanceof MailError)) return refusalFor(context, error, factorId);
  emit(context, 'outage', { part: 'email', code: 'send_failed', message: error.message });
  return refuse('send_failed', { factorId });
}
