import { describe, expect, it } from 'vitest';
import { bank, confirmationIn, TRANSFER } from '../confirm/bank';
import { directoryUsers, employee, later } from '../directory/support';
import { isOverApi, itOverBoth } from '../support/api';
import { passSeconds } from '../support/clock';
import { answer, callsOf, eventsOf } from '../support/observe';
import { credentials, guess, isRemembered, parked, wrongCode } from '../support/steps';
import { giveAuthenticator, OTHER_SECRET, useTotp } from './authenticator';

const start = useTotp();

const WRONG = '422 invalid_code';

async function setUp(options = {}) {
  const app = await start(options);
  const phone = await giveAuthenticator(app);
  /** Types a code in a new browser. */
  const logIn = async (code: string, more = {}) => answer(await (await parked(app)).verify(code, more));
  return { app, phone, logIn };
}

describe('a code', () => {
  it.each(['browser', 'mobile'] as const)('signs a %s client in while VIP is down', async (kind) => {
    const { app, phone } = await setUp();
    await app.giveToken('alice');
    app.sim.fail('reset');
    expect(await (await app[kind]().signIn('alice', phone)).whoAmI()).toBe('alice');
    expect(app.operations()).toEqual([]);
    expect(eventsOf(app, 'login')).toMatchObject([{ method: 'totp' }]);
  });

  it.each([
    [-2, WRONG],
    [-1, '200'],
    [0, '200'],
    [1, '200'],
    [2, WRONG],
  ])('that is %d steps off gives %s', async (steps, expected) => {
    const { phone, logIn } = await setUp();
    expect(await logIn(phone.code(steps))).toBe(expected);
  });

  it('is taken with the space that apps show in it', async () => {
    const { phone, logIn } = await setUp();
    expect(await logIn(phone.code().replace(/.../, '$& '))).toBe('200');
  });

  it('is not taken twice, or after a later one, for as long as it would be good', async () => {
    const { phone, logIn } = await setUp();
    const [earlier, used] = [phone.code(), phone.code(1)];
    expect([await logIn(used), await logIn(earlier)]).toEqual(['200', WRONG]);
    passSeconds(60);
    expect([await logIn(used), await logIn(phone.code())]).toEqual([WRONG, '200']);
  });

  it('lets in only one of several browsers that send it at once, to two processes', async () => {
    const { app, phone } = await setUp();
    const other = await app.another();
    const browsers = await Promise.all([app, other, app, other].map((each) => parked(each)));
    const answers = await Promise.all(browsers.map(async (each) => answer(await each.verify(phone.code()))));
    expect(answers.sort()).toEqual(['200', WRONG, WRONG, WRONG]);
  });

  it("stays used when the app is removed and imported again, and does not use up another app's", async () => {
    const { app, phone, logIn } = await setUp();
    const second = await giveAuthenticator(app, 'alice', OTHER_SECRET);
    await logIn(phone.code(1));
    await app.vip.admin.remove('alice', phone.factor);
    await giveAuthenticator(app);
    expect([await logIn(phone.code()), await logIn(second.code())]).toEqual([WRONG, '200']);
  });

  it('is tried only on the factor that it names', async () => {
    const { app, phone, logIn } = await setUp();
    const token = await app.giveToken('alice');
    expect(await logIn(phone.code(), { factor: token.factor })).toBe(WRONG);
    expect(await logIn(token.code(), { factor: phone.factor })).toBe(WRONG);
    expect(callsOf(app, 'Validate')).toHaveLength(1);
  });

  it('is still taken after an SMS was sent, and so is the SMS', async () => {
    const { app, phone } = await setUp();
    const factor = await app.givePhone('alice');
    for (const code of [() => phone.code(), app.lastCode]) {
      passSeconds(60);
      const browser = await parked(app);
      await browser.post('/vip/send', { factor });
      expect(answer(await browser.verify(code()))).toBe('200');
    }
    expect(eventsOf(app, 'login').map(({ method }) => method)).toEqual(['totp', 'sms']);
  });

  it('of a suspended app is refused', async () => {
    const { app, phone, logIn } = await setUp();
    await app.giveToken('alice');
    await app.vip.admin.suspend('alice', phone.factor);
    expect(await logIn(phone.code())).toBe(WRONG);
    expect(await logIn(phone.code(), { factor: phone.factor })).not.toBe('200');
    await app.vip.admin.resume('alice', phone.factor);
    expect(await logIn(phone.code())).toBe('200');
  });
});

