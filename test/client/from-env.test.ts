import { createPrivateKey } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { afterAll, afterEach, beforeAll, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { VipClient, type VipClientOptions } from '../../src';
import { startSimulator, type Simulator } from '../../src/simulator';
import { failureOf } from './stub';

const PASSPHRASE = 'open SECRET';
const folder = mkdtempSync(join(tmpdir(), 'vip-env-'));
let sim: Simulator;
let variables: Record<string, string>;

function file(name: string, content: string): string {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

function fromEnv(options?: Partial<VipClientOptions>) {
  const client = VipClient.fromEnv(options);
  onTestFinished(() => client.close());
  return client;
}

beforeAll(async () => {
  sim = await startSimulator();
  const { url, certificate, key, ca } = sim.clientOptions;
  const encryption = { type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase: PASSPHRASE } as const;
  variables = {
    VIP_URL: url,
    VIP_CERTIFICATE: file('client.pem', certificate + String(createPrivateKey(key).export(encryption))),
    VIP_CA: file('ca.pem', ca),
    VIP_PASSPHRASE: PASSPHRASE,
  };
});
beforeEach(() => Object.entries(variables).forEach(([name, value]) => vi.stubEnv(name, value)));
afterEach(() => void vi.unstubAllEnvs());
afterAll(async () => {
  await sim.close();
  rmSync(folder, { recursive: true });
});

test('the four variables make a client, whose pushes go to VIP_URL too', async () => {
  const client = fromEnv();
  const token = sim.addToken({ state: 'enabled' });
  await client.validate({ credential: token.id, code: token.code() });
  await client.authenticateCredentials({ credential: token.id });
  expect(sim.pushes).toHaveLength(1);
});

test('an option wins over its variable, unless it is undefined', async () => {
  vi.stubEnv('VIP_PASSPHRASE', 'wrong');
  const client = fromEnv({ passphrase: PASSPHRASE, ca: undefined, requestIdPrefix: 'SHOP' });
  expect((await client.getServerTime()).requestId).toMatch(/^SHOP/);
});

test.each([
  ['VIP_CERTIFICATE', undefined, /VIP_CERTIFICATE is not set\. Set it to the path.*simulator/],
  ['VIP_CERTIFICATE', '', /VIP_CERTIFICATE is not set/],
  ['VIP_CERTIFICATE', PASSPHRASE, /VIP_CERTIFICATE cannot be read \(ENOENT\)\. Check its path/],
  ['VIP_CERTIFICATE', '-----BEGIN SECRET', /VIP_CERTIFICATE holds a file's content, but must be its path/],
  ['VIP_CERTIFICATE', file('empty', ''), /VIP_CERTIFICATE is empty/],
  ['VIP_CERTIFICATE', file('text', 'SECRET'), /VIP_CERTIFICATE cannot be used\. The file is neither PEM/],
  ['VIP_PASSPHRASE', 'wrong SECRET', /does not open the private key\. Set VIP_PASSPHRASE to/],
  ['VIP_PASSPHRASE', undefined, /is needed.*Set VIP_PASSPHRASE to/],
  ['VIP_CA', file('text', 'SECRET'), /VIP_CA must be the path of a file with certificates in PEM/],
  ['VIP_URL', 'https://me:SECRET@127.0.0.1:1', /VIP_URL must be an https URL/],
])('a wrong %s is named with its fix, and no secret is shown (%#)', async (name, value, message) => {
  vi.stubEnv(name, value);
  const error = await failureOf(Promise.resolve().then(() => fromEnv()));
  expect(error.message).toMatch(message);
  expect(inspect(error)).not.toContain('SECRET');
});

test.each(['vip.p12', null, Buffer.from('x')])('%j in place of options is refused', (options) => {
  expect(() => fromEnv(options as never)).toThrow('an object of options');
});
