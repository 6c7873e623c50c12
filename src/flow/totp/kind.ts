import { hash } from 'node:crypto';
import { AdminError } from '../core/admin-error';
import { SealError } from '../core/keyring';
import { maskAllButEnd } from '../core/read-input';
import { refuse } from '../core/refusal';
import type { Settings } from '../core/settings';
import type { Checked, CredentialCells, FactorKind, Factors, TypedCode } from '../kinds/kind';
import type { CredentialRef } from '../records/account';
import { stepOfCode } from './codes';
import { readSecret } from './uri';

/* The authenticator app as a kind of factor: how it is stored, checked, and written into an export. */

/** Whatever shows a factor's `credential` then shows a hash, and never the secret. */
export const toCredential = (secret: string): Omit<CredentialRef, 'type'> => ({
  credential: `totp:${hash('sha256', secret, 'hex')}`,
  totp: { secret },
});

/** Whether the step has been used is for `tryCode` to say, in its atomic step. */
function check([factor]: Factors, { code, cost }: TypedCode): Checked {
  const step = factor.totp && stepOfCode(factor.totp.secret, code);
  if (step !== undefined) return { ok: true, factor, step };
  // The guess has had its answer, so it counts even if VIP is asked next, and fails.
  cost.isMiss = true;
  return refuse('invalid_code', { field: 'code', factorId: factor.id });
}

const EXPORT_PLACE = 'export';
const SEALED = /^sealed:([^:]*):(.*)$/s;

function toRow({ totp }: CredentialRef, { encryption }: Settings): Partial<CredentialCells> {
  const sealed = totp && encryption?.keyring.seal(totp.secret, EXPORT_PLACE);
  return { credential: sealed ? `sealed:${sealed.keyId}:${sealed.data}` : '' };
}

function fromRow({ credential }: CredentialCells, { encryption }: Settings): Omit<CredentialRef, 'type'> {
  const [, keyId, data] = SEALED.exec(credential) ?? [];
  if (keyId === undefined || data === undefined) return toCredential(readSecret(credential));
  try {
    return toCredential(readSecret(String(encryption?.keyring.open({ keyId, data }, EXPORT_PLACE) ?? '')));
  } catch (error) {
    if (!(error instanceof SealError)) throw error;
    throw new AdminError('malformed_request', `The secret cannot be read: ${error.message}`);
  }
}

/** Any app that scans a QR code and shows six digits, such as Google's or Microsoft's authenticator. */
export const totp: FactorKind = {
  identity: ({ type, credential }) => [type, credential],
  hint: ({ credential }) => maskAllButEnd(credential),
  isHintHashed: true,
  // Each further app makes a guess more likely to fit one of them.
  maxPerUser: 5,
  maxOwners: 1,
  code: {
    name: 'totp',
    isCheckedHere: true,
    check: (_context, factors, typed) => Promise.resolve(check(factors, typed)),
  },
  admin: { fromRow, toRow },
};
