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

/** What an authenticator says of its passkey in each response. */
type Reported = Pick<StoredPasskey, 'counter' | 'synced'>;

/** Gives `undefined` unless the signature is right. */
async function verify(
  response: AuthenticationResponseJSON,
  { id, publicKey }: StoredPasskey,
  expected: Expected,
): Promise<Reported | undefined> {
  if (!isSafeToParse(publicKey, response.response.signature)) return undefined;
  // The library would look at a counter before the signature, and anybody could then raise a false alarm.
  const credential = { id, publicKey: new Uint8Array(Buffer.from(publicKey, 'base64url')), counter: 0 };
  const result = await webAuthn().verifyAuthenticationResponse({ ...expected, response, credential });
  if (!result.verified) return undefined;
  const { newCounter, credentialDeviceType } = result.authenticationInfo;
  return { counter: newCounter, synced: credentialDeviceType === 'multiDevice' };
}

/**
 * Compares a response with the stored passkey, and raises the counter. It is one atomic step, which also finds a
 * passkey that was withdrawn meanwhile.
 */
function compareAndStore(
  context: RequestContext,
  factorId: string,
  { counter, synced }: Reported,
): Promise<'fine' | 'withdrawn' | 'flag_changed' | 'cloned' | 'synced_counter_fell'> {
  return changeAccount(context, ({ factors }) => {
    const passkey = factors.find(({ id, suspended }) => id === factorId && !suspended)?.passkey;
    if (!passkey) return 'withdrawn';
    if (passkey.syncedIsFinal && synced !== passkey.synced) return 'flag_changed';
    // Many authenticators count nothing, and always say 0.
    const hasFallen = passkey.counter > 0 && counter <= passkey.counter;
    // The copies of a synced passkey may each count for themselves. Any other key has been cloned.
    if (hasFallen && !(synced && passkey.synced)) return 'cloned';
    passkey.synced = synced;
    passkey.syncedIsFinal = true;
    if (hasFallen) return 'synced_counter_fell';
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
  const reported = await verify(response, passkey, expected).catch(() => undefined);
  if (!reported) return rejectPasskey(context, 'verification', factor.id);

  const verdict = await compareAndStore(context, factor.id, reported);
  if (verdict === 'withdrawn') return rejectPasskey(context, 'unknown_passkey', factor.id);
  if (verdict === 'flag_changed') return rejectPasskey(context, 'verification', factor.id);
  if (verdict !== 'fine')
    emit(context, 'passkey_counter_fell', { factorId: factor.id, refused: verdict === 'cloned' });
  if (verdict === 'cloned') return rejectPasskey(context, 'counter', factor.id);
  return { ok: true, factor };
}
