import { createRequire } from 'node:module';
import { isoCBOR } from '@simplewebauthn/server/helpers';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';
import { parked } from '../support/steps';
import { newDevice, optionsAt, passkeys, usePasskey, withBytes, withPasskey } from './support';

const start = useApps();

/** Watches the parser by which the WebAuthn library reads certificates and ES256 signatures. */
function watchParser() {
  const requireAsLibrary = createRequire(createRequire(import.meta.url).resolve('@simplewebauthn/server'));
  const spy = vi.spyOn(requireAsLibrary('@peculiar/asn1-schema').AsnParser, 'parse');
  onTestFinished(() => spy.mockRestore());
  return spy;
}

describe("the library's ASN.1 parser", () => {
  it("never sees a packed attestation's certificate, and the passkey works", async () => {
    const app = await start({ passkeys });
    const [browser, device, parser] = [await parked(app), newDevice(), watchParser()];
    const made = device.create(await optionsAt(browser, '/vip/enroll/passkey'));
    const statement = new Map<string, any>([
      ['alg', -7],
      ['sig', new Uint8Array(70)],
      ['x5c', [new Uint8Array(6000).fill(0x30)]],
    ]);
    const response = withBytes(made, 'attestationObject', (bytes) => {
      const attestation = isoCBOR.decodeFirst<Map<string, any>>(new Uint8Array(bytes));
      return Buffer.from(isoCBOR.encode(attestation.set('fmt', 'packed').set('attStmt', statement)));
    });

    const reply = await browser.post('/vip/enroll/passkey', { response });
    expect(parser).not.toHaveBeenCalled();
    expect(answer(reply)).toBe('200');

    expect(answer(await usePasskey(await parked(app), device))).toBe('200');
    expect(parser).toHaveBeenCalledOnce();
  });

  it.each([
    ['a long one', Buffer.alloc(6000, 0x30)],
    ['a short one that is not two integers', Buffer.from('3006300430023000', 'hex')],
  ])('never sees a signature that is %s', async (_name, signature) => {
    const app = await start({ passkeys });
    const { device } = await withPasskey(app);
    const [browser, parser] = [await parked(app), watchParser()];
    const response = withBytes(device.get(await optionsAt(browser)), 'signature', () => signature);

    expect(answer(await browser.post('/vip/passkey', { response }))).toBe('422 invalid_passkey');
    expect(parser).not.toHaveBeenCalled();
  });
});
