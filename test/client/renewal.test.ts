import { createPrivateKey } from 'node:crypto';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import { VipClient } from '../../src';
import { startSimulator, type Simulator } from '../../src/simulator';
import { failureOf } from './stub';

let sim: Simulator;
let client: VipClient;
let until2100: string;
let until2101: string;
let refused: string;

const yearInUse = () => client.certificateExpiresAt.getUTCFullYear();

async function logIn() {
  const token = sim.addToken({ state: 'enabled' });
  await client.validate({ credential: token.id, code: token.code() });
}

beforeAll(async () => {
  sim = await startSimulator();
  until2100 = await sim.issueCertificate();
  until2101 = await sim.issueCertificate({ expiresAt: new Date('2101-06-01') });
  refused = await sim.issueCertificate({ refused: true });
});
beforeEach(() => void (client = new VipClient(sim.clientOptions)));
afterEach(() => {
  client.close();
  sim.reset();
});
afterAll(() => sim.close());

test('a certificate that VIP accepts is used on both services, and a call under way finishes', async () => {
  const hold = sim.hold({ operation: 'Validate', times: 1 });
  const underWay = logIn();
  await hold.arrived;
  client.useCertificate({ certificate: refused });

  await client.renewCertificate(until2101);
  hold.release();

  await Promise.all([underWay, logIn()]);
  await client.authenticateCredentials({ credential: sim.addToken({ state: 'enabled' }).id });
  expect(yearInUse()).toBe(2101);
});

test('a certificate that VIP refuses is never used, not even during its trial', async () => {
  const [error] = await Promise.all([failureOf(client.renewCertificate(refused)), logIn()]);
  expect(error).toMatchObject({ code: 'authentication_failed', reasonCode: '4e02' });
  expect(error.message).toContain('the old one stays in use');
  expect(yearInUse()).toBe(2099);
  await logIn();
});

test('the old certificate stays if VIP gives no answer, or the new one does not open', async () => {
  sim.fail('garbage');
  expect((await failureOf(client.renewCertificate(until2100))).kind).toBe('unavailable');
  expect((await failureOf(client.renewCertificate('vip.p12'))).code).toBe('invalid_certificate');
  expect(yearInUse()).toBe(2099);
});

test('a certificate that would break push is refused', async () => {
  sim.fail('6001', { operation: 'GetCredentialInfo', times: 1 });
  expect((await failureOf(client.renewCertificate(until2100))).message).toContain('User Services');
  expect(yearInUse()).toBe(2099);
});

test('an account that has no push can renew', async () => {
  sim.fail('6001', { operation: 'GetCredentialInfo' });
  await client.renewCertificate(until2100);
  expect(yearInUse()).toBe(2100);
});

test('on the secondary site, a validation decides', async () => {
  sim.fail('secondary');
  sim.fail('4e02', { operation: 'Validate', times: 1 });
  expect((await failureOf(client.renewCertificate(until2100))).code).toBe('authentication_failed');
  expect(yearInUse()).toBe(2099);

  await client.renewCertificate(until2100);
  expect(yearInUse()).toBe(2100);
});

test('of renewals that overlap, the last accepted one stays, however slow the first is', async () => {
  const hold = sim.hold({ operation: 'GetServerTime', times: 1 });
  const first = client.renewCertificate(until2101);
  await hold.arrived;
  const later = [refused, until2100, refused].map((each) => client.renewCertificate(each));
  const settled = Promise.allSettled([first, ...later]);
  // This takes as long as the later renewals would, if they did not wait their turn.
  const other = new VipClient(sim.clientOptions);
  await other.renewCertificate(until2100).finally(() => other.close());
  hold.release();

  const outcomes = (await settled).map(({ status }) => status);
  expect(outcomes).toEqual(['fulfilled', 'rejected', 'fulfilled', 'rejected']);
  expect(yearInUse()).toBe(2100);
});

test.each(['GetServerTime', 'GetCredentialInfo'] as const)(
  'closing the client ends a renewal that waits for %s, and the one behind it',
  async (operation) => {
    const hold = sim.hold({ operation });
    const failures = [until2100, until2101].map((each) => failureOf(client.renewCertificate(each)));
    await hold.arrived;
    client.close();
    expect(await Promise.all(failures)).toMatchObject([{ code: 'client_closed' }, { code: 'client_closed' }]);
    expect(yearInUse()).toBe(2099);
  },
);

test('a passphrase opens the key, in the same file or in its own', async () => {
  const certificate = until2100.replace(sim.clientOptions.key, '');
  const encryption = { type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase: 'open' } as const;
  const key = String(createPrivateKey(sim.clientOptions.key).export(encryption));
  expect((await failureOf(client.renewCertificate(certificate + key))).code).toBe('wrong_passphrase');
  await client.renewCertificate(Buffer.from(certificate + key), 'open');
  await client.renewCertificate({ certificate, key }, 'open');
});
