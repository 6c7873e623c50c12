import type { VoiceStatus } from '../../errors/vip-error';
import { isSameSecret, randomCode } from '../../support/secrets';
import { SECOND } from '../../support/time';
import type { Fields, SignedInContext } from '../core/context';
import { emit } from '../core/events';
import { reportOutage } from '../core/outages';
import type { CallOutcome } from '../core/public-types';
import { refuse, type Outcome } from '../core/refusal';
import { isVipError } from '../core/vip-errors';
import type { Offer, Transaction } from '../kinds/kind';
import { mayHaveRung } from '../kinds/phone';
import { pollVipIfDue } from '../limits/paced-poll';
import { setSendState, withNoCodeWaiting } from '../limits/send-limits';
import {
  approveConfirmation,
  findUndecided,
  liveOptions,
  subjectOf,
  type Confirmation,
  type OpenConfirmation,
} from './confirmation';
import { loadWithFactor, sendForConfirmation } from './send';

/* Approving a transaction by a call: VIP reads the details out, and the user keys in the digits that the page shows. */

type Call = NonNullable<Confirmation['call']>;

const POLL_INTERVAL = 2 * SECOND;

const MAX_PARAMS = 16;
const PARAM = /^\P{Cc}{0,1000}$/u;

const OUTCOMES: Partial<Record<VoiceStatus, CallOutcome>> = {
  busy: 'busy',
  no_answer: 'no_answer',
  hung_up: 'hung_up',
  not_confirmed: 'hung_up',
  wrong_digits: 'wrong_digits',
  denied: 'declined',
  call_not_expected: 'declined',
};

const WRONG_TEMPLATE =
  'A call ended without the six digits that the page shows. The voice template given to vip.confirm must ask the user to key in TxnOTP, and not # or a PIN.';

const WRONG_LENGTH = `${WRONG_TEMPLATE} If other calls work, a user has only mistyped.`;

/** Says whether a call can read this transaction out. */
export function offerCall({ call }: Transaction): Offer {
  const values = Object.values(call?.params ?? {});
  if (values.length <= MAX_PARAMS && values.every((value) => PARAM.test(value))) return {};
  return { whyNot: `voice.params may give ${MAX_PARAMS} values, each a line of up to 1,000 characters` };
}

/** Has VIP call the user. Gives the `code` that the user must key in on the phone. */
export async function placeCall(
  context: SignedInContext,
  id: string,
  fields: Fields,
): Promise<Outcome<{ code: string }>> {
  const open = await loadWithFactor(context, id, fields, () => 'call');
  if (!open.ok) return open;
  const { factor } = open;

  const code = randomCode();
  const request = {
    template: '',
    ...subjectOf(context, open.confirmation).call,
    phone: factor.credential,
    code,
  };
  const placed = await sendForConfirmation(context, open, {
    method: 'call',
    mayHaveRung,
    deliver: () => context.client.submitTxnVerification(request),
    store(confirmation, { transactionId }, sendId) {
      confirmation.state = 'calling';
      confirmation.call = { factorId: factor.id, transactionId, sendId, code, pollAt: Date.now() };
    },
  });
  return placed.ok ? { ok: true, code } : withNoCodeWaiting(placed);
}

/** Polls VIP about the confirmation's call, if one is under way, and gives the confirmation as it then is. */
export async function pollCall(
  context: SignedInContext,
  open: OpenConfirmation,
): Promise<Outcome<OpenConfirmation>> {
  const { id } = open.confirmation;
  const ended = await pollVipIfDue(open.group, {
    interval: POLL_INTERVAL,
    findPending: (draft) => findUndecided(draft, id)?.call,
    async fetchOutcome(call): Promise<'approved' | CallOutcome | undefined> {
      // A call to a factor that has been removed since can approve nothing.
      const isOffered = liveOptions(open).some(
        ({ factorId, method }) => method === 'call' && factorId === call.factorId,
      );
      return isOffered ? fetchCallOutcome(context, call) : 'failed';
    },
  });
  if (ended?.outcome === 'approved') await approveByCall(context, open, ended.pending);
  else if (ended) await endCall(context, open, ended.pending, ended.outcome);

  const { confirmation } = open.group.current();
  return confirmation?.id === id ? { ...open, ok: true, confirmation } : refuse('confirmation_closed');
}

/** Asks VIP how the call has ended. Gives `undefined` while it goes on, or VIP is down. */
async function fetchCallOutcome(
  context: SignedInContext,
  { transactionId, code }: Call,
): Promise<'approved' | CallOutcome | undefined> {
  try {
    const keyedIn = await context.client.pollTxnVerification({ transactionId });
    if (!code || !keyedIn.code || !/\d/.test(keyedIn.code)) {
      emit(context, 'outage', { part: 'vip', code: 'wrong_voice_template', message: WRONG_TEMPLATE });
      return 'failed';
    }
    // Too few digits, or too many, are most likely the user's slip. But a template that asks for a PIN looks the same.
    if (keyedIn.code.length !== code.length) context.events.warnOnce(WRONG_LENGTH);
    // VIP may report a success whatever was keyed in.
    return isSameSecret(keyedIn.code, code) ? 'approved' : 'wrong_digits';
  } catch (error) {
    if (isVipError(error, 'call_in_progress')) return undefined;
    if (isVipError(error, 'transaction_expired')) return 'expired';
    if (isVipError(error, 'send_failed', 'wrong_input')) {
      const named = error.voiceStatus && OUTCOMES[error.voiceStatus];
      return named ?? (error.code === 'wrong_input' ? 'wrong_digits' : 'failed');
    }
    reportOutage(context, error);
    // Unless VIP is merely down, it would refuse every further poll too.
    return isVipError(error) && error.reasonCode && error.kind !== 'unavailable' ? 'failed' : undefined;
  }
}

function approveByCall(
  context: SignedInContext,
  open: OpenConfirmation,
  { factorId, transactionId, sendId }: Call,
): Promise<Outcome> {
  return approveConfirmation(context, open, { method: 'call', factorId, transactionId }, (draft) => {
    const isCurrent = findUndecided(draft, open.confirmation.id)?.call?.transactionId === transactionId;
    if (isCurrent) setSendState(draft.rateLimits, sendId, 'used');
    return isCurrent;
  });
}

async function endCall(
  context: SignedInContext,
  { group, confirmation: { id } }: OpenConfirmation,
  { factorId, transactionId }: Call,
  outcome: CallOutcome,
): Promise<void> {
  const state = await group.change((draft) => {
    const confirmation = findUndecided(draft, id);
    if (confirmation?.call?.transactionId !== transactionId) return undefined;
    confirmation.state = outcome === 'wrong_digits' || outcome === 'declined' ? 'denied' : 'open';
    confirmation.callOutcome = outcome;
    delete confirmation.call;
    return confirmation.state;
  });
  if (state === 'denied')
    emit(context, 'confirmation_denied', { confirmationId: id, cause: outcome, method: 'call', factorId });
}
