import { createHash } from 'node:crypto';
import { digest, randomId } from '../../support/secrets';
import { refuseMethod } from '../access/allowed-methods';
import {
  approveConfirmation,
  liveOptions,
  loadUndecided,
  subjectOf,
  type OpenConfirmation,
} from '../confirm/confirmation';
import type { Fields, SignedInContext } from '../core/context';
import { refuse, type Outcome } from '../core/refusal';
import type { StoredFactor } from '../records/account';
import { authenticationOptions, verifyAuthentication } from './authentication';
import { Ceremonies } from './ceremonies';

/* Approving a transaction by passkey. */

async function openPasskeyConfirmation(
  context: SignedInContext,
  id: string,
): Promise<Outcome<OpenConfirmation & { passkeys: StoredFactor[]; ceremonies: Ceremonies }>> {
  const open = await loadUndecided(context, id);
  if (!open.ok) return open;
  const passkeys = liveOptions(open).flatMap(({ method, factor }) => (method === 'passkey' ? [factor] : []));
  if (passkeys.length === 0) return refuseMethod(open, 'passkey') ?? refuse('method_not_offered');
  return { ...open, passkeys, ceremonies: new Ceremonies(context, context.proof.id, 'confirmation', id) };
}

export async function passkeyConfirmationOptions(
  context: SignedInContext,
  id: string,
): Promise<Outcome<{ options: object }>> {
  const open = await openPasskeyConfirmation(context, id);
  if (!open.ok) return open;
  // The WebAuthn challenge binds the signature to the details. The nonce makes it differ on each try.
  const { details } = subjectOf(context, open.confirmation);
  const challenge = createHash('sha256')
    .update(digest(id, details, randomId()))
    .digest('base64url');
  const options = authenticationOptions(context, open.passkeys, await open.ceremonies.open({ challenge }));
  return options ? { ok: true, options } : refuse('method_not_offered');
}

export async function verifyPasskeyConfirmation(
  context: SignedInContext,
  id: string,
  { response }: Fields,
): Promise<Outcome> {
  const open = await openPasskeyConfirmation(context, id);
  if (!open.ok) return open;
  const checked = await verifyAuthentication(context, open.passkeys, open.ceremonies, response);
  if (!checked.ok) return checked;
  return approveConfirmation(context, open, { method: 'passkey', factorId: checked.factor.id });
}
