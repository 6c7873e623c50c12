import { afterAll, beforeAll, expect, test } from 'vitest';
import { VipClient } from '../../src/client';
import { startSimulator, type Simulator } from '../../src/simulator';

const HOUR = 60 * 60 * 1000;
let sim: Simulator;
let client: VipClient;
const lastCode = () => sim.inbox.at(-1)!.code;
const inHours = (hours: number) => new Date(Math.round(Date.now() / 1000) * 1000 + hours * HOUR);

beforeAll(async () => {
  sim = await startSimulator();
  client = new VipClient({ ...sim.clientOptions, timeout: 50_000 });
});

afterAll(async () => {
  client.close();
  await sim.close();
});

test.each(['1.1', '1.2'] as const)("the server's time, over SOAP %s", async (soapVersion) => {
  const versioned = new VipClient({ ...sim.clientOptions, soapVersion });
  const { time } = await versioned.getServerTime();
  versioned.close();
  expect(Math.abs(time.getTime() - Date.now())).toBeLessThan(HOUR);
});

test("a token's life", async () => {
  const token = sim.addToken();
  const credential = token.id;
  await expect(client.validate({ credential, code: '123456' })).rejects.toMatchObject({
    code: 'credential_new',
  });
  expect(await client.activateToken({ credential, code: token.code() })).toMatchObject({
    sameInitialState: false,
  });
  expect(await client.validate({ credential, code: token.code() })).toMatchObject({
    networkAlert: false,
    category: { movingFactor: 'EVENT' },
  });

  token.drift(40);
  const [code, nextCode] = token.codePair();
  await client.synchronize({ credential, code, nextCode });

  token.state = 'locked';
  await client.checkOtp({ credential, code: token.code() });
  await client.unlockToken({ credential });
  await client.disableToken({ credential, reason: 'Lost' });
  expect(await client.getTokenInformation({ credential })).toMatchObject({
    credentialId: credential,
    type: 'token',
    state: 'disabled',
    reportedReason: 'Lost',
    expiresAt: expect.any(Date),
    lastUpdate: expect.any(Date),
    networkIntelligence: {
      numberOfParties: 1,
      tokenStates: [{ state: 'disabled', total: 1, reasons: { Lost: 1 } }],
    },
  });
  await client.enableToken({ credential });
  await client.deactivateToken({ credential });
  expect(token.state).toBe('inactive');
});

test('one code against several tokens', async () => {
  const tokens = [sim.addToken({ state: 'enabled' }), sim.addToken({ state: 'enabled' })];
  const result = await client.validateMultiple({
    credentials: tokens.map(({ id }) => id),
    code: tokens[1].code(),
  });
  expect(result.credentialId).toBe(tokens[1].id);
});

test.each([
  ['QN08', '01234567', 'NUMERIC'],
  ['QH40', 'ab'.repeat(20), 'HEX'],
] as const)('a %s signer', async (format, challenge, challengeFormat) => {
  const signer = sim.addToken({ state: 'enabled', kind: 'signer', challengeFormat: format });
  const { challengeResponseFormat } = await client.getTokenInformation({ credential: signer.id });
  expect(challengeResponseFormat).toMatchObject({ challengeFormat, challengeLength: challenge.length });
  const result = await client.validateCR({
    credentials: [signer.id],
    challenge,
    response: signer.sign(challenge),
    signing: true,
  });
  expect(result.credentialId).toBe(signer.id);
});

test.each(['sms', 'voice', 'service'] as const)('the life of a credential of type %s', async (type) => {
  const credential = { id: '12025550101', type };
  const registered = await client.register({ credential });
  await client.activateToken({ credential, code: registered.code ?? lastCode() });
  await expect(client.register({ credential })).rejects.toMatchObject({ code: 'already_registered' });

  const sent = await client.sendOtp({ credential, message: 'Code: _OTP_', voice: { language: 'en-US' } });
  expect(sent.code !== undefined).toBe(type === 'service');
  await client.validate({ credential, code: sent.code ?? lastCode() });
  expect(await client.getTokenInformation({ credential })).toMatchObject({ type, state: 'enabled' });
});

test('temporary codes', async () => {
  const credential = sim.addToken({ state: 'disabled' }).id;
  const formFactorOf = async (code: string) =>
    (await client.validate({ credential, code })).category?.formFactor;

  await client.setTemporaryPassword({ credential, password: '000123', expiresAt: inHours(1) });
  const expiresAt = inHours(2);
  await client.setTemporaryPwdExpiration({ credential, expiresAt });
  expect(await client.getTemporaryPwdExpiration({ credential })).toMatchObject({ expiresAt });
  expect(await formFactorOf('000123')).toBe('TMPPWD');

  const { password } = await client.generateTemporaryPassword({ credential, oneTimeUse: true });
  expect(await formFactorOf(password)).toBe('TMPPWD');

  for (const type of ['sms', 'voice'] as const) {
    const gateway = { id: 'bank', password: 'secret' };
    await client.sendTemporaryPassword({ credential, to: { id: '12025550102', type }, gateway });
    expect(sim.inbox.at(-1)?.channel).toBe(type);
    expect(await formFactorOf(lastCode())).toBe('TMPPWD');
  }

  await client.setTemporaryPassword({ credential, password: '' });
  await expect(client.getTemporaryPwdExpiration({ credential })).rejects.toMatchObject({
    code: 'no_temporary_password',
  });
});

test('a transaction confirmed by a sent code', async () => {
  const { transactionId } = await client.deliverTxnOtp({
    to: { id: '12025550103', type: 'sms' },
    code: '0042',
  });
  await expect(client.verifyTxnOtp({ transactionId, code: '0043' })).rejects.toMatchObject({
    code: 'invalid_code',
  });
  await client.verifyTxnOtp({ transactionId, code: lastCode() });
});

test('a transaction confirmed by a call', async () => {
  const call = { phone: '12025550104', template: 'PaymentVerify', params: { amount: 10 } };
  const { transactionId, code } = await client.submitTxnVerification(call);
  await expect(client.pollTxnVerification({ transactionId })).rejects.toMatchObject({
    code: 'call_in_progress',
  });
  sim.ringing[0].answer();
  expect(code).toMatch(/^\d+$/);
  expect(await client.pollTxnVerification({ transactionId })).toMatchObject({ code });

  const second = await client.submitTxnVerification(call);
  sim.ringing[0].fail('busy');
  await expect(client.pollTxnVerification({ transactionId: second.transactionId })).rejects.toMatchObject({
    voiceStatus: 'busy',
  });
});
