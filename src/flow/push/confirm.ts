import { digest } from '../../support/secrets';
import {
  approveConfirmation,
  findUndecided,
  liveOptions,
  loadConfirmation,
  loadUndecided,
  refuseOption,
  subjectOf,
  type OpenConfirmation,
} from '../confirm/confirmation';
import type { Fields, SignedInContext } from '../core/context';
import { emit } from '../core/events';
import { readFactor } from '../core/read-input';
import { refuse, type Outcome } from '../core/refusal';
import { pollPush, reservePush, type SentPush } from './send-and-poll';
import { lastPushOf, type Push } from './state';

/* Approving a transaction by a push, which shows the transaction's details. */

export const pushOfConfirmation = ({ group, confirmation }: OpenConfirmation): Push | undefined =>
  lastPushOf(group.current().rateLimits, digest(confirmation.id));

export async function sendConfirmationPush(
  context: SignedInContext,
  id: string,
  fields: Fields,
): Promise<SentPush> {
  const open = await loadUndecided(context, id);
  if (!open.ok) return open;
  const named = readFactor(fields.factor, open.account.factors);
  if (!named.ok) return named;
  const factor = named.factor ?? liveOptions(open).find(({ method }) => method === 'push')?.factor;
  if (factor?.type !== 'token') return refuse('method_not_offered', { factorId: factor?.id });
  const barred = refuseOption(open, factor, 'push');
  if (barred) return barred;

  const message = { title: context.t('title.confirm'), about: subjectOf(context, open.confirmation).details };
  const reserved = await reservePush(context, open, {
    purpose: 'confirmation',
    factor,
    message,
    askedBy: digest(id),
  });
  return reserved.ok ? reserved.deliver() : reserved;
}

/** The account is read again, as it may have changed during the poll. */
async function useApprovedPush(context: SignedInContext, id: string): Promise<void> {
  const open = await loadConfirmation(context, id);
  const factorId = open.ok ? pushOfConfirmation(open)?.factorId : undefined;
  if (!open.ok || factorId === undefined) return;
  const isOffered = liveOptions(open).some(
    (option) => option.method === 'push' && option.factorId === factorId,
  );

  // The approval leaves out VIP's id for the push, which the app's handler might pass on to the browser.
  await approveConfirmation(context, open, { method: 'push', factorId }, (draft) => {
    const push = lastPushOf(draft.rateLimits, digest(id));
    if (push?.state !== 'approved') return false;
    push.state = isOffered && push.factorId === factorId ? 'used' : 'failed';
    return push.state === 'used';
  });
}

/** Polls VIP about the confirmation's push, if one is waiting, and gives the confirmation as it then is. */
export async function pollConfirmationPush(
  context: SignedInContext,
  open: OpenConfirmation,
): Promise<Outcome<OpenConfirmation>> {
  const { id } = open.confirmation;
  if (!context.settings.push || !findUndecided(open.group.current(), id) || !pushOfConfirmation(open))
    return { ...open, ok: true };
  const outcome = await pollPush(context, open, {
    askedBy: digest(id),
    purpose: 'confirmation',
    onDenied(draft) {
      const confirmation = findUndecided(draft, id);
      if (!confirmation) return;
      confirmation.state = 'denied';
      delete confirmation.call;
    },
  });
  if (outcome === 'denied') emit(context, 'confirmation_denied', { confirmationId: id, cause: 'declined' });
  const isApproved = pushOfConfirmation(open)?.state === 'approved';
  if (isApproved) await useApprovedPush(context, id);
  return isApproved || outcome ? loadConfirmation(context, id) : { ...open, ok: true };
}
