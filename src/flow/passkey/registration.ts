import type { RegistrationResponseJSON, VerifiedRegistrationResponse } from '@simplewebauthn/server';
import type { RequestContext } from '../core/context';
import type { Outcome } from '../core/refusal';
import type { CredentialRef, StoredFactor } from '../records/account';
import { Ceremonies, type StoredCeremony } from './ceremonies';
import { toCredential } from './kind';
import { webAuthn } from './library';
import { ALGORITHM_IDS } from './public-key';
import {
  passkeySettings,
  passkeysIn,
  readResponse,
  rejectPasskey,
  toDescriptor,
  type Expected,
} from './read-response';

/* WebAuthn's registration ceremony. */

/**
 * We ask for no attestation, but some devices send one. The library would parse its certificates, which can take
 * seconds, and fetch URLs that they name. So every statement is dropped unread, as a browser may do. The new key stays.
 */
function withoutAttestation(attestationObject: string): string {
  const { decodeAttestationObject, isoBase64URL, isoCBOR } = webAuthn().helpers;
  const sent = decodeAttestationObject(isoBase64URL.toBuffer(attestationObject));
  const bare = new Map<string, Parameters<typeof isoCBOR.encode>[0]>([
    ['fmt', 'none'],
    ['attStmt', new Map()],
    ['authData', sent.get('authData')],
  ]);
  return isoBase64URL.fromBuffer(isoCBOR.encode(bare));
}

async function verify(
  sent: RegistrationResponseJSON,
  expected: Expected,
): Promise<VerifiedRegistrationResponse['registrationInfo']> {
  const attestationObject = withoutAttestation(sent.response.attestationObject);
  const response = { ...sent, response: { ...sent.response, attestationObject } };
  const checks = { ...expected, response, supportedAlgorithmIDs: ALGORITHM_IDS };
  return (await webAuthn().verifyRegistrationResponse(checks)).registrationInfo;
}

/** The options for `navigator.credentials.create`. `factors` are all that the user has. */
export async function registrationOptions(
  context: RequestContext,
  factors: readonly StoredFactor[],
  { challenge, expiresAt, userHandle }: StoredCeremony,
): Promise<object> {
  const { rpId, residentKey, userVerification } = passkeySettings(context);
  const name = await context.userName();
  return {
    challenge,
    timeout: expiresAt - Date.now(),
    rp: { id: rpId, name: context.settings.appName ?? rpId },
    user: { id: userHandle, name, displayName: name },
    pubKeyCredParams: ALGORITHM_IDS.map((alg) => ({ type: 'public-key', alg })),
    // Without this list, a device would replace the user's existing passkey with the new one.
    excludeCredentials: passkeysIn(context, factors).map(toDescriptor),
    authenticatorSelection: { residentKey, requireResidentKey: residentKey === 'required', userVerification },
    attestation: 'none',
  };
}

/** Checks the browser's response, and gives the new passkey as an account stores it. */
export async function verifyRegistration(
  context: RequestContext,
  ceremonies: Ceremonies,
  sent: unknown,
): Promise<Outcome<{ ref: Omit<CredentialRef, 'type'> }>> {
  const opened = await readResponse(context, ceremonies, sent);
  if (!opened.ok) return opened;
  const { credential, ceremony, expected } = opened;
  // The library throws for whatever is wrong with a response, its shape included.
  const made = await verify(credential as unknown as RegistrationResponseJSON, expected).catch(
    () => undefined,
  );
  if (!made || made.credential.id !== credential.id) return rejectPasskey(context, 'verification');

  const stored = toCredential({
    ...made.credential,
    publicKey: Buffer.from(made.credential.publicKey).toString('base64url'),
    rpId: expected.expectedRPID,
    userHandle: ceremony.userHandle,
    synced: made.credentialDeviceType === 'multiDevice',
    syncedIsFinal: true,
  });
  return stored ? { ok: true, ref: stored } : rejectPasskey(context, 'malformed');
}
