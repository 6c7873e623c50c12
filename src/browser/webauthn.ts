import type { Wire } from './wire.js';

// Converted by hand: some password managers break `toJSON`, and some browsers lack the JSON helpers.
const toBytes = (text: string): Uint8Array<ArrayBuffer> =>
  Uint8Array.from(atob(text.replace(/-/g, '+').replace(/_/g, '/')), (character) => character.charCodeAt(0));

const toText = (buffer: ArrayBuffer): string =>
  btoa(String.fromCharCode(...new Uint8Array(buffer)))
    .replace(/\+/g, '-')
    .replace(/\//g, '_')
    .replace(/=/g, '');

const withByteId = (item: { id: string }): object => ({ ...item, id: toBytes(item.id) });

function toJson({ rawId, type, response }: PublicKeyCredential, parts: string[], more?: object): object {
  const texts = parts.flatMap((name) => {
    const bytes = (response as unknown as Record<string, ArrayBuffer | null>)[name];
    return bytes ? [[name, toText(bytes)] as const] : [];
  });
  const id = toText(rawId);
  return { id, rawId: id, type, response: { ...Object.fromEntries(texts), ...more } };
}

/** Has the browser make a passkey. It takes and gives JSON. */
export async function create(options: Wire['PasskeyCreationOptions'], signal?: AbortSignal): Promise<object> {
  const credential = (await navigator.credentials.create({
    signal,
    publicKey: {
      ...options,
      challenge: toBytes(options.challenge),
      user: withByteId(options.user),
      excludeCredentials: options.excludeCredentials.map(withByteId),
    } as PublicKeyCredentialCreationOptions,
  })) as PublicKeyCredential;
  const transports = (credential.response as Partial<AuthenticatorAttestationResponse>).getTransports?.();
  return toJson(credential, ['clientDataJSON', 'attestationObject'], { transports });
}

/** Has the browser use a passkey. It takes and gives JSON. */
export async function get(options: Wire['PasskeyRequestOptions'], signal?: AbortSignal): Promise<object> {
  const credential = (await navigator.credentials.get({
    signal,
    publicKey: {
      ...options,
      challenge: toBytes(options.challenge),
      allowCredentials: options.allowCredentials.map(withByteId),
    } as PublicKeyCredentialRequestOptions,
  })) as PublicKeyCredential;
  return toJson(credential, ['clientDataJSON', 'authenticatorData', 'signature', 'userHandle']);
}
