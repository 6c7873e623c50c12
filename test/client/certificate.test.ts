import { execFileSync, spawnSync } from 'node:child_process';
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { VipClient } from '../../src/client';
import { ca, DAY, issue, newKey } from './pki';
import { failureOf, identity, LOGIN, startStub, yes } from './stub';

const { certificate, key } = identity;
const passphrase = 'correct horse';
const url = 'https://127.0.0.1:1';
const encrypted = (type: 'pkcs1' | 'pkcs8', cipher: string) =>
  createPrivateKey(key).export({ type, format: 'pem', cipher, passphrase }) as string;
const newStyle = encrypted('pkcs8', 'aes-256-cbc');
const oldStyle = encrypted('pkcs1', 'des-ede3-cbc');
const bag = 'Bag Attributes\n    localKeyID: 01 02\nKey Attributes: <No Attributes>\n';

async function expectToWork(options: object) {
  const { client, seen } = await startStub(undefined, { key: undefined, passphrase, ...options });
  await client.validate(LOGIN);
  expect(seen[0].clientName).toBe('client');
  expect(client.certificateExpiresAt).toEqual(new Date(new X509Certificate(certificate).validTo));
}

async function expectRefusal(options: any, code: string, message: RegExp) {
  const error = await failureOf(() => new VipClient({ url, ...options }));
  expect(error).toMatchObject({ code, kind: 'configuration', outcome: 'not_sent' });
  expect(error.message).toMatch(message);
  expect(inspect(error, { depth: null })).not.toMatch(/horse|MII/);
}

test.each<[string, object]>([
  ['the key first', { certificate: key + certificate }],
  ['the key last, in a Buffer', { certificate: Buffer.from(certificate + newStyle) }],
  ['a key encrypted in the old style', { certificate: certificate + oldStyle }],
  ['Bag Attributes', { certificate: bag + certificate + bag + newStyle }],
  ['CRLF and a BOM', { certificate: `\ufeff${oldStyle}${certificate}`.replaceAll('\n', '\r\n') }],
  ['UTF-16', { certificate: Buffer.from(`\ufeff${certificate}${key}`, 'utf16le') }],
  ['\\n written out', { certificate: JSON.stringify(certificate + oldStyle) }],
  ['spaces for line breaks', { certificate: (certificate + oldStyle).replaceAll('\n', ' ') }],
  ['its authority first', { certificate: ca + certificate + key }],
  ['separate files', { certificate, key: Buffer.from(newStyle) }],
  ['DER and a separate key', { certificate: new X509Certificate(certificate).raw, key }],
])('a certificate with %s works', (_name, options) => expectToWork(options));

