import { digest } from '../../support/secrets';
import { passCheck } from '../access/passed-check';
import {
  approve,
  liveOptions,
  loadConfirmation,
  optionFor,
  reportApproval,
  subjectOf,
  findUndecided,
  type Approval,
  type ConfirmationRecords,
  type OpenConfirmation,
} from '../confirm/confirmation';
import type { Fields, SignedInContext } from '../core/context';
import { emit } from '../core/events';
import { readFactor } from '../core/read-input';
import { refuse, type Outcome } from '../core/refusal';
import { phoneMethodOf } from '../kinds';
import { pollPush, reservePush, type SentPush } from './send-and-poll';
import { lastPushOf, type Push } from './state';

/* Approves a confirmation on the phone, which shows its details. */

export const pushOfConfirmation = ({ group, confirmation }: OpenConfirmation): Push | undefined =>
  lastPushOf(group.current().rateLimits, digest(confirmation.id));

export async function sendConfirmationPush(
  context: SignedInContext,
  id: string,
  fields: Fields,
  title: string,
): Promise<SentPush> {
  const open = await loadConfirmation(context, id);
  if (!open.ok) return open;
  if (!findUndecided(open.group.current(), id)) return refuse('confirmation_closed');
  const named = readFactor(fields.factor, open.account.factors);
  if (!named.ok) return named;
  const factor = named.factor ?? liveOptions(open).find(({ via }) => via.onPhone)?.factor;
  const method = factor && phoneMethodOf(factor);
  if (!factor || !method) return refuse('method_not_offered', { factorId: factor?.id });
  const offered = optionFor(open, factor, (each) => each === method);
  if (!offered.ok) return offered;

  const message = { title, about: subjectOf(context, open.confirmation).details };
  const reserved = await reservePush(context, open, {
    purpose: 'confirmation',
    factor,
    method,
    message,
    askedBy: digest(id),
  });
  return reserved.ok ? reserved.deliver() : reserved;
}

/** The account is read afresh, as it may have changed during the poll. */
async function useApprovedPush(context: SignedInContext, id: string): Promise<void> {
  const open = await loadConfirmation(context, id);
  if (!open.ok) return;
  const option = liveOptions(open).find(
    ({ factorId, via }) => factorId === pushOfConfirmation(open)?.factorId && via.onPhone,
  );

  const usePush = (draft: ConfirmationRecords): Outcome<{ approval: Approval }> => {
    const push = lastPushOf(draft.rateLimits, digest(id));
    if (push?.state !== 'approved') return refuse('push_expired');
    const { factorId } = push;
    push.state = option?.factorId === factorId ? 'used' : 'failed';
    const confirmation = findUndecided(draft, id);
    if (!confirmation || push.state === 'failed') return refuse('confirmation_closed');
    // Without VIP's id for the push, which a handler might pass on to the browser.
    return { ok: true, approval: approve(confirmation, { method: 'push', factorId }) };
  };
  const used = await passCheck(context, open, usePush, { pushedTokenId: option?.factorId });
  if (used.ok) reportApproval(context, 'confirmation_approved', id, used.approval);
}

/** Gives the confirmation as it stands once the phone's answer, if there is one, has been taken in. */
export async function pollConfirmationPush(
  context: SignedInContext,
  open: OpenConfirmation,
): Promise<Outcome<OpenConfirmation>> {
  const { id } = open.confirmation;
  if (!open.confirmation.phoneOptions || !findUndecided(open.group.current(), id) || !pushOfConfirmation(open))
    return { ...open, ok: true };
  const ending = await pollPush(context, open, {
    askedBy: digest(id),
    purpose: 'confirmation',
    onDenied(draft) {
      const confirmation = findUndecided(draft, id);
      if (!confirmation) return;
      confirmation.state = 'denied';
      delete confirmation.call;
    },
  });
  if (ending === 'denied') emit(context, 'confirmation_denied', { confirmationId: id, cause: 'declined' });
  const isApproved = pushOfConfirmation(open)?.state === 'approved';
  if (isApproved) await useApprovedPush(context, id);
  return isApproved || ending ? loadConfirmation(context, id) : { ...open, ok: true };
}
