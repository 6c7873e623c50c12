import request from 'supertest';
import { describe, expect, it } from 'vitest';
import type { Simulator } from '../../src/simulator';
import { NUMBER, useSimulator, type RawClient } from './raw-client';

let sim: Simulator;
let raw: RawClient;
useSimulator((...started) => ([sim, raw] = started));

const phone = () => request(new URL(sim.phoneUrl).origin);
const post = (path: string, form: object) => phone().post(path).type('form').send(form);
const shownCodes = async () =>
  [...(await phone().get('/')).text.matchAll(/class="(?:code|next)">(\d+)/g)].map((match) => match[1]);
const ring = () =>
  raw.call('SubmitTxnVerification', {
    PhoneNumber: NUMBER,
    VoiceTemplateName: 'Payment',
    'NamedParam name="to"': '&lt;b>Ann',
  });

describe('the phone page', () => {
  it('shows a code that works however often it is reloaded, and then the next', async () => {
    const token = sim.addToken({ state: 'enabled' });
    for (let reload = 0; reload < 15; reload++) await shownCodes();
    for (let login = 0; login < 12; login++) {
      expect(await raw.code('Validate', { TokenId: token.id, OTP: (await shownCodes())[0] })).toBe('0000');
    }
    expect(await raw.code('Validate', { TokenId: token.id, OTP: token.code() })).toBe('0000');
  });

  it('makes a token', async () => {
    const { text } = await post('/tokens', { kind: 'time' }).redirects(1);
    expect(sim.token(/Made the token (\w+)/.exec(text)![1])).toMatchObject({ kind: 'time', state: 'new' });
  });

  it('puts a token out of step, and shows the two codes that bring it back', async () => {
    const { id: TokenId } = sim.addToken({ state: 'enabled', secret: 'ab'.repeat(20) });
    await post('/drift', { token: TokenId }).expect(303);
    const [OTP1, OTP2] = await shownCodes();
    expect(await raw.code('Validate', { TokenId, OTP: OTP1 })).toBe('49b5');
    expect(await raw.code('Synchronize', { TokenId, OTP1, OTP2 })).toBe('0000');
  });

  it('signs a challenge, and keeps the response out of the URL', async () => {
    const signer = sim.addToken({ kind: 'signer' });
    const { text, redirects } = await post('/sign', { token: signer.id, challenge: '1234 5678' }).redirects(
      1,
    );
    expect(text).toContain(`is ${signer.sign('12345678')}`);
    expect(redirects).toEqual([`${sim.phoneUrl}?done`]);
  });

  it('answers and fails calls', async () => {
    const [answered, busy] = [(await ring()).field('TxnId'), (await ring()).field('TxnId')];
    await post('/answer', { call: answered, digits: '2468' }).expect(303);
    await post('/fail', { call: busy, how: 'busy' }).expect(303);
    expect((await raw.call('PollTxnVerification', { TxnId: answered })).field('TxnOTP')).toBe('2468');
    expect(await raw.code('PollTxnVerification', { TxnId: busy })).toBe('4e21');
    await post('/answer', { call: busy, digits: '2468' }).expect(400, /That call is over/);
  });

  it('shows messages and calls as text', async () => {
    await ring();
    await raw.call('DeliverTxnOTP', {
      TxnOTP: '4321',
      'Destination type="SMS"': NUMBER,
      SMSDeliveryInfo: { Message: '&lt;b>_OTP_' },
    });
    const { text } = await phone().get('/');
    expect(text).toContain('&#60;b&#62;4321');
    expect(text).toContain('&#60;b&#62;Ann');
  });

  it('speaks JSON', async () => {
    const { id } = (await post('/tokens', { state: 'enabled' }).accept('json')).body;
    const { body } = await phone().get('/').accept('json');
    expect(body).toMatchObject({
      tokens: [{ id, state: 'enabled', code: sim.token(id).code() }],
      inbox: [],
      ringing: [],
    });
    await post('/tokens', { kind: 'fob' })
      .accept('json')
      .expect(400, { error: 'kind must be one of: event, time, signer.' });
  });

  it('takes no form from another site', async () => {
    await post('/tokens', {}).set('Sec-Fetch-Site', 'cross-site').expect(400);
    expect(await shownCodes()).toEqual([]);
  });
});

