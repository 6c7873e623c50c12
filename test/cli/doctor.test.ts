import { createPrivateKey } from 'node:crypto';
import { lookup } from 'node:dns/promises';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { doctor } from '../../src/cli/doctor';
import { startSimulator, type Simulator } from '../../src/simulator';
import { ca, DAY, issue } from '../client/pki';
import { startStub } from '../client/stub';

vi.mock('node:dns/promises', { spy: true });

const folder = mkdtempSync(join(tmpdir(), 'vip-doctor-'));
let sim: Simulator;
let healthy: Record<string, string>;

function file(name: string, content: string): string {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

async function run(flags: Record<string, string | undefined>, ...more: string[]) {
  const lines: string[] = [];
  for (const stream of ['log', 'error'] as const)
    vi.spyOn(console, stream).mockImplementation((line) => lines.push(line));
  const args = Object.entries({ ...healthy, ...flags }).flatMap(([name, value]) =>
    value ? [`--${name}`, value] : [],
  );
  return { exitCode: await doctor.run([...args, ...more]), output: lines.join('\n') };
}

async function report(flags: Record<string, string | undefined> = {}) {
  const { exitCode, output } = await run(flags, '--json');
  const { ok, checks } = JSON.parse(output);
  expect(exitCode).toBe(ok ? 0 : 1);
  return { ok, ...Object.fromEntries(checks.map((check) => [check.name, check])) };
}

beforeAll(async () => {
  sim = await startSimulator();
  const { url, certificate, key, ca } = sim.clientOptions;
  healthy = {
    url,
    certificate: file('cert.pem', certificate),
    key: file('key.pem', key),
    ca: file('ca.pem', ca),
  };
});

afterEach(() => {
  sim.reset();
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

afterAll(async () => {
  await sim.close();
  rmSync(folder, { recursive: true });
});

test('a healthy set-up passes every check, and only reads from VIP', async () => {
  const { exitCode, output } = await run({ credential: sim.addToken({ state: 'enabled' }).id.toLowerCase() });
  expect(exitCode).toBe(0);
  for (const name of ['certificate', 'expiry', 'dns', 'tls', 'service', 'clock', 'credential']) {
    expect(output).toMatch(new RegExp(`^ok +${name} `, 'm'));
  }
  expect(output).toMatch(/latency +A call takes \d+ ms/);
  expect(new Set(sim.calls.map(({ operation }) => operation))).toEqual(
    new Set(['GetServerTime', 'GetTokenInformation']),
  );
});

test('the passphrase comes from VIP_PASSPHRASE', async () => {
  const encrypted = createPrivateKey(sim.clientOptions.key).export({
    type: 'pkcs8',
    format: 'pem',
    cipher: 'aes-256-cbc',
    passphrase: 'open',
  });
  const key = file('encrypted.pem', encrypted as string);
  vi.stubEnv('VIP_PASSPHRASE', 'shut');
  expect(await report({ key })).toMatchObject({
    ok: false,
    certificate: { status: 'failed', fix: expect.stringContaining('VIP_PASSPHRASE') },
    service: { status: 'skipped' },
  });
  vi.stubEnv('VIP_PASSPHRASE', 'open');
  expect((await report({ key })).ok).toBe(true);
});

test('a missing file is named by its flag, with a fix', async () => {
  const { exitCode, output } = await run({ key: join(folder, 'missing.pem') });
  expect(exitCode).toBe(1);
  expect(output).toMatch(
    /failed +certificate +The file given as --key cannot be read \(ENOENT\)\.\n +Fix: Check its path/,
  );
});

test('a certificate near its end is a warning, and one past it a failure', async () => {
  const { url } = await startStub();
  const flagsFor = (until: number) => {
    const { certificate, key } = issue('client', { until });
    return {
      url,
      ca: file('stub-ca.pem', ca),
      certificate: file('both.pem', certificate + key),
      key: undefined,
    };
  };
  expect((await report(flagsFor(Date.now() + 10.5 * DAY))).expiry).toMatchObject({
    status: 'warning',
    data: { daysLeft: 10 },
  });
  expect((await report(flagsFor(Date.now() - DAY))).certificate).toMatchObject({
    status: 'failed',
    data: { code: 'certificate_expired' },
  });
});

test('a name that cannot be looked up fails DNS', async () => {
  vi.mocked(lookup).mockRejectedValueOnce(Object.assign(new Error(), { code: 'ENOTFOUND' }));
  expect(await report()).toMatchObject({
    ok: false,
    dns: { status: 'failed', fix: expect.stringContaining('--proxy') },
    tls: { status: 'skipped' },
  });
});

test('an untrusted server fails TLS', async () => {
  expect((await report({ ca: undefined })).tls).toMatchObject({
    status: 'failed',
    fix: expect.stringContaining('--ca'),
  });
});

test('a certificate that VIP does not accept fails the service', async () => {
  sim.fail('4e02');
  expect(await report()).toMatchObject({
    ok: false,
    tls: { status: 'ok' },
    service: {
      status: 'failed',
      message: expect.stringContaining('4e02'),
      fix: expect.stringContaining('VIP Manager'),
    },
  });
});

test('the secondary site is a warning', async () => {
  sim.fail('secondary');
  expect(await report()).toMatchObject({ ok: true, service: { status: 'warning' } });
});

test('a clock that is far off fails', async () => {
  sim.clock.advance(60 * 60 * 1000);
  expect((await report()).clock).toMatchObject({
    status: 'failed',
    message: expect.stringContaining('behind'),
  });
});

test("a credential's state is shown without its number, and an unknown one fails", async () => {
  sim.addPhone({ number: '12025550100', state: 'disabled' });
  const { ok, credential } = await report({ credential: '+1 202 555 0100', type: 'sms' });
  expect([ok, credential.status, credential.data.state]).toEqual([true, 'warning', 'disabled']);
  expect(JSON.stringify(credential)).not.toContain('5550100');
  expect((await report({ credential: 'VSMT00000000' })).credential.status).toBe('failed');
});

test('the variables of VipClient.fromEnv stand in for flags, and a wrong one is named', async () => {
  vi.stubEnv('VIP_CERTIFICATE', healthy.certificate);
  vi.stubEnv('VIP_CA', healthy.ca);
  vi.stubEnv('VIP_URL', healthy.url);
  expect((await report({ certificate: undefined, ca: undefined, url: undefined })).ok).toBe(true);

  vi.stubEnv('VIP_CA', join(folder, 'missing'));
  vi.stubEnv('VIP_URL', 'http://127.0.0.1:1');
  expect((await report()).ok).toBe(true);
  expect((await run({ ca: undefined })).output).toContain('The file given as VIP_CA cannot be read');
  expect((await run({ url: undefined })).output).toContain('VIP_URL must be an https URL');
});

test.each([{ certificate: undefined }, { passphrase: 'secret' }, { type: 'fax' }])(
  'a wrong command line gets the usage: %j',
  async (flags) => {
    const { exitCode, output } = await run(flags);
    expect(exitCode).toBe(2);
    expect(output).toContain('Usage:');
    expect(sim.calls).toEqual([]);
  },
);

test.each([
  { url: 'localhost:1' },
  { url: 'http://127.0.0.1:1' },
  { proxy: 'socks://127.0.0.1:1' },
  { timeout: 'soon' },
])('a wrong flag is named, and the certificate is not blamed: %j', async (flags) => {
  const { exitCode, output } = await run(flags);
  expect(exitCode).toBe(2);
  expect(output.split('\n')[0]).toContain(`--${Object.keys(flags)[0]}`);
  expect(output).not.toMatch(/failed +certificate/);
});
