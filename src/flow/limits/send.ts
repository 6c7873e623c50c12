import type { VoiceStatus } from '../../errors/vip-error';
import { randomId } from '../../support/secrets';
import { DeadlineError, SECOND, withDeadline } from '../../support/time';
import { emit, type CodePurpose } from '../core/events';
import { knownBrowserId } from './known-browsers';
import { refuseIfBrowserThrottled } from './miss-limits';
import { shutOutOthers } from '../account/add-remove-factors';
import {
  factorEventFields,
  changeAccount,
  credentialKey,
  vipCredential,
  type Account,
  type CredentialRef,
} from '../records/account';
import type { Budget, Usage, WithUsage } from '../records/usage';
import type { RecordGroup } from '../records/record-group';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { destinationOf, SENT_CODE_LIFE, type NewSend } from './send-limits';
import { Reservation } from './send-reservation';
import type { RequestContext } from '../core/context';
import { isVipError, refusalFor } from '../core/outages';

const EMAIL_DEADLINE = 10 * SECOND;

/** The voice gateway never reached a phone. After any other failure, one may have rung. */
const NEVER_RANG = new Set<VoiceStatus | undefined>([
  'gateway_overloaded',
  'invalid_parameters',
  'invalid_application',
  'invalid_xml',
  'invalid_password',
  'invalid_country_code',
  'invalid_area_code',
  'invalid_exchange',
  'invalid_number',
  'unassigned_number',
  'blocked_number',
]);

/** One thing to send, or one call to place. */
export interface Delivery<Records, Result> {
  purpose: CodePurpose;
  channel: 'sms' | 'voice' | 'email' | 'call';
  to: CredentialRef;
  factorId?: string;
  /** The challenge, enrollment or confirmation that asks. */
  askedBy: string;
  /** When that ends. */
  expiresAt: number | undefined;
  deliver(): Promise<Result>;
  /** Notes the result, in the atomic step that marks the send as done. It may run more than once. */
  finish?(draft: Records, result: Result, sendId: string): void;
  /** Takes the place of `finish` when VIP's answer is lost, and the code may arrive all the same. */
  onUnknownOutcome?(draft: Records): void;
}

/** The app's `email.send` failed. */
class MailError extends Error {
  constructor(readonly mayHaveGone: boolean) {
    super(mayHaveGone ? 'email.send did not finish in time.' : 'email.send threw.');
  }
}

/** Everything that costs money to send goes through here: reserved first, and given back if nothing went out. */
export async function send<Records extends WithUsage, Result>(
  context: RequestContext,
  open: { account: Account; group: RecordGroup<Records> },
  delivery: Delivery<Records, Result>,
): Promise<Outcome<{ result: Result }>> {
  const { purpose, channel, factorId } = delivery;
  const outcome = await sendWithinLimits(context, open, delivery);
  if (outcome.ok) emit(context, 'code_sent', { purpose, channel, factorId });
  else emit(context, 'send_refused', { purpose, error: outcome.error, reason: outcome.reason, factorId });
  return outcome;
}

function budgetFor(context: RequestContext, account: Account, usage: Usage, purpose: CodePurpose): Budget {
  if (purpose === 'enrollment') return 'enrollment';
  const browserId = knownBrowserId(context, account, usage);
  return browserId === undefined ? 'owner' : `browser:${browserId}`;
}

/** Refuses if the browser may not try a code until this one is of no use. */
function refuseUseless(
  context: RequestContext,
  account: Account,
  usage: Usage,
  { channel, expiresAt = Infinity }: Pick<Delivery<unknown, unknown>, 'channel' | 'expiresAt'>,
): Refusal | undefined {
  // A call's digits are keyed in on the phone, which no wait stands in the way of.
  const throttled = channel === 'call' ? undefined : refuseIfBrowserThrottled(context, account, usage);
  const timeToUse = Math.min(expiresAt - Date.now(), SENT_CODE_LIFE);
  return (throttled?.retryAfter ?? Infinity) * SECOND < timeToUse ? undefined : throttled;
}

