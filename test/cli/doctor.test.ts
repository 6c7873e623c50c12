import { createPrivateKey } from 'node:crypto';
import { lookup } from 'node:dns/promises';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { doctor } from '../../src/cli/doctor';
import { startSimulator, type Simulator } from '../../src/simulator';
import { ca, DAY, issue } from '../client/pki';
import { startStub, userReply, yes } from '../client/stub';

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

test.each([
  { certificate: undefined },
  { passphrase: 'secret' },
  { type: 'fax' },
  { user: ' ' },
  { user: 'x'.repeat(129) },
])('a wrong command line gets the usage: %j', async (flags) => {
  const { exitCode, output } = await run(flags);
  expect(exitCode).toBe(2);
  expect(output).toContain('Usage:');
  expect(sim.calls).toEqual([]);
});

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

describe('--user', () => {
  async function checksOf(flags: Record<string, string | undefined> = {}) {
    const { exitCode, output } = await run({ user: 'ann', ...flags }, '--json');
    const { checks } = JSON.parse(output);
    const [user, ...rest] = checks.slice(checks.findIndex(({ name }) => name === 'user'));
    return { exitCode, user, rest };
  }

  /** The flags for a server that gives a reply which the simulator never would. */
  async function flagsForReply(content: string, status = '0000') {
    const { url } = await startStub((request) =>
      request.operation === 'GetUserInfo'
        ? userReply(request, status, content)
        : yes(request, `<Timestamp>${new Date().toISOString()}</Timestamp>`),
    );
    const { certificate, key } = issue('client');
    const both = file('both.pem', certificate + key);
    return { url, ca: file('stub-ca.pem', ca), certificate: both, key: undefined, user: 'ann' };
  }

  test('shows each credential, and only reads from VIP', async () => {
    const ann = sim.addUser({ id: 'Ann' });
    ann.bind(sim.addToken({ id: 'VSMT12345678', expiresAt: new Date('2099-01-02') }), { name: 'My phone' });
    ann.bind(sim.addToken({ device: 'keyfob' }));
    ann.bind(sim.addPhone({ number: '12025550100' }));
    ann.bind(sim.addToken({ kind: 'signer' }));
    const { exitCode, output } = await run({ user: ' ann ' });
    expect(exitCode).toBe(0);
    expect(output).toMatch(/^ok +user +"Ann" is active, and has 4 credentials\. They can sign in with 3 /m);
    expect(output).toContain(
      'Token •••• 5678 named "My phone"; user active, binding enabled, credential enabled; expires on 2099-01-02; takes pushes. It would be a working factor.',
    );
    expect(output).toMatch(/^ok +factor +Token .*takes no pushes\. It would be a working factor/m);
    expect(output).toMatch(/^ok +factor +SMS •••• 0100; .*It would be a working factor/m);
    expect(output).toMatch(/^ok +factor +Signer .*approve transactions only/m);
    expect(output).not.toMatch(/PIN|temporary code from/);
    expect(new Set(sim.calls.map(({ operation }) => operation))).toEqual(
      new Set(['GetServerTime', 'GetUserInfo', 'GetTokenInformation']),
    );
  });

  test('says why a credential would not work', async () => {
    const ann = sim.addUser({ id: 'ann' });
    ann.bind(sim.addToken(), { state: 'disabled' });
    for (const state of ['disabled', 'locked', 'inactive'] as const) {
      const token = sim.addToken();
      ann.bind(token);
      token.state = state;
    }
    ann.bind(sim.addToken({ expiresAt: new Date(Date.now() - DAY) }));
    ann.bind(sim.addPhone({ number: '19005550100' }));
    ann.bind(sim.addToken({ device: 'authenticator' }));
    ann.bind({ id: 'ann@example.com', type: 'EMAIL_OTP' });

    const { exitCode, user, rest } = await checksOf();
    expect(exitCode).toBe(0);
    expect(user).toMatchObject({ status: 'warning', message: expect.stringContaining('None of them') });
    expect(rest.map(({ data }) => data.cause)).toEqual([
      'disabled',
      'disabled',
      'locked',
      'inactive',
      'expired',
      'not_allowed',
      'uncheckable',
      undefined,
    ]);
    for (const check of rest) expect(check).toMatchObject({ status: 'warning', data: { works: false } });
    expect(rest[0].message).toContain('binding disabled, credential enabled');
    expect(rest.at(-1).message).toMatch(/^Type "EMAIL_OTP".*cannot use this type/);
    expect(JSON.stringify(rest)).not.toContain('example.com');
  });

  test('names the credentials that an account has no room for', async () => {
    sim.addUser({ id: 'ann', credentials: Array.from({ length: 21 }, () => sim.addToken()) });
    const { user, rest } = await checksOf();
    expect(user.data).toMatchObject({ credentials: 21, working: 20 });
    expect(rest.at(-1).message).toContain('left out');
  });

  test.each([
    ['active', 'ok', 'can sign in with 1', undefined, 'A login takes it'],
    ['locked', 'warning', 'Only what the app checks itself', 'user_locked', 'A login takes it'],
    ['disabled', 'warning', 'Nothing signs them in', 'user_blocked', 'does not sign them in'],
  ] as const)(
    'explains a user who is %s, and their temporary code',
    async (state, status, meaning, cause, ofCode) => {
      const code = sim.addUser({ id: 'ann', state, credentials: [sim.addToken()] }).setTemporaryCode();
      const { exitCode, user, rest } = await checksOf();
      expect(exitCode).toBe(0);
      expect(user).toMatchObject({ status, message: expect.stringContaining(meaning) });
      expect(rest[0].data.cause).toBe(cause);
      expect(rest[1]).toMatchObject({ name: 'temporary', message: expect.stringContaining(ofCode) });
      expect(rest[1].message).not.toContain(code);
    },
  );

  test('a user with no credential is a warning, and an unknown one fails', async () => {
    expect(await checksOf()).toMatchObject({
      exitCode: 1,
      user: { status: 'failed', message: expect.stringContaining('no user'), data: { code: 'unknown_user' } },
    });
    sim.addUser({ id: 'ann' });
    expect(await checksOf()).toMatchObject({
      exitCode: 0,
      user: { status: 'warning', message: expect.stringContaining('portalUrl') },
      rest: [],
    });
  });

  test('is skipped if the service fails, and fails if the reply cannot be read', async () => {
    sim.fail('4e02');
    expect((await checksOf()).user.status).toBe('skipped');
    expect(await checksOf(await flagsForReply(''))).toMatchObject({
      exitCode: 1,
      user: { status: 'failed', data: { code: 'invalid_reply' } },
    });
  });

  test('warns of a PIN, and of a state that is new to the package', async () => {
    const reply = '<userStatus>RESTING</userStatus><numBindings>0</numBindings><isPinSet>true</isPinSet>';
    expect(await checksOf(await flagsForReply(reply))).toMatchObject({
      user: { status: 'warning', message: expect.stringContaining('Nothing signs them in') },
      rest: [{ name: 'pin', status: 'warning', message: expect.stringContaining('does not support PINs') }],
    });
  });

  test.each([[[]], [['--json']]])('prints no whole phone number, wherever VIP has it: %j', async (more) => {
    const user = sim.addUser({ id: '12025550100' });
    user.bind(sim.addPhone({ number: '12025550100', type: 'voice' }), { name: '+1 (202) 555-0100' });
    const { output } = await run({ user: user.id }, ...more);
    expect(output).toContain('Voice •••• 0100');
    expect(output).not.toMatch(/555\W*0100/);
  });

  test.each([[[]], [['--json']]])("VIP's text cannot steer the terminal: %j", async (more) => {
    const text = 'odd\u009b2J\u202e\nok';
    const listing = `<userStatus>ACTIVE</userStatus><numBindings>1</numBindings><credentialBindingDetail>
      <credentialId>KEY1</credentialId><credentialType>${text}</credentialType>
      <bindingDetail><friendlyName>${text}</friendlyName></bindingDetail></credentialBindingDetail>`;
    for (const flags of [
      await flagsForReply(listing),
      await flagsForReply(`<detailMessage>${text}</detailMessage>`, '6001'),
    ]) {
      const { output } = await run(flags, ...more);
      expect(output).toContain('odd');
      expect(output).not.toMatch(/[\u009b\u202e]|^ok$/m);
    }
  });
});
