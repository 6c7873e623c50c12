import { createHash } from 'node:crypto';
import { parseObject } from '../../support/json';
import { AdminError } from '../core/admin-error';
import { maskAllButEnd } from '../core/read-input';
import type { CredentialCells, FactorKind } from '../kinds/kind';
import type { CredentialRef, StoredPasskey } from '../records/account';
import { isSoundKey } from './public-key';

/* The passkey as a kind of factor: how it is stored in an account, and written into an export. */

const MAX_ID_BYTES = 1023;
const MAX_HANDLE_BYTES = 64;
const MAX_KEY_BYTES = 2048;
const MAX_COUNTER = 2 ** 32 - 1;
const MAX_TRANSPORTS = 10;

/** Takes only the canonical encoding, so that equal bytes are equal texts. */
function isBase64Url(value: unknown, maxBytes: number): value is string {
  if (typeof value !== 'string' || value === '') return false;
  const bytes = Buffer.from(value, 'base64url');
  return bytes.length <= maxBytes && bytes.toString('base64url') === value;
}

/** Keeps the transports that the browser reported, including names that are newer than this code. */
function readTransports(value: unknown): string[] | undefined {
  if (!Array.isArray(value)) return undefined;
  const isName = (each: unknown): each is string => typeof each === 'string' && /^[a-z-]{1,32}$/.test(each);
  return value.filter(isName).slice(0, MAX_TRANSPORTS);
}

/**
 * What the account stores as a passkey's `credential`: a hash of its ID, behind a prefix that no ID at VIP can have.
 */
const credentialOf = (id: string): string => `passkey:${createHash('sha256').update(id).digest('hex')}`;

/** Gives `undefined` unless every part is valid. */
export function toCredential(
  parts: Partial<Record<keyof StoredPasskey, unknown>>,
): Omit<CredentialRef, 'type'> | undefined {
  const { id, publicKey, rpId, userHandle, counter } = parts;
  if (!isBase64Url(id, MAX_ID_BYTES) || !isBase64Url(userHandle, MAX_HANDLE_BYTES)) return undefined;
  if (!isBase64Url(publicKey, MAX_KEY_BYTES) || !isSoundKey(publicKey)) return undefined;
  if (typeof rpId !== 'string' || !/^[\w.-]{1,253}$/.test(rpId)) return undefined;
  if (typeof counter !== 'number' || !Number.isInteger(counter) || counter < 0 || counter > MAX_COUNTER)
    return undefined;
  const [synced, transports] = [parts.synced === true, readTransports(parts.transports)];
  return {
    credential: credentialOf(id),
    passkey: {
      id,
      publicKey,
      rpId,
      userHandle,
      counter,
      synced,
      transports,
      ...(parts.syncedIsFinal === true && { syncedIsFinal: true }),
    },
  };
}

function toRow(ref: CredentialRef): Partial<CredentialCells> {
  const { id, ...rest } = ref.passkey ?? {};
  return { credential: id ?? '', passkey: JSON.stringify(rest) };
}

function fromRow(row: CredentialCells): Omit<CredentialRef, 'type'> {
  const read = toCredential({ ...parseObject(row.passkey), id: row.credential });
  if (read) return read;
  throw new AdminError(
    'malformed_request',
    'A passkey needs the cells "credential" and "passkey" just as an export wrote them. Users enroll new passkeys themselves.',
  );
}

/** A key on the user's device or security key, which signs only for this site. VIP knows nothing of passkeys. */
export const passkey: FactorKind = {
  identity: ({ type, credential }) => [type, credential],
  hint: ({ credential }) => maskAllButEnd(credential),
  isHintHashed: true,
  spelling: (ref) => ref.passkey?.id ?? ref.credential,
  isOfferedFirst: true,
  maxOwners: 1,
  admin: { fromRow, toRow },
};
