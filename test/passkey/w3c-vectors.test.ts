// The test vectors of W3C Web Authentication Level 3, which may not be copied into this repository.
import { readFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Ceremonies } from '../../src/flow/passkey/ceremonies';
import type { Browser } from '../support/app';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';
import { parked } from '../support/steps';

const { WEBAUTHN_VECTORS } = process.env;
if (!WEBAUTHN_VECTORS)
  process.stderr.write("SKIPPED: the W3C's vectors. Set WEBAUTHN_VECTORS to their JSON file to run them.\n");

const start = useApps();

const REFUSED = '422 invalid_passkey';

const fromHex = (hex: string) => Buffer.from(hex, 'hex').toString('base64url');

/** Has the server choose the vector's challenge, and posts the vector's response. */
async function post(browser: Browser, route: string, name: string, ceremony: string) {
  const pair = JSON.parse(readFileSync(WEBAUTHN_VECTORS!, 'utf8'))[name];
  const parts = Object.entries<string>(pair[ceremony]).map(([part, hex]) => [part, fromHex(hex)]);
  const { challenge, ...response } = Object.fromEntries(parts);
  const { open } = Ceremonies.prototype;
  const spy = vi.spyOn(Ceremonies.prototype, 'open').mockImplementation(function (this: Ceremonies, asked) {
    return open.call(this, { ...asked, challenge });
  });
  await browser.post(`${route}/options`).finally(() => spy.mockRestore());
  const id = fromHex(pair.registration.credential_id);
  return answer(await browser.post(route, { response: { id, rawId: id, type: 'public-key', response } }));
}

async function setUp() {
  const app = await start({ passkeys: { origin: 'https://example.org' } });
  const fetched = vi.spyOn(globalThis, 'fetch').mockRejectedValue(new Error('No request may go out.'));
  onTestFinished(() => {
    const { length } = fetched.mock.calls;
    fetched.mockRestore();
    expect(length).toBe(0);
  });
  return {
    app,
    register: async (name: string) => post(await parked(app), '/vip/enroll/passkey', name, 'registration'),
    authenticate: async (name: string) => post(await parked(app), '/vip/passkey', name, 'authentication'),
  };
}

describe.skipIf(!WEBAUTHN_VECTORS)("the W3C's pair", () => {
  it.each([
    'none-es256',
    'none-es256-long-credential-id',
    'packed-self-es256',
    'packed-es256',
    'packed-rs256',
    'packed-eddsa',
    'tpm-es256',
    'android-key-es256',
    'apple-es256',
    'fido-u2f-es256',
  ])('%s enrolls and logs in', async (name) => {
    const { register, authenticate } = await setUp();
    expect([await register(name), await authenticate(name)]).toEqual(['200', '200']);
  });

  it.each(['none-es256-crossOrigin', 'none-es256-topOrigin'])(
    '%s is refused, in both ceremonies',
    async (name) => {
      const { register, authenticate, app } = await setUp();
      expect(await register(name)).toBe(REFUSED);

      // Nothing signs the client data of an attestation `none`, so the same key can be enrolled from outside a frame.
      const { registration } = JSON.parse(readFileSync(WEBAUTHN_VECTORS!, 'utf8'))[name];
      const browser = await parked(app);
      const { challenge } = (await browser.post('/vip/enroll/passkey/options')).body.options;
      const clientData = JSON.stringify({
        type: 'webauthn.create',
        challenge,
        origin: 'https://example.org',
      });
      const id = fromHex(registration.credential_id);
      const response = {
        clientDataJSON: Buffer.from(clientData).toString('base64url'),
        attestationObject: fromHex(registration.attestationObject),
      };
      const enrolled = await browser.post('/vip/enroll/passkey', {
        response: { id, rawId: id, type: 'public-key', response },
      });

      expect([answer(enrolled), await authenticate(name)]).toEqual(['200', REFUSED]);
    },
  );

  it.each(['packed-es384', 'packed-es512', 'packed-ed448'])('%s is refused for its algorithm', async (name) =>
    expect(await (await setUp()).register(name)).toBe(REFUSED),
  );
});
