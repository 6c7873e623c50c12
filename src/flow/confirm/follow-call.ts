import type { VoiceStatus } from '../../errors/vip-error';
import { digest, isSameSecret, randomCode } from '../../support/secrets';
import { SECOND } from '../../support/time';
import { emit } from '../core/events';

import { refuse, type Outcome } from '../core/refusal';
import { send } from '../limits/send';
import { setSendState } from '../limits/send-limits';
import type { Fields, SignedInContext } from '../core/context';
import { isVipError, reportOutage } from '../core/outages';
import type { CallOutcome } from '../core/public-types';
import { choosePhone } from './verify';
import {
  approve,
  reportApproval,
  subjectOf,
  undecided,
  type Confirmation,
  type OpenConfirmation,
} from './confirmation';

/* The method in which VIP calls the user, who keys in the digits on the screen. */

const POLL_INTERVAL = 2 * SECOND;

const OUTCOMES: Partial<Record<VoiceStatus, CallOutcome>> = {
  busy: 'busy',
  no_answer: 'no_answer',
  hung_up: 'hung_up',
  not_confirmed: 'hung_up',
  wrong_digits: 'wrong_digits',
  denied: 'declined',
  call_not_expected: 'declined',
};

type Call = NonNullable<Confirmation['call']>;

export async function placeCall(
  context: SignedInContext,
  id: string,
  fields: Fields,
): Promise<Outcome<{ code: string }>> {
  const open = await choosePhone(context, id, fields, ['call']);
  if (!open.ok) return open;
  const { factor } = open;
  const { call } = subjectOf(context, open.confirmation);
  if (!call) return refuse('method_not_offered');

  const code = randomCode();
  const placed = await send(context, open, {
    purpose: 'confirmation',
    channel: 'call',
    to: factor,
    factorId: factor.id,
    askedBy: digest(id),
    expiresAt: open.confirmation.expiresAt,
    deliver: () => context.client.submitTxnVerification({ ...call, phone: factor.credential, code }),
    finish(draft, { transactionId }, sendId) {
      const confirmation = undecided(draft, id);
      if (!confirmation) return;
      confirmation.state = 'calling';
      confirmation.call = { factorId: factor.id, transactionId, sendId, code, pollAt: Date.now() };
      delete confirmation.callOutcome;
    },
  });
  return placed.ok ? { ok: true, code } : placed;
}

/** Gives `undefined` while the call is not known to be over. */
async function poll(
  context: SignedInContext,
  { transactionId, code }: Call,
): Promise<'approved' | CallOutcome | undefined> {
  try {
    const keyedIn = await context.client.pollTxnVerification({ transactionId });
    // VIP may call it a success whatever was keyed in.
    return isSameSecret(keyedIn.code ?? '', code) ? 'approved' : 'wrong_digits';
  } catch (error) {
    if (isVipError(error, 'call_in_progress')) return undefined;
    if (isVipError(error, 'transaction_expired')) return 'expired';
    if (isVipError(error, 'send_failed', 'wrong_input')) {
      const named = error.voiceStatus && OUTCOMES[error.voiceStatus];
      return named ?? (error.code === 'wrong_input' ? 'wrong_digits' : 'failed');
    }
    reportOutage(context, error);
    return undefined;
  }
}

/** Asks VIP how the call is going, once in each interval however many requests ask. Gives the confirmation as it then is. */
export async function followCall(
  context: SignedInContext,
  open: OpenConfirmation,
): Promise<Outcome<OpenConfirmation>> {
  const {
    group,
    confirmation: { id },
  } = open;
  const call = await group.change((draft) => {
    const due = undecided(draft, id)?.call;
    if (!due || Date.now() < due.pollAt) return undefined;
    due.pollAt = Date.now() + POLL_INTERVAL;
    return due;
  });
  const ending = call && (await poll(context, call));
  if (call && ending) await endCall(context, open, call, ending);

  const { confirmation } = group.current();
  return confirmation?.id === id ? { ...open, ok: true, confirmation } : refuse('confirmation_closed');
}

async function endCall(
  context: SignedInContext,
  { group, confirmation: { id } }: OpenConfirmation,
  { factorId, transactionId, sendId }: Call,
  ending: 'approved' | CallOutcome,
): Promise<void> {
  const ended = await group.change((draft) => {
    const confirmation = undecided(draft, id);
    if (confirmation?.call?.transactionId !== transactionId) return undefined;
    if (ending === 'approved') {
      setSendState(draft.usage, sendId, 'used');
      approve(confirmation, { method: 'call', factorId, transactionId });
    } else {
      confirmation.state = ending === 'wrong_digits' || ending === 'declined' ? 'denied' : 'open';
      confirmation.callOutcome = ending;
      delete confirmation.call;
    }
    return confirmation;
  });
  if (ended?.approval) reportApproval(context, 'confirmation_approved', id, ended.approval);
  if (ended?.state === 'denied' && ended.callOutcome) {
    emit(context, 'confirmation_denied', { confirmationId: id, cause: ended.callOutcome });
  }
}
