import { describe, expect, it } from 'vitest';
import { startSimulator, type Simulator, type TokenOptions } from '../../src/simulator';
import { DAY, MINUTE, NUMBER, RawClient, sms, useSimulator, WRONG } from './raw-client';

let sim: Simulator;
let raw: RawClient;
useSimulator((...started) => ([sim, raw] = started), { lockAfter: 3 });

const info = (fields: object = {}, userId = 'ann') =>
  raw.callUserServices('GetUserInfo', { userId, ...fields });
const authenticate = (otp: string, pin?: string) =>
  raw.callUserServices('AuthenticateUser', { userId: 'ann', pin, otpAuthData: { otp } });
const status = async (otp: string, pin?: string) => (await authenticate(otp, pin)).code;
const validate = ({ id }: { id: string }, OTP: string) => raw.code('Validate', { TokenId: id, OTP });
const push = ({ id }: { id: string }) =>
  raw.callUserServices('AuthenticateCredentials', {
    credentials: { credentialId: id, credentialType: 'STANDARD_OTP' },
    pushAuthData: {},
  });
const all = (body: string, name: string) =>
  [...body.matchAll(new RegExp(`<${name}>([^<]*)<`, 'g'))].map((match) => match[1]);

function annWithTokens(options: TokenOptions = {}) {
  const [token, second] = [sim.addToken(options), sim.addToken()];
  return { token, second, ann: sim.addUser({ id: 'Ann', credentials: [token, second] }) };
}

async function guess(times: number) {
  for (let count = 0; count < times; count++) await status(WRONG);
}

describe('users', () => {
  it('are found in any case, until they are deleted or the simulator is reset', async () => {
    const ann = sim.addUser({ id: 'Ann' });
    expect(sim.user('ANN')).toBe(ann);
    ann.delete();
    expect([(await info()).code, await status(WRONG)]).toEqual(['6003', '6003']);
    const successor = sim.addUser({ id: 'ann' });
    ann.delete();
    expect(sim.user('ann')).toBe(successor);
    sim.reset();
    expect(() => sim.user('ann')).toThrow('no user ann');
  });

  it('enable a new or inactive credential by binding it, and no other', () => {
    const states = ['new', 'inactive', 'disabled', 'locked'] as const;
    const credentials = states.map((state) => sim.addToken({ state }));
    sim.addUser({ id: 'ann', credentials });
    expect(credentials.map(({ state }) => state)).toEqual(['enabled', 'enabled', 'disabled', 'locked']);
  });

  it('keep a number that is added again', async () => {
    sim.addUser({ id: 'ann', credentials: [sim.addPhone({ number: NUMBER })] });
    sim.addPhone({ number: NUMBER, state: 'disabled' });
    expect((await info()).field('credentialStatus')).toBe('DISABLED');
  });

  it("refuse a test's mistakes", () => {
    const stale = sim.addToken();
    sim.reset();
    const { ann, token } = annWithTokens();
    expect(() => sim.addUser({ id: 'ANN' })).toThrow('already has a user');
    expect(() => sim.addUser({ id: '' })).toThrow('1 to 128');
    expect(() => sim.addUser({ id: 'bob', tokens: [] } as any)).toThrow('no option "tokens"');
    expect(() => (ann.state = 'enabled' as any)).toThrow('active, disabled, locked');
    expect(() => (ann.bindings[0].name = '')).toThrow('1 to 125');
    expect(() => ann.bind(token)).toThrow('already bound');
    expect(() => ann.bind(stale)).toThrow('before reset()');
    expect(() => ann.bind({ id: 'VSMB1234', type: 'STANDARD_OTP' })).toThrow('addToken()');
    expect(() => ann.unbind(sim.addToken())).toThrow('not bound');
    expect(() => ann.setTemporaryCode({ expiresAt: new Date(NaN) })).toThrow('valid Date');
    expect(() => sim.setAccountPolicy({ locks: 'token' as any })).toThrow('credential, user');
    expect(() => sim.setAccountPolicy({ lockAfter: 5 } as any)).toThrow('no option "lockAfter"');
  });
});