describe("the phone page's users", () => {
  const shown = async () => (await phone().get('/').accept('json')).body;

  it('makes a user, and binds a new token to them', async () => {
    await post('/users', { user: ' Ann ' }).expect(303);
    const { id } = (await post('/bind', { user: 'ann', credential: '' }).accept('json')).body;
    expect(await shown()).toMatchObject({
      users: [{ id: 'Ann', state: 'active', bindings: [{ id, type: 'STANDARD_OTP', state: 'enabled' }] }],
      tokens: [{ id, state: 'enabled', users: ['Ann'] }],
      unbound: [],
    });
  });

  it('binds and unbinds a token by its ID, and a number by its type too', async () => {
    const ann = sim.addUser({ id: 'ann' });
    const token = sim.addToken();
    sim.addPhone({ number: NUMBER });
    sim.addPhone({ number: NUMBER, type: 'voice' });
    await post('/bind', { user: 'ann', credential: token.id }).expect(303);
    await post('/bind', { user: 'ann', credential: `VOICE_OTP:${NUMBER}` }).expect(303);
    expect((await shown()).unbound).toEqual([{ id: NUMBER, type: 'SMS_OTP' }]);
    await post('/unbind', { user: 'ann', credential: token.id }).expect(303);
    expect(ann.bindings).toMatchObject([{ credentialId: NUMBER, credentialType: 'VOICE_OTP' }]);
  });

  it.each([
    ['active', 'Disable', 'disabled'],
    ['disabled', 'Enable', 'active'],
    ['locked', 'Unlock', 'active'],
  ] as const)('offers a user who is %s the button %s', async (state, button, expected) => {
    const ann = sim.addUser({ id: 'ann', state });
    const { text } = await phone().get('/');
    const [, value] = new RegExp(`name="state" value="(\\w+)">${button}<`).exec(text)!;
    await post('/user-state', { user: 'ann', state: value }).expect(303);
    expect(ann.state).toBe(expected);
  });

  it('gives a temporary code, and keeps it out of the URL', async () => {
    sim.addUser({ id: 'ann' });
    const { text, redirects } = await post('/temporary-code', { user: 'ann' }).redirects(1);
    const [, otp] = /code of ann is (\d{6})/.exec(text)!;
    const reply = await raw.callUserServices('AuthenticateUser', { userId: 'ann', otpAuthData: { otp } });
    expect([reply.code, redirects]).toEqual(['0000', [`${sim.phoneUrl}?done`]]);
  });

  it('shows ids and names as text', async () => {
    sim.addUser({ id: '"><b>ann' }).bind(sim.addToken(), { name: '<b>Mine' });
    const { text } = await phone().get('/');
    expect(text).toContain('&#60;b&#62;Mine');
    expect(text).not.toContain('<b>');
  });

  it('explains a form that it cannot follow, and changes nothing', async () => {
    sim.addUser({ id: 'ann' });
    const before = await shown();
    await post('/bind', { user: 'bob' }).expect(400, /no such user/);
    await post('/bind', { user: 'ann', credential: 'VSMB0' }).expect(400, /no such credential/);
    await post('/unbind', { user: 'ann' }).expect(400, /no such credential/);
    await post('/users', { user: 'ANN' }).expect(400, /already has a user/);
    await post('/user-state', { user: 'ann', state: 'gone' }).expect(400, /state must be one of/);
    await post('/user-state', { user: 'ann', state: 'disabled' })
      .set('Sec-Fetch-Site', 'cross-site')
      .expect(400);
    expect(await shown()).toEqual(before);
  });
});

