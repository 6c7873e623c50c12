import { COMPLETES, type Channel, type Outcome } from './channel.js';
import { fail, type ClientError } from './failures.js';
import { pageOrigin } from './origins.js';
import { create, get } from './webauthn.js';

/** Browsers give one error for a cancel, a timeout and a missing key. */
const ERROR_BY_NAME: Partial<Record<string, ClientError>> = {
  NotAllowedError: 'passkey_cancelled',
  AbortError: 'passkey_cancelled',
  InvalidStateError: 'passkey_duplicate',
  NotSupportedError: 'passkey_unsupported',
};

/** Browsers hide WebAuthn over plain http, and React Native has none. */
const hasWebAuthn = (): boolean => 'PublicKeyCredential' in globalThis && Boolean(navigator.credentials);

/** Fetches the options, has the device make or use a passkey, and sends its response. */
export const runCeremony = (
  channel: Channel,
  action: 'create' | 'get',
  { signal, ...fields }: { signal?: AbortSignal; label?: string } = {},
): Promise<Outcome> =>
  channel.wait('passkey', signal, async (send, ended) => {
    const { passkeys } = channel.connection.options;
    if (!passkeys && !hasWebAuthn()) return fail('passkey_unsupported');

    // With `origin`, an unlisted site is refused before the device is asked. A native app's origin is not the page's.
    const origin = !passkeys && pageOrigin()?.startsWith('http') ? pageOrigin() : undefined;
    const path = action === 'create' ? '/enroll/passkey' : '/passkey';
    const asked = await send(`${path}/options`, { label: fields.label, origin });
    if (!asked.ok) return asked;
    if (ended.aborted) return fail('aborted');

    let response: unknown;
    try {
      const options = asked.options as never;
      response = passkeys ? await passkeys[action](options) : await { create, get }[action](options, ended);
    } catch (cause) {
      const name = String((cause as Error | undefined)?.name);
      return fail(ERROR_BY_NAME[name] ?? 'passkey_failed', { cause });
    }
    // Some native libraries give `null` for a cancel.
    if (!response) return fail('passkey_cancelled');
    return send(path, { ...fields, response }, COMPLETES);
  });
