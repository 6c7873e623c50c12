import { digest } from '../../support/secrets';
import { sendToFactor } from '../account/send-to-factor';
import type { Fields, SignedInContext } from '../core/context';
import type { MethodName } from '../core/methods';
import { requireFactor } from '../core/read-input';
import type { Outcome } from '../core/refusal';
import type { Delivery } from '../limits/send';
import type { StoredFactor } from '../records/account';
import {
  findUndecided,
  loadUndecided,
  refuseOption,
  type Confirmation,
  type ConfirmationRecords,
  type OpenConfirmation,
} from './confirmation';

/* What sending a confirmation's code and placing its call have in common. */

/** Loads an undecided confirmation and the factor that the request names. Refuses unless its method is offered. */
export async function loadWithFactor(
  context: SignedInContext,
  id: string,
  fields: Fields,
  methodFor: (factor: StoredFactor) => MethodName | undefined,
): Promise<Outcome<OpenConfirmation & { factor: StoredFactor }>> {
  const open = await loadUndecided(context, id);
  if (!open.ok) return open;
  const named = requireFactor(fields.factor, open.account.factors);
  if (!named.ok) return named;
  const { factor } = named;
  return refuseOption(open, factor, methodFor(factor)) ?? { ...open, factor };
}

interface ConfirmationSend<Result> extends Pick<
  Delivery<ConfirmationRecords, Result>,
  'deliver' | 'mayHaveRung'
> {
  method: MethodName;
  /** Writes what was sent into the confirmation, if that is still undecided. It may run more than once. */
  store: (confirmation: Confirmation, result: Result, sendId: string) => void;
}

export function sendForConfirmation<Result>(
  context: SignedInContext,
  open: OpenConfirmation & { factor: StoredFactor },
  { store, ...send }: ConfirmationSend<Result>,
): Promise<Outcome<{ result: Result }>> {
  const { id, expiresAt } = open.confirmation;
  return sendToFactor(context, open, {
    ...send,
    purpose: 'confirmation',
    to: open.factor,
    askedBy: digest(id),
    expiresAt,
    finish(draft, result, sendId) {
      const confirmation = findUndecided(draft, id);
      if (!confirmation) return;
      delete confirmation.callOutcome;
      store(confirmation, result, sendId);
    },
  });
}