describe("the phone page's authenticator app", () => {
  /** The secret of RFC 6238's test vectors. */
  const KEY = 'GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ';
  const add = (uri: string) => post('/authenticator', { uri });
  const entries = async () => (await phone().get('/').accept('json')).body.authenticator;

  it("shows an entry's name, and the RFC's codes by the simulator's clock", async () => {
    sim.clock.set(new Date(1_111_111_080_000));
    await add(` otpauth://totp/Bank:ann?secret=${KEY}&algorithm=sha1&digits=6&period=30\n`).expect(303);
    expect(await entries()).toEqual([
      { id: expect.any(String), name: 'ann', issuer: 'Bank', code: '081804', nextCode: '050471' },
    ]);
    expect(await shownCodes()).toEqual(['081804', '050471']);
    sim.clock.advance(30_000);
    expect((await shownCodes())[0]).toBe('050471');
  });

  it('takes a key in groups and in lower case, and answers with the code', async () => {
    sim.clock.set(new Date(1_234_567_890_000));
    const { body } = await add(KEY.toLowerCase().replace(/.{4}/g, '$& ')).accept('json');
    expect(body.code).toBe('005924');
    expect(await entries()).toMatchObject([{ id: body.id, name: expect.stringMatching(/^Key /) }]);
  });

  it.each([
    ['ann', '', { name: 'ann' }],
    ['Bank%3A%20ann', '', { name: 'ann', issuer: 'Bank' }],
    ['RD:a%3Ab%20%F0%9F%8F%A6', '&issuer=R%26D%3A', { name: 'a:b 🏦', issuer: 'R&D:' }],
  ])('reads the label %s%s', async (label, more, expected) => {
    await add(`otpauth://totp/${label}?secret=${KEY}${more}`).expect(303);
    const [{ name, issuer }] = await entries();
    expect({ name, issuer }).toEqual(expected);
  });

  it('shows names as text, and never the key', async () => {
    const { text } = await add(`otpauth://totp/%3Cb%3EBank:%22%3E%3Cb%3Eann?secret=${KEY}`).redirects(1);
    expect(text).toContain('&#60;b&#62;ann');
    expect(text).not.toContain('<b>');
    expect(text).not.toContain(KEY);
  });

  it.each([
    ['', 'at least 16 characters'],
    ['GEZDGNBV', 'at least 16 characters'],
    [`${KEY}01`, 'only the letters A to Z'],
    [`otpauth://hotp/ann?secret=${KEY}`, 'must begin with otpauth://totp/'],
    [`totp/ann?secret=${KEY}`, 'must begin with otpauth://totp/'],
    ['otpauth://totp/ann', 'lacks the parameter secret'],
    [`otpauth://totp/100%?secret=${KEY}`, 'percent-encoded'],
    [`otpauth://totp/ann?secret=${KEY}&digits=8`, 'only digits=6'],
    [`otpauth://totp/ann?secret=${KEY}&period=60`, 'only period=30'],
    [`otpauth://totp/ann?secret=${KEY}&algorithm=SHA256`, 'only algorithm=SHA1'],
  ])('explains what is wrong with "%s"', async (uri, message) => {
    expect((await add(uri).expect(400)).text).toContain(message);
    expect(await entries()).toEqual([]);
  });

  it('keeps one entry for one key, under the last name that it was given', async () => {
    for (const uri of [KEY, `otpauth://totp/ann?secret=${KEY}`, KEY]) await add(uri).expect(303);
    expect(await entries()).toMatchObject([{ name: 'ann' }]);
  });

  it('holds 50 entries, and has room again when one is removed', async () => {
    for (const first of 'ABCDE')
      for (const second of 'ABCDEFGHIJ') await add(first + second + KEY).expect(303);
    await add(KEY).expect(400, /at most 50 entries/);
    const [{ id: entry }] = await entries();
    await post('/remove-entry', { entry }).expect(303);
    await post('/remove-entry', { entry }).expect(400, /no such entry/);
    await add(KEY).expect(303);
  });

  it('takes no entry from another site, and forgets its entries at reset()', async () => {
    await add(KEY).set('Sec-Fetch-Site', 'cross-site').expect(400);
    expect(await entries()).toEqual([]);
    await add(KEY).expect(303);
    sim.reset();
    expect(await entries()).toEqual([]);
  });
});
