import { isRecord, parseObject } from '../../support/json';
import type { RequestContext } from '../core/context';
import { emit } from '../core/events';
import type { PasskeyFault } from '../core/public-types';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import type { PasskeySettings } from '../core/settings';
import type { StoredFactor, StoredPasskey } from '../records/account';
import { Ceremonies, type StoredCeremony } from './ceremonies';
import { isListedOrigin } from './origins';

/* What registration and authentication share. */

/** The passkey routes exist only with the option `passkeys`, so it is set wherever this is called. */
export const passkeySettings = ({ settings }: RequestContext): PasskeySettings =>
  settings.passkeys as PasskeySettings;

/** The user is told only that the passkey failed. The event says why. */
export function rejectPasskey(context: RequestContext, cause: PasskeyFault, factorId?: string): Refusal {
  emit(context, 'passkey_rejected', { cause, factorId });
  return refuse('invalid_passkey');
}

/** What the library checks a response against. */
export interface Expected {
  expectedChallenge: string;
  expectedOrigin: string;
  expectedRPID: string;
  requireUserVerification: boolean;
}

interface OpenedResponse {
  /** The browser's `PublicKeyCredential` as JSON, of which only the client data has been looked at. */
  credential: Record<string, unknown> & { response: Record<string, unknown> };
  ceremony: StoredCeremony;
  expected: Expected;
}

/** Reads a response, which a form sends as text. Its WebAuthn challenge is used up first, so that a failure spends it too. */
export async function readResponse(
  context: RequestContext,
  ceremonies: Ceremonies,
  sent: unknown,
): Promise<Outcome<OpenedResponse>> {
  const credential = typeof sent === 'string' ? parseObject(sent) : sent;
  if (!isRecord(credential) || !isRecord(credential.response)) return rejectPasskey(context, 'malformed');
  const { response } = credential;
  const encoded = typeof response.clientDataJSON === 'string' ? response.clientDataJSON : '';
  const clientData = parseObject(Buffer.from(encoded, 'base64url').toString());
  if (typeof clientData?.challenge !== 'string') return rejectPasskey(context, 'malformed');

  const ceremony = await ceremonies.take(clientData.challenge);
  if (!ceremony) return rejectPasskey(context, 'challenge');

  const settings = passkeySettings(context);
  const { origin } = clientData;
  // The library does not check whether the page was in a cross-origin frame.
  const isFramed = (clientData.crossOrigin ?? false) !== false || clientData.topOrigin !== undefined;
  if (isFramed || typeof origin !== 'string' || !isListedOrigin(settings, origin))
    return rejectPasskey(context, 'origin');

  const expected = {
    expectedChallenge: ceremony.challenge,
    expectedOrigin: origin,
    expectedRPID: settings.rpId,
    requireUserVerification: settings.userVerification === 'required',
  };
  return { ok: true, credential: { ...credential, response }, ceremony, expected };
}

/** The passkeys among these factors that were made for this site's RP ID. No other can answer here. */
export const passkeysIn = (context: RequestContext, factors: readonly StoredFactor[]): StoredPasskey[] =>
  factors.flatMap(({ passkey }) => (passkey?.rpId === passkeySettings(context).rpId ? [passkey] : []));

/** How the options name a passkey to the browser. */
export const toDescriptor = ({ id, transports }: StoredPasskey): object => ({
  type: 'public-key',
  id,
  transports,
});
