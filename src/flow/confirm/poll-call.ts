import { SECOND } from '../../support/time';
import { passCheck } from '../access/passed-check';
import type { SignedInContext } from '../core/context';
import { emit } from '../core/events';
import type { CallOutcome } from '../core/public-types';
import { refuse, type Outcome } from '../core/refusal';
import { setSendState } from '../limits/send-limits';
import {
  approve,
  liveOptions,
  reportApproval,
  findUndecided,
  type Approval,
  type Confirmation,
  type OpenConfirmation,
} from './confirmation';

const POLL_INTERVAL = 2 * SECOND;

type Call = NonNullable<Confirmation['call']>;

/** Asks VIP how the call is going, once in each interval however many requests ask. Gives the confirmation as it then is. */
export async function pollCall(
  context: SignedInContext,
  open: OpenConfirmation,
): Promise<Outcome<OpenConfirmation>> {
  const { group } = open;
  const { id } = open.confirmation;
  const call = await group.change((draft) => {
    const due = findUndecided(draft, id)?.call;
    if (!due || Date.now() < due.pollAt) return undefined;
    due.pollAt = Date.now() + POLL_INTERVAL;
    return due;
  });
  // A call to a factor that has been removed since can approve nothing.
  const option = liveOptions(open).find(
    ({ factorId, via }) => factorId === call?.factorId && via.poll !== undefined,
  );
  const ending = call && (option ? await option.via.poll?.(context, call) : 'failed');
  if (call && ending) {
    await (ending === 'approved' ? approveByCall(context, open, call) : endCall(context, open, call, ending));
  }

  const { confirmation } = group.current();
  return confirmation?.id === id ? { ...open, ok: true, confirmation } : refuse('confirmation_closed');
}

async function approveByCall(
  context: SignedInContext,
  open: OpenConfirmation,
  { factorId, transactionId, sendId }: Call,
): Promise<void> {
  const { id } = open.confirmation;
  const passed = await passCheck(context, open, (draft): Outcome<{ approval: Approval }> => {
    const confirmation = findUndecided(draft, id);
    if (confirmation?.call?.transactionId !== transactionId) return refuse('confirmation_closed');
    setSendState(draft.rateLimits, sendId, 'used');
    return { ok: true, approval: approve(confirmation, { method: 'call', factorId, transactionId }) };
  });
  if (passed.ok) reportApproval(context, 'confirmation_approved', id, passed.approval);
}

async function endCall(
  context: SignedInContext,
  { group, confirmation: { id } }: OpenConfirmation,
  { transactionId }: Call,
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
  if (state === 'denied') emit(context, 'confirmation_denied', { confirmationId: id, cause: outcome });
}
