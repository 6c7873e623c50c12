import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { VipClient, type VipClientOptions } from '../../src';
import { checkPush } from '../../src/cli/doctor-checks';
import { readOptions } from '../../src/client/options';
import { startSimulator } from '../../src/simulator';
import { complaints, describeWithSchema, USER_SERVICES } from '../conformance/schema';

async function setUp(options: Partial<VipClientOptions> = {}) {
  const sim = await startSimulator();
  const client = new VipClient({ ...sim.clientOptions, ...options });
  onTestFinished(() => (client.close(), sim.close()));
  const credential = sim.addToken({ state: 'enabled' }).id;
  const send = () =>
    client.authenticateCredentials({
      credential,
      title: 'Hé',
      text: '<a> & b',
      profile: 'Bank',
      seconds: 30,
    });
  const poll = (transactionId: string) =>
    client.pollPushStatus({ transactionId }).then(
      () => 'approved',
      ({ code }) => code,
    );
  return { sim, client, credential, send, poll };
}

describe('the client of User Services', () => {
  it('resolves a poll only for an approval', async () => {
    const { sim, send, poll } = await setUp();
    const ids = [];
    while (ids.length < 4) ids.push((await send()).transactionId);
    const [approved, denied, mistyped] = sim.pushes;
    expect(approved).toMatchObject({ title: 'Hé', text: '<a> & b', profile: 'Bank' });
    approved.approve();
    denied.deny();
    mistyped.approve('100');
    expect(await Promise.all(ids.map(poll))).toEqual([
      'approved',
      'push_denied',
      'wrong_input',
      'push_waiting',
    ]);
    sim.clock.advance(30_000);
    expect(await Promise.all([ids[3], 'unknown'].map(poll))).toEqual(Array(2).fill('transaction_expired'));
  });

  it.each([
    ['7141', 'wrong_input'],
    ['7140', 'push_waiting'],
  ])('takes 7000 with the detail %s for no yes', async (detail, code) => {
    const { sim, send, poll } = await setUp();
    const { transactionId } = await send();
    vi.spyOn(sim.pushes[0] as any, 'poll').mockReturnValue(['7000', detail]);
    expect(await poll(transactionId)).toBe(code);
  });

  it('takes a bare 0000 for no yes, and never repeats a push that may have left', async () => {
    const { sim, send, poll } = await setUp();
    const { transactionId } = await send();
    const fault = sim.fail('0000');
    expect(await poll(transactionId)).toBe('invalid_reply');
    await expect(send()).rejects.toMatchObject({ code: 'invalid_reply' });
    fault.clear();
    sim.fail('reset', { when: 'after' });
    await expect(send()).rejects.toMatchObject({ outcome: 'unknown' });
    expect(sim.pushes).toHaveLength(2);
  });

  it.each([
    ['locked', 'credential_locked', '4994'],
    ['disabled', 'credential_disabled', '4993'],
    ['inactive', 'credential_inactive', '4996'],
    ['new', 'credential_new', '4995'],
  ] as const)('tells a push to a token that is %s by its state', async (state, code, detail) => {
    const { sim, client } = await setUp();
    sim.assume({ pushRefusesBadState: true });
    await expect(
      client.authenticateCredentials({ credential: sim.addToken({ state }).id }),
    ).rejects.toMatchObject({ code, kind: 'credential', outcome: 'refused', reasonCode: '600d', detail });
  });

  it('takes no refusal of the credential for an outage, and keeps the detail of every refusal', async () => {
    const { sim, send } = await setUp();
    const cases = [
      ['600D', undefined, 'credential_unusable'],
      ['6008', undefined, 'credential_unusable'],
      ['6008', '4993', 'credential_disabled'],
      ['601B', undefined, 'credential_unusable'],
      ['6006', undefined, 'unsupported_credential'],
      ['6009', '49B5', 'credential_unusable'],
      ['6009', '4E11', 'credential_revoked'],
      ['6005', '4994', 'service_error'],
      ['6fff', 'No such thing', 'unknown_reason'],
    ];
    for (const [status, detail, code] of cases) {
      sim.fail(status!, { times: 1, detail });
      const error = await send().catch((thrown) => thrown);
      expect([error.code, error.detail], status).toEqual([code, detail]);
    }
    sim.fail('600b', { detail: 'Not 12025550100' });
    await expect(send()).rejects.toMatchObject({ detail: 'Not ***' });
  });

  it("keeps the detail of a poll's answer, and approves whatever its authnTime", async () => {
    const { sim, client, send, poll } = await setUp();
    const { transactionId } = await send();
    await expect(client.pollPushStatus({ transactionId })).rejects.toMatchObject({ detail: '7140' });
    sim.pushes[0].approve();
    expect(await poll(transactionId)).toBe('approved');
    expect(sim.calls.at(-1)?.reply).toContain('<authnTime>1970-');
  });

  it('takes a numbersChallengeValue that is no number as absent', async () => {
    const { sim, send } = await setUp();
    sim.assume({ pushNumberIsBoolean: true });
    expect((await send()).number).toBeUndefined();
    expect(sim.calls[0].reply).toContain('<numbersChallengeValue>true<');
  });

  it("words the phone's notification, by default with the title", async () => {
    const { sim, client, credential, send } = await setUp();
    await send();
    await client.authenticateCredentials({ credential, title: 'Hé', notification: 'Open the app' });
    expect(sim.pushes.map(({ notification }) => notification)).toEqual(['Hé', 'Open the app']);
  });

  it('goes to the live User Services only beside the live service', () => {
    const hostFor = (options: object) => readOptions({ certificate: 'x', ...options }).userServicesUrl.host;
    expect(hostFor({})).toBe('userservices-auth.vip.symantec.com');
    expect(hostFor({ url: 'https://127.0.0.1:8443' })).toBe('127.0.0.1:8443');
    expect(hostFor({ userServicesUrl: 'https://127.0.0.1:9' })).toBe('127.0.0.1:9');
    expect(() => hostFor({ userServicesUrl: 'http://127.0.0.1' })).toThrow(
      '"userServicesUrl" must be an https URL',
    );
  });

  it('is answered on the phone page, which does not give the number away', async () => {
    const { sim, send, poll } = await setUp();
    const { transactionId, number = '' } = await send();
    const { pushes } = (await (
      await fetch(sim.phoneUrl, { headers: { accept: 'application/json' } })
    ).json()) as any;
    expect(pushes[0].number).toBeUndefined();
    await fetch(`${sim.phoneUrl}approve`, {
      method: 'POST',
      body: new URLSearchParams({ push: transactionId, number }),
    });
    expect(await poll(transactionId)).toBe('approved');
  });

  it('is checked by the doctor, which sends no push', async () => {
    const { sim, client, credential } = await setUp();
    expect(await checkPush(client, credential)).toMatchObject({ status: 'ok', data: { canPush: true } });
    expect(await checkPush(client, sim.addToken({ device: 'keyfob' }).id)).toMatchObject({
      status: 'warning',
    });
    sim.fail('6001');
    expect(await checkPush(client, undefined)).toMatchObject({ status: 'failed' });
    expect(sim.calls.map(({ operation }) => operation)).not.toContain('AuthenticateCredentials');
  });
});