describe('GetUserInfo', () => {
  it('spells the id as it was stored, and lists no credentials for a new user', async () => {
    sim.addUser({ id: 'Ann' });
    const { code, field } = await info();
    expect([code, field('userId'), field('numBindings')]).toEqual(['0000', 'Ann', '0']);
    expect(sim.calls).toMatchObject([{ operation: 'GetUserInfo', fields: { userId: 'ann' } }]);
  });

  it('reports the three states separately', async () => {
    const { ann, second } = annWithTokens();
    ann.state = 'locked';
    ann.bindings[0].state = 'disabled';
    second.state = 'inactive';
    const { body, field } = await info();
    expect(field('userStatus')).toBe('LOCKED');
    expect(all(body, 'bindStatus')).toEqual(['DISABLED', 'ENABLED']);
    expect(all(body, 'credentialStatus')).toEqual(['ENABLED', 'INACTIVE']);
  });

  it('lists every type, and remembered browsers unless iaInfo is false', async () => {
    const ann = sim.addUser({ id: 'ann', credentials: [sim.addPhone({ number: NUMBER, type: 'voice' })] });
    ann.bind({ id: 'ann@example.com', type: 'EMAIL_OTP' }, { name: 'Mail' });
    ann.bind({ id: 'BROWSER1', type: 'IA' });
    expect(all((await info()).body, 'credentialType')).toEqual(['VOICE_OTP', 'EMAIL_OTP', 'IA']);
    const { body, field } = await info({ iaInfo: false });
    expect(all(body, 'credentialType')).toEqual(['VOICE_OTP', 'EMAIL_OTP']);
    expect([field('numBindings'), field('friendlyName')]).toEqual(['2', 'Mail']);
  });

  it.each([
    ['phone', 'true'],
    ['keyfob', 'false'],
    ['authenticator', 'false'],
    ['desktop', undefined],
  ] as const)('gives the push attribute and expiry of a %s only on request', async (device, canPush) => {
    const expiresAt = new Date('2040-01-01');
    sim.addUser({ id: 'ann', credentials: [sim.addToken({ device, expiresAt })] });
    const { field } = await info({ includePushAttributes: true, includeTokenInfo: true });
    expect([field('Value'), field('ExpirationDate')]).toEqual([canPush, expiresAt.toISOString()]);
    expect((await info({ includePushAttributes: false })).body).not.toMatch(/pushAttributes|tokenInfo/);
  });
});