test.each<[string, object, string, RegExp]>([
  [
    'a wrong passphrase',
    { certificate: certificate + newStyle, passphrase: 'wrong horse' },
    'wrong_passphrase',
    /does not open/,
  ],
  [
    'a wrong passphrase, old style',
    { certificate, key: oldStyle, passphrase: 'wrong horse' },
    'wrong_passphrase',
    /does not open/,
  ],
  ['no passphrase', { certificate: certificate + newStyle }, 'wrong_passphrase', /passphrase is needed/],
  ['another key', { certificate, key: newKey() }, 'invalid_certificate', /does not match/],
  ['no key', { certificate }, 'invalid_certificate', /no private key/],
  ['only a key', { certificate: key }, 'invalid_certificate', /holds no certificate/],
  [
    'a path',
    { certificate: './certs/vip.p12' },
    'invalid_certificate',
    /"certificate" looks like a file's path/,
  ],
  [
    "a key's path",
    { certificate, key: '/run/secrets/vip_key' },
    'invalid_certificate',
    /"key" looks like a file's path/,
  ],
  ['half a file', { certificate: certificate.slice(0, 300) }, 'invalid_certificate', /cut short/],
  [
    'a damaged certificate',
    { certificate: certificate.replace(/\n.{64}/, ''), key },
    'invalid_certificate',
    /damaged/,
  ],
  ['other text', { certificate: 'Access denied' }, 'invalid_certificate', /neither PEM nor PKCS#12/],
  [
    'an expired certificate',
    issue('old', { until: Date.now() - DAY }),
    'certificate_expired',
    /expired at 2/,
  ],
  ['a certificate of the future', issue('new', { from: Date.now() + DAY }), 'invalid_certificate', /clock/],
])('%s is refused at construction', (_name, options, code, message) => expectRefusal(options, code, message));

describe.skipIf(spawnSync('openssl', ['list', '-providers', '-provider', 'legacy']).status !== 0)(
  'PKCS#12',
  () => {
    const folder = mkdtempSync(join(tmpdir(), 'vip-pkcs12-'));
    afterAll(() => rmSync(folder, { recursive: true }));

    function pkcs12(flags: string[], pem = key + certificate + ca): Buffer {
      const file = join(folder, 'in.pem');
      writeFileSync(file, pem);
      return execFileSync('openssl', [
        'pkcs12',
        '-export',
        '-in',
        file,
        '-passout',
        `pass:${passphrase}`,
        ...flags,
      ]);
    }

    describe.each([
      ['AES', []],
      ['RC2', ['-legacy']],
    ])('with %s', (_name, flags) => {
      test('works', () => expectToWork({ certificate: pkcs12(flags) }));
      test('works in base64', () => expectToWork({ certificate: pkcs12(flags).toString('base64') }));
      test('says what is wrong with it', async () => {
        const file = pkcs12(flags);
        const expired = pkcs12(flags, key + issue('old', { until: Date.now() - DAY }).certificate);
        await expectRefusal(
          { certificate: file, passphrase: 'wrong horse' },
          'wrong_passphrase',
          /does not open/,
        );
        await expectRefusal({ certificate: file }, 'wrong_passphrase', /is needed/);
        await expectRefusal(
          { certificate: file.toString(), passphrase },
          'invalid_certificate',
          /read as text/,
        );
        await expectRefusal(
          { certificate: file.subarray(0, 900), passphrase },
          'invalid_certificate',
          /damaged/,
        );
        await expectRefusal({ certificate: expired, passphrase }, 'certificate_expired', /expired/);
      });
    });
  },
);

test('a renewed certificate serves the next call, while a call under way finishes on the old', async () => {
  let held: () => ServerResponse;
  const stub = await startStub((request, res) => void (held = () => res.end(yes(request))));
  const underWay = stub.client.validate(LOGIN);
  await vi.waitUntil(() => held, 30_000);
  stub.answer = (request) => yes(request);
  await stub.client.validate(LOGIN);

  const until = Date.UTC(new Date().getUTCFullYear() + 2, 0);
  stub.client.useCertificate(issue('renewed', { until }));
  held!();
  await underWay;
  await stub.client.validate(LOGIN);

  expect(stub.seen.map(({ clientName }) => clientName)).toEqual(['client', 'client', 'renewed']);
  expect(stub.client.certificateExpiresAt).toEqual(new Date(until));
  await vi.waitUntil(() => stub.seen[0].socket.destroyed && stub.seen[1].socket.destroyed, 30_000);
});

test('a bad renewal leaves the old certificate in use', async () => {
  const { client, seen } = await startStub();
  expect(() => client.useCertificate(issue('old', { until: Date.now() - DAY }))).toThrow(/expired/);
  await client.validate(LOGIN);
  expect(seen[0].clientName).toBe('client');
});

test('logging the client shows no secret', () => {
  const client = new VipClient({
    certificate,
    key: newStyle,
    passphrase,
    url,
    proxy: 'http://me:horse@127.0.0.1:1',
  });
  expect(inspect(client, { depth: null, showHidden: true }) + JSON.stringify(client)).not.toMatch(
    /horse|MII/,
  );
});

test.each<[object, RegExp]>([
  [{ passPhrase: 'horse' }, /no option "passPhrase". Did you mean "passphrase"/],
  [{ cert: certificate }, /Did you mean "certificate"/],
  [{ timout: 1 }, /Did you mean "timeout"/],
  [{ retries: 1 }, /no option "retries". Use one of: certificate, key/],
  [{ certificate: undefined }, /"certificate" must be the content/],
  [{ passphrase: 1234 }, /"passphrase" must be a string/],
  [{ url: 'http://127.0.0.1' }, /"url" must be an https URL/],
  [{ url: '' }, /"url" must be an https URL/],
  [{ url: `${url}/val/soap` }, /"url" must be the base/],
  [{ ca: 'ca.pem' }, /"ca" must be the content/],
  [{ proxy: 'socks5://me:horse@127.0.0.1' }, /"proxy" must be an http or https URL/],
  [{ timeout: '5000' }, /"timeout" must be a whole number of milliseconds/],
  [{ timeout: 2 ** 31 }, /"timeout"/],
  [{ maxSockets: 0 }, /"maxSockets"/],
  [{ soapVersion: 1.2 }, /"soapVersion" must be the string/],
  [{ requestIdPrefix: 'a b' }, /"requestIdPrefix"/],
  [{ authorizerAccountId: '' }, /"authorizerAccountId"/],
])('wrong options are refused by name: case %#', (options, message) =>
  expectRefusal({ ...identity, ...options }, 'invalid_option', message),
);