describeWithSchema("conformance to the vendor's XSD of User Services", () => {
  it.each(['1.1', '1.2'] as const)('holds for every request and reply in SOAP %s', async (soapVersion) => {
    const { sim, client, credential, send, poll } = await setUp({
      soapVersion,
      requestIdPrefix: 'a-b',
      authorizerAccountId: 'Acct1',
    });
    const { transactionId } = await send();
    await poll(transactionId);
    sim.pushes[0].approve();
    await poll(transactionId);
    await poll('unknown');
    await client.authenticateCredentials({ credential: 'NOBODY' }).catch(() => undefined);
    sim.assume({ pushRefusesBadState: true });
    await client.authenticateCredentials({ credential: sim.addToken().id }).catch(() => undefined);
    await client.getCredentialInfo({ credential }).catch(() => undefined);
    sim.assume({ infoKnowsUnbound: true });
    await client.getCredentialInfo({ credential });

    const envelopes = sim.calls.flatMap(({ request, reply }) => [request, reply!]);
    // The number is newer than the schema, so the reply that holds it also shows that the validator can say no.
    const withoutNumber = envelopes.map((xml) =>
      xml.replace(/<numbersChallengeValue>.*<\/numbersChallengeValue>/, ''),
    );
    const verdicts = await complaints([envelopes[1], ...withoutNumber], soapVersion, USER_SERVICES);
    expect(verdicts).toEqual([
      expect.stringContaining('numbersChallengeValue'),
      ...Array(16).fill(undefined),
    ]);
  });
});