async function sendWithinLimits<Records extends WithUsage, Result>(
  context: RequestContext,
  { account, group }: { account: Account; group: RecordGroup<Records> },
  delivery: Delivery<Records, Result>,
): Promise<Outcome<{ result: Result }>> {
  const { purpose, channel, to, askedBy, factorId } = delivery;
  const entry: NewSend = {
    id: randomId(9),
    at: Date.now(),
    budget: budgetFor(context, account, group.current().usage, purpose),
    destination: destinationOf(to),
    askedBy,
    // A transaction's code is apart from the credential's own.
    credentialKey: purpose === 'confirmation' ? undefined : credentialKey(to),
    factorId,
    state: 'sending',
  };
  const reservation = new Reservation(context, group, entry);
  const refusal = await reservation.take((usage) => refuseUseless(context, account, usage, delivery));
  if (refusal) return refusal;

  let result: Result;
  try {
    result = await delivery.deliver();
  } catch (error) {
    if (mayHaveGone(error)) await reservation.keep('sent', (draft) => delivery.onUnknownOutcome?.(draft));
    else if (mayHaveRung(error, channel)) await reservation.keep('failed');
    else await reservation.giveBack({ isRefused: !isOutage(error) });
    return explainFailure(context, error, factorId);
  }
  await reservation.keep('sent', (draft) => delivery.finish?.(draft, result, entry.id));
  return { ok: true, result };
}

const mayHaveGone = (error: unknown): boolean =>
  error instanceof MailError ? error.mayHaveGone : isVipError(error) && error.outcome === 'unknown';

const mayHaveRung = (error: unknown, channel: string): boolean =>
  (channel === 'voice' || channel === 'call') &&
  isVipError(error) &&
  (error.voiceStatus !== undefined || error.code === 'send_failed' || error.kind === 'user') &&
  !NEVER_RANG.has(error.voiceStatus);

/** VIP refuses everybody's sends. Counting these would keep the user waiting after it is back. */
const isOutage = (error: unknown): boolean =>
  isVipError(error) &&
  (error.outcome === 'not_sent' ||
    error.kind === 'configuration' ||
    (error.kind === 'unavailable' && error.code !== 'send_failed'));

async function explainFailure(
  context: RequestContext,
  error: unknown,
  factorId: string | undefined,
): Promise<Refusal> {
  if (error instanceof MailError) {
    emit(context, 'outage', { part: 'email', code: 'send_failed', message: error.message });
    return refuse('send_failed', { factorId });
  }
  if (isVipError(error, 'number_deactivated')) await suspendGivenUpNumber(context, factorId);
  return refusalFor(context, error, factorId);
}

/** The carrier may have given the number to a stranger, so every factor on it is suspended. */
async function suspendGivenUpNumber(context: RequestContext, factorId: string | undefined): Promise<void> {
  const suspended = await changeAccount(context, (account) => {
    const { factors } = account;
    const reported = factors.find(({ id }) => id === factorId);
    const onNumber = factors.filter(
      (factor) => reported && !factor.suspended && destinationOf(factor) === destinationOf(reported),
    );
    for (const factor of onNumber) factor.suspended = { at: Date.now(), by: 'carrier' };
    if (onNumber.length > 0) shutOutOthers(account, { factors: onNumber, context: context });
    return onNumber;
  });
  for (const factor of suspended)
    emit(context, 'factor_suspended', { ...factorEventFields(factor), by: 'carrier' });
}

/** Has VIP make a new code for a phone or an address, by `register` or `sendOtp`, and sees it delivered. */
export async function deliverCode(
  context: RequestContext,
  operation: 'register' | 'sendOtp',
  to: CredentialRef,
): Promise<void> {
  const { phone, email } = context.settings;
  const credential = vipCredential(to);
  if (to.type !== 'email') {
    await context.client[operation]({ credential, message: phone.smsMessage, voice: phone.voice });
    return;
  }
  const { code } = await context.client[operation]({ credential });
  if (code === undefined || !email) throw new MailError(false);
  const mail = async (): Promise<unknown> =>
    await email.send({ to: to.credential, code, locale: context.locale });
  // The app's error is not passed on: it may quote the code or the address.
  await withDeadline(EMAIL_DEADLINE, mail()).catch((error: unknown) => {
    throw new MailError(error instanceof DeadlineError);
  });
}
