import type { AuthenticationResponseJSON } from '@simplewebauthn/server';
import type { RequestContext } from '../core/context';
import { emit } from '../core/events';
import type { Outcome } from '../core/refusal';
import { changeAccount, type StoredFactor, type StoredPasskey } from '../records/account';
import { Ceremonies, type StoredCeremony } from './ceremonies';
import { webAuthn } from './library';
import { isSafeToParse } from './public-key';
import {
  passkeySettings,
  passkeysIn,
  readResponse,
  rejectPasskey,
  toDescriptor,
  type Expected,
} from './read-response';

/* WebAuthn's authentication ceremony, which logins and confirmations share. */

/** Gives the authenticator's counter, if the signature is right. */
async function verify(
  response: AuthenticationResponseJSON,
  { id, publicKey }: StoredPasskey,
  expected: Expected,
): Promise<number | undefined> {
  if (!isSafeToParse(publicKey, response.response.signature)) return undefined;
  // The library would look at a counter before the signature, and anybody could then raise a false alarm.
  const credential = { id, publicKey: new Uint8Array(Buffer.from(publicKey, 'base64url')), counter: 0 };
  const result = await webAuthn().verifyAuthenticationResponse({ ...expected, response, credential });
  return result.verified ? result.authenticationInfo.newCounter : undefined;
}

/** Compares and raises the counter in one atomic step, which also finds a passkey that was withdrawn meanwhile. */
function storeCounter(
  context: RequestContext,
  factorId: string,
  counter: number,
): Promise<'fine' | 'fell' | 'withdrawn'> {
  return changeAccount(context, ({ factors }) => {
    const passkey = factors.find(({ id, suspended }) => id === factorId && !suspended)?.passkey;
    if (!passkey) return 'withdrawn';
    // Many authenticators count nothing, and always say 0.
    if (passkey.counter > 0 && counter <= passkey.counter) return 'fell';
    passkey.counter = counter;
    return 'fine';
  });
}

/** The options for `navigator.credentials.get`. Gives `undefined` if none of the factors is a passkey of this site. */
export function authenticationOptions(
  context: RequestContext,
  factors: readonly StoredFactor[],
  { challenge, expiresAt }: StoredCeremony,
): object | undefined {
  const { rpId, userVerification } = passkeySettings(context);
  const allowCredentials = passkeysIn(context, factors).map(toDescriptor);
  // An empty list would have the browser offer every passkey that it has for the site.
  if (allowCredentials.length === 0) return undefined;
  return { challenge, timeout: expiresAt - Date.now(), rpId, allowCredentials, userVerification };
}

/** Checks the browser's response, and gives the one among `factors` that signed it. */
export async function verifyAuthentication(
  context: RequestContext,
  factors: readonly StoredFactor[],
  ceremonies: Ceremonies,
  sent: unknown,
): Promise<Outcome<{ factor: StoredFactor }>> {
  const opened = await readResponse(context, ceremonies, sent);
  if (!opened.ok) return opened;
  const { credential, expected } = opened;
  const passkey = passkeysIn(context, factors).find(({ id }) => id === credential.id);
  const factor = factors.find((each) => each.passkey === passkey);
  if (!passkey || !factor) return rejectPasskey(context, 'unknown_passkey');
  // A security key may give no handle.
  const isOwnHandle = [undefined, null, '', passkey.userHandle].some(
    (each) => each === credential.response.userHandle,
  );
  if (!isOwnHandle) return rejectPasskey(context, 'unknown_passkey', factor.id);

  const response = credential as unknown as AuthenticationResponseJSON;
  // The library throws for whatever is wrong with a response, its shape included.
  const counter = await verify(response, passkey, expected).catch(() => undefined);
  if (counter === undefined) return rejectPasskey(context, 'verification', factor.id);

  const stored = await storeCounter(context, factor.id, counter);
  if (stored === 'withdrawn') return rejectPasskey(context, 'unknown_passkey', factor.id);
  if (stored === 'fell') {
    // The copies of a synced passkey may each count for themselves. Any other key has been cloned.
    emit(context, 'passkey_counter_fell', { factorId: factor.id, refused: !passkey.synced });
    if (!passkey.synced) return rejectPasskey(context, 'counter', factor.id);
  }
  return { ok: true, factor };
}
