import { randomId } from '../support/secrets';
import { DeadlineError, SECOND, withDeadline } from '../support/time';
import { emit, type CodePurpose } from './events';
import { about, changeAccount, credentialKey, vipCredential, type CredentialRef } from './records/account';
import type { Send, WithLedger } from './records/ledger';
import type { Sheet } from './records/sheet';
import { refuse, type Outcome, type Refusal } from './refusal';
import {
  destinationOf,
  overCap,
  releaseAtDestination,
  reserveAtDestination,
  setSendState,
} from './send-limits';
import type { Scope, Visit } from './services';
import { isVipError, refusalFor } from './trouble';

const EMAIL_DEADLINE = 10 * SECOND;

/** One thing to send, or one call to place. */
export interface Delivery<Records, Result> {
  purpose: CodePurpose;
  channel: 'sms' | 'voice' | 'email' | 'call';
  to: CredentialRef;
  factorId?: string;
  /** The challenge, enrollment or confirmation that asks. */
  askedBy: string;
  deliver(): Promise<Result>;
  /** Notes the result, in the atomic step that marks the send as done. It may run more than once. */
  finish?(draft: Records, result: Result, sendId: string): void;
  /** Takes the place of `finish` when VIP's answer is lost, and the code may arrive all the same. */
  finishBlind?(draft: Records): void;
}

/** The app's `email.send` failed. */
class MailError extends Error {
  constructor(readonly mayHaveGone: boolean) {
    super(mayHaveGone ? 'email.send did not finish in time.' : 'email.send threw.');
  }
}

/** Everything that costs money to send goes through here: reserved first, and given back on a refusal. */
export async function send<Records extends WithLedger, Result>(
  scope: Scope,
  sheet: Sheet<Records>,
  delivery: Delivery<Records, Result>,
): Promise<Outcome<{ result: Result }>> {
  const { purpose, channel, factorId } = delivery;
  const outcome = await sendWithinLimits(scope, sheet, delivery);
  if (outcome.ok) emit(scope, 'code_sent', { purpose, channel, factorId });
  else emit(scope, 'send_refused', { purpose, error: outcome.error, reason: outcome.reason, factorId });
  return outcome;
}

async function sendWithinLimits<Records extends WithLedger, Result>(
  scope: Scope,
  sheet: Sheet<Records>,
  delivery: Delivery<Records, Result>,
): Promise<Outcome<{ result: Result }>> {
  const { purpose, to, askedBy, factorId } = delivery;
  const entry: Send = {
    id: randomId(9),
    at: Date.now(),
    destination: destinationOf(to),
    askedBy,
    // A transaction's code is apart from the credential's own.
    credentialKey: purpose === 'confirmation' ? undefined : credentialKey(to),
    factorId,
    state: 'sending',
  };
  const releaseForUser = (): Promise<void> =>
    sheet.change(({ ledger }) => {
      ledger.sends = ledger.sends.filter(({ id }) => id !== entry.id);
    });

  const markSent = (alsoDo: (draft: Records) => void): Promise<void> =>
    sheet.change((draft) => {
      setSendState(draft.ledger, entry.id, 'sent');
      alsoDo(draft);
    });

  const overUserCap = await sheet.change(({ ledger }) => {
    const refusal = overCap(ledger.sends, scope.settings.limits);
    if (!refusal) ledger.sends.push(entry);
    return refusal;
  });
  if (overUserCap) return overUserCap;

  const barred = await reserveAtDestination(scope, entry, purpose === 'enrollment' ? 'enrollment' : 'owner');
  if (barred) {
    await releaseForUser();
    return barred;
  }

  let result: Result;
  try {
    result = await delivery.deliver();
  } catch (error) {
    const mayHaveGone =
      error instanceof MailError ? error.mayHaveGone : isVipError(error) && error.outcome === 'unknown';
    if (mayHaveGone) await markSent((draft) => delivery.finishBlind?.(draft));
    else await Promise.all([releaseForUser(), releaseAtDestination(scope, entry)]);
    return explainFailure(scope, error, factorId);
  }
  await markSent((draft) => delivery.finish?.(draft, result, entry.id));
  return { ok: true, result };
}

async function explainFailure(scope: Scope, error: unknown, factorId: string | undefined): Promise<Refusal> {
  if (error instanceof MailError) {
    emit(scope, 'outage', { part: 'email', code: 'send_failed', message: error.message });
    return refuse('send_failed', { factorId });
  }
  if (isVipError(error, 'number_deactivated')) await suspendGivenUpNumber(scope, factorId);
  return refusalFor(scope, error, factorId);
}

/** The carrier may have given the number to a stranger, so every factor on it is suspended. */
async function suspendGivenUpNumber(scope: Scope, factorId: string | undefined): Promise<void> {
  const suspended = await changeAccount(scope, ({ factors }) => {
    const reported = factors.find(({ id }) => id === factorId);
    const onNumber = factors.filter(
      (factor) => reported && !factor.suspended && destinationOf(factor) === destinationOf(reported),
    );
    for (const factor of onNumber) factor.suspended = { at: Date.now(), by: 'carrier' };
    return onNumber;
  });
  for (const factor of suspended) emit(scope, 'factor_suspended', { ...about(factor), by: 'carrier' });
}

/** Has VIP make a new code for a phone or an address, by `register` or `sendOtp`, and sees it delivered. */
export async function deliverCode(
  visit: Visit,
  operation: 'register' | 'sendOtp',
  to: CredentialRef,
): Promise<void> {
  const { phone, email } = visit.settings;
  const credential = vipCredential(to);
  if (to.type !== 'email') {
    await visit.client[operation]({ credential, message: phone.smsMessage, voice: phone.voice });
    return;
  }
  const { code } = await visit.client[operation]({ credential });
  if (code === undefined || !email) throw new MailError(false);
  const mail = async (): Promise<unknown> =>
    await email.send({ to: to.credential, code, locale: visit.locale });
  // The app's error is not passed on: it may quote the code or the address.
  await withDeadline(EMAIL_DEADLINE, mail()).catch((error: unknown) => {
    throw new MailError(error instanceof DeadlineError);
  });
}
