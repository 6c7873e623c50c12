import { MAX_FACTORS, type Account, type StoredFactor } from '../records/account';

/*
 * A passkey that is removed from an account stays on the user's device. The account remembers it, so that the browser
 * can be told to delete it, and so that the user's next passkey replaces it where the browser cannot.
 */

/** The argument of WebAuthn's `signalUnknownCredential`. */
export interface UnknownCredential {
  rpId: string;
  credentialId: string;
}

/** Edits a draft. It keeps as many passkeys as one reset can remove. */
export function rememberRemovedPasskeys(account: Account, removed: readonly StoredFactor[]): void {
  for (const { passkey } of removed) {
    if (!passkey) continue;
    const { id, rpId, userHandle } = passkey;
    const others = (account.removedPasskeys ?? []).filter((each) => each.id !== id);
    account.removedPasskeys = [...others, { id, rpId, userHandle }].slice(-MAX_FACTORS);
  }
}

/** The random id by which the user's passkeys know the user. A device keeps one passkey for each such id. */
export const userHandleOf = ({ factors, removedPasskeys }: Account): string | undefined =>
  (factors.find(({ passkey }) => passkey)?.passkey ?? removedPasskeys?.at(-1))?.userHandle;

/** The passkeys that a device may delete. One that an import has brought back is left out. */
export const unknownCredentials = ({ factors, removedPasskeys = [] }: Account): UnknownCredential[] =>
  removedPasskeys
    .filter(({ id }) => !factors.some(({ passkey }) => passkey?.id === id))
    .map(({ id, rpId }) => ({ rpId, credentialId: id }));
