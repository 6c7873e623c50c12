import { digest } from '../../support/secrets';
import {
  approveConfirmation,
  bindingOf,
  confirmationKey,
  findUndecided,
  liveOptions,
  loadConfirmation,
  loadUndecided,
  refuseOption,
  subjectOf,
  type OpenConfirmation,
} from '../confirm/confirmation';
import type { Fields, SignedInContext, UserContext } from '../core/context';
import { readFactor } from '../core/read-input';
import { refuse, type Outcome } from '../core/refusal';
import { changeRateLimits } from '../records/rate-limit-state';
import { reservePush, type SentPush } from './send';
import { lastPushOf, withdrawPush, type Push } from './state';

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

/** Approves the confirmation if the user has approved its push, and gives the confirmation as it then is. */
export async function useApprovedPush(
  context: SignedInContext,
  open: OpenConfirmation,
): Promise<Outcome<OpenConfirmation>> {
  const { id } = open.confirmation;
  const { state, factorId = '' } = pushOfConfirmation(open) ?? {};
  if (!context.settings.push || state !== 'approved' || !findUndecided(open.group.current(), id))
    return { ...open, ok: true };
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
  return loadConfirmation(context, id);
}

/** A logout leaves the session's confirmations in the store, where nobody can reach them. This withdraws their pushes. */
export async function withdrawPushesOfSession(
  context: UserContext & Pick<SignedInContext, 'proof'>,
): Promise<void> {
  if (!context.settings.push) return;
  await changeRateLimits(context, ({ confirmations = [], pushes = [] }) => {
    const own = confirmations.filter(({ key, id }) => key === confirmationKey(context, bindingOf(id)));
    pushes.filter(({ askedBy }) => own.some(({ id }) => digest(id) === askedBy)).forEach(withdrawPush);
  });
}