describe('guesses', () => {
  it("lead to the same wait as a token's, which a right code must sit out too", async () => {
    const { app, phone, logIn } = await setUp();
    await app.giveToken('bob');
    expect(await guess(await parked(app), 7)).toEqual(await guess(await parked(app, 'bob'), 7));
    expect(await logIn(phone.code())).toMatch(/^429/);
    passSeconds(31);
    expect(await logIn(phone.code())).toBe('200');
  });

  it('count even when VIP, which is asked next, fails to answer', async () => {
    const { app, phone, logIn } = await setUp();
    await app.giveToken('alice');
    app.sim.fail('reset');
    expect((await guess(await parked(app), 6)).map((each) => each.slice(0, 3)).join(' ')).toBe(
      '503 503 503 503 503 429',
    );
    expect(await logIn(phone.code())).toMatch(/^429/);
  });

  it('that come at once are not all compared', async () => {
    const { app } = await setUp();
    const browsers = await Promise.all(Array.from({ length: 12 }, () => parked(app)));
    const answers = await Promise.all(browsers.map((each, at) => each.verify(wrongCode(at))));
    expect(answers.filter(({ body }) => body.error === 'invalid_code')).toHaveLength(5);
  });

  it('by a user who always uses the app never lock the VIP token in their drawer', async () => {
    const { app, phone, logIn } = await setUp();
    const token = await app.giveToken('alice');
    for (let day = 0; day < 15; day++) {
      passSeconds(60);
      expect([await logIn(wrongCode(day)), await logIn(phone.code())]).toEqual([WRONG, '200']);
    }
    expect(callsOf(app, 'Validate').length).toBeLessThanOrEqual(5);
    expect(await logIn(token.code(), { factor: token.factor })).toBe('200');
  });
});

describe('an authenticator app', () => {
  it('passes a step-up, in a session and through the API', async () => {
    const { app, phone } = await setUp();
    const browser = await app.browser().signIn('alice', phone);
    passSeconds(30);
    expect((await browser.get('/secret')).status).toBe(403);
    await browser.verify(phone.code());
    expect(answer(await browser.get('/secret'))).toBe('200');

    passSeconds(30);
    const mobile = await app.mobile().signIn('alice', phone);
    passSeconds(30);
    await mobile.stepUp(phone);
    expect(answer(await mobile.post('/secret'))).toBe('200');
  });

  itOverBoth('approves a transaction once, but not with the code that signed in', async () => {
    const { options, handled } = bank();
    const { app, phone } = await setUp(options);
    const browser = await (isOverApi ? app.mobile() : app.browser()).signIn('alice', phone);
    const confirmation = confirmationIn(browser, await browser.post('/transfer', TRANSFER));
    if (!isOverApi) expect((await confirmation.page()).text).toContain('authenticator app');
    expect(answer(await confirmation.verify(phone.code(), phone.factor))).toBe(WRONG);
    expect(answer(await confirmation.verify(phone.code(1), phone.factor))).toBe('200');
    await browser.post('/transfer', TRANSFER);
    await browser.post('/transfer', TRANSFER);
    expect(handled).toMatchObject([{ confirmation: { method: 'totp' } }]);
  });

  itOverBoth('approves nothing where the guard lists other methods', async () => {
    const { options } = bank({ confirm: { methods: ['token'] } });
    const { app, phone } = await setUp(options);
    await app.giveToken('alice');
    const browser = await (isOverApi ? app.mobile() : app.browser()).signIn('alice', phone);
    const confirmation = confirmationIn(browser, await browser.post('/transfer', TRANSFER));
    for (const factor of [phone.factor, undefined])
      expect((await confirmation.verify(phone.code(1), factor)).status).toBeGreaterThan(400);
  });

  it('cannot be listed by a guard while its option is off', async () => {
    const { vip } = await start({ totp: false });
    expect(() => vip.stepUp({ methods: ['totp'] })).toThrow('needs the option totp');
    expect(() => vip.confirm(() => ({}), { methods: ['totp'] })).toThrow('needs the option totp');
  });

  it("serves the 'vip' strategy, and remembers a device", async () => {
    const { app, phone } = await setUp({ rememberDays: 30 });
    const call = () => app.browser().post('/api', { ...credentials('alice'), code: phone.code() });
    expect([(await call()).status, (await call()).status]).toEqual([200, 401]);
    passSeconds(30);
    expect(await isRemembered(await app.browser().signIn('alice', phone, { remember: true }))).toBe(true);
  });

  it.each([
    ['token', 'totp'],
    ['totp', 'token'],
  ])('follows a policy that lists %s and not %s', async (listed, barred) => {
    const { app, phone, logIn } = await setUp({ policy: () => ({ methods: [listed] }) });
    const has = { totp: phone, token: await app.giveToken('alice') };
    expect(await logIn(has[barred].code())).not.toBe('200');
    expect(await logIn(has[barred].code(), { factor: has[barred].factor })).toMatch(/^403/);
    expect(await logIn(has[listed].code())).toBe('200');
  });

  it('still counts as a factor when the option is turned off, so the password alone gets nobody in', async () => {
    const { app, phone } = await setUp();
    const browser = await parked(await app.another({ totp: false, enrollment: 'optional' }));
    expect(answer(await browser.verify(phone.code()))).toBe('409 no_method');
    expect(await browser.whoAmI()).toBeUndefined();
  });

  it("lets in a user whom VIP's directory has locked, but not one whom it has disabled", async () => {
    const { app, phone, logIn } = await setUp({ users: directoryUsers(), directory: {} });
    const { user } = employee(app);
    user.state = 'locked';
    later();
    expect(await logIn(phone.code())).toBe('200');
    user.state = 'disabled';
    passSeconds(30);
    const browser = app.browser();
    await browser.password('alice');
    await browser.verify(phone.code());
    expect(await browser.whoAmI()).toBeUndefined();
  });
});
