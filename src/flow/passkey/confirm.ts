import { createHash } from 'node:crypto';
import { digest, randomId } from '../../support/secrets';
import { refuseMethod } from '../access/allowed-methods';
import { passCheck } from '../access/passed-check';
import {
  approve,
  liveOptions,
  loadConfirmation,
  reportApproval,
  subjectOf,
  findUndecided,
  type Approval,
  type OpenConfirmation,
} from '../confirm/confirmation';
import type { Fields, SignedInContext } from '../core/context';
import type { ConfirmMethod } from '../core/public-types';
import { refuse, type Outcome } from '../core/refusal';
import { signatureNamed } from '../kinds';
import type { StoredFactor } from '../records/account';
import { Ceremonies } from './ceremonies';

/* Approving a transaction by a signature. */

async function loadSigning(
  context: SignedInContext,
  id: string,
  method: ConfirmMethod,
): Promise<Outcome<OpenConfirmation & { factors: StoredFactor[]; ceremonies: Ceremonies }>> {
  const open = await loadConfirmation(context, id);
  if (!open.ok) return open;
  if (!findUndecided(open.group.current(), id)) return refuse('confirmation_closed');
  const factors = liveOptions(open).flatMap((option) => (option.method === method ? [option.factor] : []));
  if (factors.length === 0) return refuseMethod(open, method) ?? refuse('method_not_offered');
  return { ...open, factors, ceremonies: new Ceremonies(context, context.proof.id, 'confirmation', id) };
}

export async function askForTransactionSignature(
  context: SignedInContext,
  id: string,
  method: ConfirmMethod,
): Promise<Outcome<{ options: object }>> {
  const open = await loadSigning(context, id, method);
  if (!open.ok) return open;
  // What is signed depends on the details, and the nonce makes each try a new one.
  const { details } = subjectOf(context, open.confirmation);
  const challenge = createHash('sha256')
    .update(digest(id, details, randomId()))
    .digest('base64url');
  const ceremony = await open.ceremonies.open({ challenge });
  const options = signatureNamed(method).options(context, open.factors, ceremony);
  return options ? { ok: true, options } : refuse('method_not_offered');
}

export async function verifyTransactionSignature(
  context: SignedInContext,
  id: string,
  method: ConfirmMethod,
  { response }: Fields,
): Promise<Outcome> {
  const open = await loadSigning(context, id, method);
  if (!open.ok) return open;
  const signed = { response, takeCeremony: open.ceremonies.take };
  const checked = await signatureNamed(method).check(context, open.factors, signed);
  if (!checked.ok) return checked;

  const outcome = await passCheck(context, open, (draft): Outcome<{ approval: Approval }> => {
    const confirmation = findUndecided(draft, id);
    if (!confirmation) return refuse('confirmation_closed');
    return { ok: true, approval: approve(confirmation, { method, factorId: checked.factor.id }) };
  });
  if (!outcome.ok) return outcome;
  reportApproval(context, 'confirmation_approved', id, outcome.approval);
  return { ok: true };
}
