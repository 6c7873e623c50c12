import { SECOND } from '../../support/time';
import type { SignedInContext } from '../core/context';
import { emit } from '../core/events';
import type { CallOutcome } from '../core/public-types';
import { refuse, type Outcome } from '../core/refusal';
import { setSendState } from '../limits/send-limits';
import {
  approve,
  liveOptions,
  reportApproval,
  undecided,
  type Confirmation,
  type OpenConfirmation,
} from './confirmation';

const POLL_INTERVAL = 2 * SECOND;

type Call = NonNullable<Confirmation['call']>;

/** Asks VIP how the call is going, once in each interval however many requests ask. Gives the confirmation as it then is. */
export async function followCall(
  context: SignedInContext,
  open: OpenConfirmation,
): Promise<Outcome<OpenConfirmation>> {
  const { group } = open;
  const { id } = open.confirmation;
  const call = await group.change((draft) => {
    const due = undecided(draft, id)?.call;
    if (!due || Date.now() < due.pollAt) return undefined;
    due.pollAt = Date.now() + POLL_INTERVAL;
    return due;
  });
  // A call to a factor that has been removed since can approve nothing.
  const option = liveOptions(open).find(
    ({ factorId, via }) => factorId === call?.factorId && via.poll !== undefined,
  );
  const ending = call && (option ? await option.via.poll?.(context, call) : 'failed');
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