describe('AuthenticateUser', () => {
  it('names the token that matched, and uses its code up', async () => {
    const { second } = annWithTokens();
    const code = second.code();
    const { field } = await authenticate(code);
    expect([field('credentialId'), field('credentialType')]).toEqual([second.id, 'STANDARD_OTP']);
    const again = await authenticate(code);
    expect([again.code, again.field('detail')]).toEqual(['6009', '49B5']);
  });

  it('needs all three states to be right', async () => {
    const { ann, token, second } = annWithTokens();
    for (const state of ['disabled', 'locked'] as const) {
      ann.state = state;
      expect(await status(token.code())).toBe('601b');
    }
    ann.state = 'active';
    ann.bindings[0].state = 'disabled';
    expect(await status(token.code())).toBe('6009');
    second.state = 'disabled';
    expect(await status(second.code())).toBe('6008');
  });

  it.each(['expire', 'revoke'] as const)('takes no code after %s()', async (end) => {
    const { token } = annWithTokens();
    token[end]();
    expect(await status(token.code())).toBe('6009');
  });

  it('takes a temporary code once, which Validate does not take', async () => {
    const { ann, token } = annWithTokens();
    const code = ann.setTemporaryCode();
    expect((await info()).field('isTempPasswordSet')).toBe('true');
    expect(await validate(token, code)).toBe('49b5');
    const reply = await authenticate(code);
    expect([reply.code, reply.field('credentialId')]).toEqual(['0000', undefined]);
    expect([await status(code), (await info()).field('isTempPasswordSet')]).toEqual(['6009', 'false']);
  });

  it('takes a reusable temporary code until it expires or is cleared', async () => {
    const ann = sim.addUser({ id: 'ann' });
    const code = ann.setTemporaryCode({ oneTime: false, expiresAt: new Date(Date.now() + DAY) });
    expect([await status(code), await status(WRONG), await status(code)]).toEqual(['0000', '6009', '0000']);
    sim.clock.advance(DAY);
    expect(await status(code)).toBe('6008');
    const cleared = ann.setTemporaryCode();
    ann.clearTemporaryCode();
    expect(await status(cleared)).toBe('6008');
  });

  it('can be held and failed like any other operation', async () => {
    const { token } = annWithTokens();
    sim.fail('6005', { operation: 'GetUserInfo', times: 1 });
    const hold = sim.hold({ operation: 'AuthenticateUser' });
    const pending = status(token.code());
    expect(await hold.arrived).toMatchObject({ operation: 'AuthenticateUser', reasonCode: '0000' });
    hold.release();
    expect([await pending, (await info()).code, (await info()).code]).toEqual(['0000', '6005', '0000']);
  });

  it('refuses a request with neither a code nor a PIN', async () => {
    annWithTokens();
    expect((await raw.callUserServices('AuthenticateUser', { userId: 'ann' })).code).toBe('600b');
  });
});

describe('locking', () => {
  it('counts a wrong code against every credential by default, and clears only the winner', async () => {
    const { ann, token, second } = annWithTokens();
    await guess(2);
    await status(token.code());
    await guess(1);
    expect([ann.state, token.state, second.state]).toEqual(['active', 'enabled', 'locked']);
  });

  it("counts one miss for each wrong call under locks: 'user', for every user of the token", async () => {
    sim.setAccountPolicy({ locks: 'user' });
    const { ann, token, second } = annWithTokens();
    const bob = sim.addUser({ id: 'bob', credentials: [second] });
    await guess(1);
    await raw.code('ValidateMultiple', { TokenIds: [token.id, second.id], OTP: WRONG });
    expect([ann.misses, bob.misses]).toEqual([2, 1]);
    await validate(token, token.code());
    expect([ann.misses, bob.misses]).toEqual([0, 1]);
    await raw.code('Synchronize', { TokenId: token.id, OTP1: WRONG, OTP2: WRONG });
    await validate(token, WRONG);
    await validate(token, WRONG);
    expect([ann.state, bob.state, token.state]).toEqual(['locked', 'active', 'enabled']);
    ann.state = 'active';
    expect(ann.misses).toBe(0);
  });

  it.each([
    ['user', 'userStatus', '601b'],
    ['credential', 'credentialStatus', '6008'],
  ] as const)('unlocks a %s only at the first attempt after the time', async (locks, element, refusal) => {
    sim.setAccountPolicy({ locks });
    sim.setAccountPolicy({ unlockAfterMinutes: 30 });
    sim.assume({ timeCodesWorkOnce: true });
    const { token } = annWithTokens();
    await guess(3);
    sim.clock.advance(29 * MINUTE);
    expect(await status(token.code())).toBe(refusal);
    sim.clock.advance(MINUTE);
    expect((await info()).field(element)).toBe('LOCKED');
    expect(await status(token.code())).toBe('0000');
  });

  it('never turns a disabled user into a locked one, whom time would unlock', async () => {
    sim.setAccountPolicy({ locks: 'user', unlockAfterMinutes: 1 });
    const { ann, token } = annWithTokens();
    ann.state = 'disabled';
    for (let count = 0; count < 3; count++) await validate(token, WRONG);
    sim.clock.advance(DAY);
    expect([await status(token.code()), ann.state]).toEqual(['601b', 'disabled']);
  });

  it('returns to the options of startSimulator at a reset', async () => {
    const own = await startSimulator({ requirePin: true });
    const client = new RawClient(own.clientOptions);
    own.setAccountPolicy({ requirePin: false });
    own.reset();
    own.addUser({ id: 'ann' });
    const { field } = await client.callUserServices('GetUserInfo', { userId: 'ann' });
    client.close();
    await own.close();
    expect(field('isPinSet')).toBe('true');
  });
});

describe('what is unknown about the directory', () => {
  it('can have a temporary code pass for a token', async () => {
    sim.assume({ temporaryCodeNamesToken: true });
    const { ann, token } = annWithTokens();
    expect((await authenticate(ann.setTemporaryCode())).field('credentialId')).toBe(token.id);
  });

  it.each([
    [false, NUMBER],
    [true, undefined],
  ])('a sent code with userCodeNeedsOwnSend: %s', async (userCodeNeedsOwnSend, named) => {
    sim.assume({ userCodeNeedsOwnSend });
    sim.addUser({ id: 'ann', credentials: [sim.addPhone({ number: NUMBER })] });
    await raw.call('SendOTP', sms());
    expect((await authenticate(sim.inbox[0].code)).field('credentialId')).toBe(named);
  });

  it.each([
    [false, ['0000', '0000', '6040']],
    [true, ['4993', '4993', '600d']],
  ])('calls by credential ID with credentialCallsHeedUser: %s', async (credentialCallsHeedUser, expected) => {
    sim.assume({ credentialCallsHeedUser });
    const { ann, token } = annWithTokens();
    ann.bind(sim.addPhone({ number: NUMBER }));
    const answers = async () => [
      await validate(token, token.code()),
      await raw.code('SendOTP', sms()),
      (await push(token)).code,
    ];
    expect(await answers()).toEqual(['0000', '0000', '6040']);
    ann.state = 'disabled';
    expect(await answers()).toEqual(expected);
    ann.state = 'active';
    for (const binding of ann.bindings) binding.state = 'disabled';
    expect(await answers()).toEqual(expected);
  });

  it("can have Validate's wrong codes lock the token and spare the user", async () => {
    sim.setAccountPolicy({ locks: 'user' });
    sim.assume({ validateSparesUser: true });
    const { ann, token } = annWithTokens();
    for (let count = 0; count < 3; count++) await validate(token, WRONG);
    expect([ann.misses, token.state]).toEqual([0, 'locked']);
  });

  it("takes an authenticator app's code only by user, and sends it no push", async () => {
    const { token } = annWithTokens({ device: 'authenticator' });
    expect([await validate(token, token.code()), await status(token.code())]).toEqual(['49f2', '0000']);
    expect((await push(token)).field('pushSent')).toBe('false');
    sim.assume({ validateKnowsAuthenticatorApps: true });
    expect(await validate(token, token.code())).toBe('0000');
  });

  it('demands a PIN where the account has them', async () => {
    sim.setAccountPolicy({ requirePin: true });
    const { token } = annWithTokens();
    expect([await status(token.code()), await status(token.code(), '1234')]).toEqual(['601f', '0000']);
    sim.assume({ pinIsOptional: true });
    expect(await status(token.code())).toBe('0000');
  });

  it('has GetCredentialInfo know a credential while it is bound', async () => {
    const { ann, token } = annWithTokens();
    const ask = () =>
      raw.callUserServices('GetCredentialInfo', { credentialId: token.id, credentialType: 'STANDARD_OTP' });
    const { field } = await ask();
    expect([field('numBindings'), field('userId')]).toEqual(['1', 'Ann']);
    ann.unbind(token);
    expect((await ask()).code).toBe('6004');
  });
});
