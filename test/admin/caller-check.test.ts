import { describe, expect, it } from 'vitest';
import { MemoryChallengeStore } from '../../src';
import { bank, confirmationIn, TRANSFER } from '../confirm/bank';
import { startDesk, usersTable } from '../help-desk/agent';
import { giveApp, poll, push, until } from '../push/support';
import { startApp, type AppOptions } from '../support/app';
import { passSeconds } from '../support/clock';
import { answer, eventsOf } from '../support/observe';
import { missSlowly, NUMBER, parked, wrongCode } from '../support/steps';

const [PASSED, FAILED, WAITING] = ['passed', 'failed', 'waiting'].map((state) => ({ state }));

async function setUp(options: AppOptions = {}, user = 'alice') {
  const { options: withBank, handled } = bank({
    push: true,
    activityDays: 30,
    routes: ({ app, vip }) =>
      app.get('/fresh', vip.stepUp({ maxAgeSeconds: 0 }), (_req, res) => void res.json({})),
    ...options,
  });
  const app = await startApp(withBank);
  const token = await giveApp(app, user);
  const phone = await app.givePhone(user);
  const desk = app.vip.admin.as('agent');
  const check = (factor: string, code?: string) => desk.checkCaller(user, factor, { code });
  const pushState = () => (passSeconds(2), check(token.factor));
  const start = (factor: string) => desk.startCallerCheck(user, factor);
  return { app, sim: app.sim, admin: app.vip.admin, token, phone, desk, start, check, pushState, handled };
}

describe('a caller is checked', () => {
  it('by a push that says who is asking', async () => {
    const { sim, token, start, pushState } = await setUp();
    const { number } = await start(token.factor);
    const [request] = sim.pushes;
    expect(request).toMatchObject({
      number,
      title: 'Help desk: is this you?',
      text: expect.stringContaining('not a sign-in'),
    });
    expect(await pushState()).toEqual(WAITING);
    request.approve();
    expect([await pushState(), await pushState()]).toEqual([PASSED, PASSED]);
    passSeconds(600);
    expect(await pushState()).toEqual(FAILED);
  });

  it.each([
    ['denied', (request) => request.deny()],
    ['wrong_number', (request) => request.approve('100')],
    ['expired', () => passSeconds(61)],
  ])('and fails when the push ends as %s, which raises no alarm about the password', async (cause, end) => {
    const { app, sim, token, start, pushState } = await setUp();
    await start(token.factor);
    end(sim.pushes[0]);
    expect([await pushState(), await pushState()]).toEqual([FAILED, FAILED]);
    expect(eventsOf(app, 'caller_check_failed')).toMatchObject([{ cause, method: 'push', actor: 'agent' }]);
    expect(eventsOf(app, 'push_denied')).toEqual([]);
  });

  it.each(['sms', 'voice'] as const)('by a code that goes out by %s, once', async (type) => {
    const { app, start, check } = await setUp();
    const factor = await app.givePhone('alice', '12025550101', type);
    expect(await start(factor)).toEqual({});
    expect(await check(factor)).toEqual(WAITING);
    expect(await check(factor, wrongCode())).toEqual(FAILED);
    expect(await check(factor, app.lastCode().replace(/.../, '$& '))).toEqual(PASSED);
    expect(await check(factor, app.lastCode())).toEqual(FAILED);
  });

  it('by a mail, for which the app is given words of its own', async () => {
    const mails: any[] = [];
    const { app, admin, token, start, check } = await setUp({ email: { send: (mail) => mails.push(mail) } });
    const browser = await app.browser().signIn('alice', token);
    await browser.post('/vip/enroll/email', { email: 'alice@example.com' });
    await browser.post('/vip/enroll/confirm', { code: mails[0].code });
    const { id } = (await admin.factors('alice')).find(({ type }) => type === 'email')!;

    await start(id);
    const { code, ...mail } = mails[1];
    expect(mail).toMatchObject({ purpose: 'caller_check', subject: 'Help desk: is this you?' });
    expect(mail.text).toContain(`Your help desk code is ${code}.`);
    expect(await check(id, code)).toEqual(PASSED);
  });

  it("by a token's code, with no start, even if VIP has locked the token", async () => {
    const { app, check } = await setUp();
    const locked = await app.giveToken('alice', { state: 'locked' });
    expect(await check(locked.factor, locked.code())).toEqual(PASSED);
    expect(locked.state).toBe('locked');
  });

  it("in the language of the user's profile", async () => {
    const { sim, token, phone, start } = await setUp({ users: usersTable(), appName: 'Bank' }, '1005');
    await start(token.factor);
    await start(phone);
    expect(sim.pushes[0].title).toBe('Support: Sind Sie das?');
    expect(sim.inbox[0].text).toMatch(/^Bank: Support-Code: \d{6}\. .*nicht zur Anmeldung\.$/);
  });

  it("in English, if the app's own text would not arrive by SMS", async () => {
    const messages = { de: { 'caller_check.sms': '☎ {code}' } };
    const { sim, phone, start } = await setUp({ users: usersTable(), messages }, '1005');
    await start(phone);
    expect(sim.inbox[0].text).toMatch(/^Help desk code: \d{6}\./);
  });

  it('for one agent only', async () => {
    const { app, sim, admin, token, phone, start } = await setUp();
    const other = admin.as('agent-2');
    await start(phone);
    expect(await other.checkCaller('alice', phone, { code: app.lastCode() })).toEqual(FAILED);
    await start(token.factor);
    sim.pushes[0].approve();
    expect(await other.checkCaller('alice', token.factor)).toEqual(FAILED);
  });

  it('and the user finds it in their activity, but not who asked or why', async () => {
    const { app, admin, token, phone } = await setUp();
    const desk = admin.as('agent', { note: 'T-17' });
    await desk.startCallerCheck('alice', phone);
    await desk.checkCaller('alice', phone, { code: wrongCode() });
    await desk.checkCaller('alice', phone, { code: app.lastCode() });

    const browser = await app.browser().signIn('alice', token);
    const { text } = await browser.page('/vip/activity');
    expect(text).toMatch(/Caller passed.*Caller failed.*Check sent/s);
    expect(text + (await browser.get('/vip/activity')).text).not.toMatch(/T-17|agent/);
  });
});

describe("the help desk's push", () => {
  it('keeps other pushes away for as long as it is on the phone, whatever the agent does next', async () => {
    const { app, sim, admin, token, phone, start, check, pushState } = await setUp();
    await start(token.factor);
    await start(phone);
    expect(answer(await push(await parked(app)))).toBe('429 send_too_soon');
    expect(await check(phone, app.lastCode())).toEqual(PASSED);
    await admin.revokeSessions('alice');
    expect(answer(await push(await parked(app)))).toBe('429 send_too_soon');

    sim.pushes[0].approve();
    expect(await pushState()).toEqual(FAILED);
    expect(answer(await push(await parked(app)))).toBe('200');
  });

  it('is reported as denied with nobody asking, and after a code has passed', async () => {
    const { app, sim, admin, token, check } = await setUp();
    await admin.as('agent', { note: 'T-17' }).startCallerCheck('alice', token.factor);
    expect(await check(token.factor, token.code())).toEqual(PASSED);
    sim.pushes[0].deny();
    await until(() => eventsOf(app, 'caller_check_failed').length);
    expect(eventsOf(app, 'caller_check_failed')).toMatchObject([
      { cause: 'denied', actor: 'agent', note: 'T-17' },
    ]);
    expect(await check(token.factor)).toEqual(FAILED);
  });
});

describe("a caller's check takes no", () => {
  it('suspended factor, nor one that VIP Manager has disabled', async () => {
    const { app, admin, phone, start, check } = await setUp({ sharedAccount: true });
    const [suspended, disabled] = [
      await app.giveToken('alice'),
      await app.giveToken('alice', { state: 'disabled' }),
    ];
    await admin.suspend('alice', suspended.factor);
    await admin.suspend('alice', phone);
    for (const call of [
      () => check(suspended.factor, suspended.code()),
      () => check(disabled.factor, disabled.code()),
      () => start(phone),
    ])
      await expect(call()).rejects.toMatchObject({ code: 'factor_unusable' });
  });

  it('temporary code, and leaves that working', async () => {
    const { app, admin, token, check } = await setUp();
    const { code } = await admin.temporaryCode('alice', token.factor);
    expect(await check(token.factor, code)).toEqual(FAILED);
    expect(answer(await (await parked(app)).verify(code))).toBe('200');
  });

  it('code of a token that was suspended while VIP was checking it', async () => {
    const { app, admin, token, check } = await setUp({ sharedAccount: true });
    const { checkOtp } = app.client;
    app.client.checkOtp = async (args) => {
      await admin.suspend('alice', token.factor);
      return checkOtp.call(app.client, args);
    };
    expect(await check(token.factor, token.code())).toEqual(FAILED);
  });

  it('push or code from before a revocation, and no old code', async () => {
    const { app, sim, admin, token, phone, start, check, pushState } = await setUp();
    await start(token.factor);
    sim.pushes[0].approve();
    await admin.revokeSessions('alice');
    expect(await pushState()).toEqual(FAILED);
    await start(phone);
    passSeconds(601);
    expect(await check(phone, app.lastCode())).toEqual(FAILED);
  });

  it('signer, and sends no push to a key fob', async () => {
    const { app, start } = await setUp();
    for (const options of [{ kind: 'signer' }, { device: 'keyfob' }] as const)
      await expect(start((await app.giveToken('alice', options)).factor)).rejects.toMatchObject({
        code: 'no_method',
      });
  });
});

/** The user at a login, a step-up or a confirmation. `isThrough` says whether it has been passed. */
const PLACES = {
  async login({ app }) {
    const browser = await parked(app);
    return {
      browser,
      url: '/vip',
      pollUrl: '/vip/push',
      isThrough: async () => (await browser.whoAmI()) === 'alice',
    };
  },
  async 'step-up'({ app, token }) {
    const browser = await app.browser().signIn('alice', token);
    await browser.get('/fresh');
    const isThrough = async () => eventsOf(app, 'step_up').length > 0;
    return { browser, url: '/vip', pollUrl: '/vip/push', isThrough };
  },
  async confirmation({ app, token }) {
    const browser = await app.browser().signIn('alice', token);
    const { url, read } = confirmationIn(browser, await browser.post('/transfer', TRANSFER));
    return { browser, url, pollUrl: url, isThrough: async () => (await read()).state === 'approved' };
  },
};

describe.each(Object.entries(PLACES))('the help desk and a %s', (_name, open) => {
  it("take none of each other's texted codes, and void none", async () => {
    const site = await setUp();
    const { app, phone, start, check } = site;
    const { browser, url, isThrough } = await open(site);
    await browser.post(`${url}/send`, { factor: phone });
    const own = app.lastCode();
    await start(phone);
    const desks = app.lastCode();

    expect(answer(await browser.post(`${url}/verify`, { code: desks, factor: phone }))).toBe(
      '422 invalid_code',
    );
    expect([await isThrough(), await check(phone, own)]).toEqual([false, FAILED]);
    await browser.post(`${url}/verify`, { code: own, factor: phone });
    expect([await isThrough(), await check(phone, desks)]).toEqual([true, PASSED]);
  });

  it("spend a token's code for each other, even if VIP would take it twice", async () => {
    const site = await setUp();
    const { app, check } = site;
    const { browser, url, isThrough } = await open(site);
    // VIP takes every code from here on.
    app.client.checkOtp = async () => ({ category: undefined });
    app.client.validate = async () => ({ networkAlert: false, category: undefined });
    const { factor } = site.token;

    expect(await check(factor, '111111')).toEqual(PASSED);
    expect(answer(await browser.post(`${url}/verify`, { code: '111111', factor }))).toBe('422 invalid_code');
    await browser.post(`${url}/verify`, { code: '222222', factor });
    expect([await isThrough(), await check(factor, '222222')]).toEqual([true, FAILED]);
  });

  it("take none of each other's pushes, and never have two on the phone that count", async () => {
    const site = await setUp();
    const { sim, token, start, pushState } = site;
    const { browser, url, pollUrl, isThrough } = await open(site);
    const sendOwn = () => browser.post(`${url}/push`, { factor: token.factor });
    await sendOwn();
    await start(token.factor);
    const [own, desks] = sim.pushes;
    expect(answer(await sendOwn())).toBe('429 send_too_soon');

    own.approve();
    expect(await pushState()).toEqual(WAITING);
    desks.approve();
    expect(await pushState()).toEqual(PASSED);
    await poll(browser, pollUrl);
    expect(await isThrough()).toBe(false);

    await sendOwn();
    sim.pushes.at(-1)!.approve();
    await poll(browser, pollUrl);
    expect(await isThrough()).toBe(true);
  });
});

describe("the limits of a caller's check", () => {
  it('are not used up by somebody who has the password', async () => {
    const { app, sim, token, phone, start, check, pushState } = await setUp({ limits: { sendsPerHour: 2 } });
    const thief = await parked(app);
    for (let round = 0; round < 4; round++) {
      await thief.post('/vip/send', { factor: phone });
      await push(thief);
      passSeconds(61);
    }
    expect([answer(await thief.post('/vip/send', { factor: phone })), answer(await push(thief))]).toEqual(
      Array(2).fill('429 too_many_sends'),
    );
    await start(phone);
    expect(await check(phone, app.lastCode())).toEqual(PASSED);

    await missSlowly(app, 'alice', 7);
    expect(await check(token.factor, token.code())).toEqual(PASSED);
    await start(token.factor);
    sim.pushes.at(-1)!.approve();
    expect(await pushState()).toEqual(PASSED);
  });

  it("stop parallel guesses, and neither lock the token nor hold up the user's login", async () => {
    const { app, admin, token, check } = await setUp({ limits: { attempts: 12 } });
    const guesses = await Promise.allSettled(
      Array.from({ length: 30 }, (_, n) =>
        admin.as(`agent-${n}`).checkCaller('alice', token.factor, { code: wrongCode(n) }),
      ),
    );
    expect(guesses.filter(({ status }) => status === 'fulfilled')).toHaveLength(12);
    await admin.clearLockout('alice');
    await expect(check(token.factor, wrongCode())).rejects.toMatchObject({
      code: 'too_many_attempts',
      retryAfter: expect.any(Number),
    });
    expect(await (await app.browser().signIn('alice', token)).whoAmI()).toBe('alice');
  });

  it("pass for no check of the user's own: the wait after wrong codes goes on", async () => {
    const { app, token, check } = await setUp();
    await missSlowly(app, 'alice', 6);
    expect(await check(token.factor, token.code())).toEqual(PASSED);
    expect(answer(await (await parked(app)).verify(token.code()))).toBe('429 too_many_attempts');
  });

  it('cap codes and pushes', async () => {
    const { sim, token, phone, start } = await setUp({ limits: { sendsPerHour: 2 } });
    for (const factor of [phone, token.factor]) {
      await start(factor);
      await expect(start(factor)).rejects.toMatchObject({ code: 'send_too_soon' });
      passSeconds(61);
      await start(factor);
      passSeconds(61);
      await expect(start(factor)).rejects.toMatchObject({ code: 'too_many_sends' });
    }
    expect(sim.inbox.map(({ to }) => to)).toEqual([NUMBER, NUMBER]);
  });

  it('count nothing during an outage', async () => {
    const { app, token, start, check } = await setUp({ limits: { attempts: 1, sendsPerHour: 1 } });
    app.sim.fail('soap_fault', { operation: 'CheckOTP', times: 1 });
    app.sim.fail('6005', { operation: 'AuthenticateCredentials', times: 1 });
    await expect(check(token.factor, token.code())).rejects.toMatchObject({ name: 'VipError' });
    await expect(start(token.factor)).rejects.toMatchObject({ name: 'VipError' });
    expect(await check(token.factor, token.code())).toEqual(PASSED);
    await start(token.factor);
  });
});

describe('a check', () => {
  it('counts at no other instance that shares the store', async () => {
    const challenges = new MemoryChallengeStore();
    const here = await setUp({ challenges, name: 'a' });
    const there = await startDesk({ challenges, name: 'b' }, { callerCheck: 'required' });
    await there.app.giveToken('alice');
    expect(await here.check(here.token.factor, here.token.code())).toEqual(PASSED);
    expect((await (await there.agent.find('alice')).click('Reset')).text).toContain(
      'must pass a check first',
    );
  });

  it('by a call ends, and is refused, once that number is suspended for SMS', async () => {
    const { app, admin, phone, start, check } = await setUp();
    const voice = await app.givePhone('alice', NUMBER, 'voice');
    await start(voice);
    expect(await check(voice, app.lastCode())).toEqual(PASSED);
    await admin.as('colleague').suspend('alice', phone, { reason: 'Stolen' });
    await expect(start(voice)).rejects.toMatchObject({ code: 'factor_unusable' });
    await admin.resume('alice', phone);
    expect(await check(voice)).toEqual(FAILED);
  });

  it.each(['a login', 'the same agent'])(
    'ends when a send for %s shows that the carrier has given the number up',
    async (sender) => {
      const { app, admin, phone, start, check } = await setUp();
      await start(phone);
      expect(await check(phone, app.lastCode())).toEqual(PASSED);
      passSeconds(61);
      app.sim.fail('4e17', { times: 1, ...(sender !== 'a login' && { operation: 'DeliverTxnOTP' }) });
      if (sender === 'a login') await (await parked(app)).post('/vip/send', { factor: phone });
      else await expect(start(phone)).rejects.toThrow();
      expect((await admin.factors('alice')).find(({ id }) => id === phone).suspended).toBe(true);

      await app.vip.admin.as('agent').resume('alice', phone);
      expect(await check(phone)).toEqual(FAILED);
    },
  );

  it('by a denied push is listed with no method, since pages show that method as "Approved in the app"', async () => {
    const { sim, admin, token, start, pushState } = await setUp();
    await start(token.factor);
    sim.pushes[0].deny();
    expect(await pushState()).toEqual(FAILED);
    const { events } = await admin.activity('alice');
    expect(events.slice(0, 2).map(({ type, method }) => [type, method])).toEqual([
      ['caller_check_failed', undefined],
      ['caller_check_sent', undefined],
    ]);
  });

  it('is not listed as failed when VIP could not say how the push ended', async () => {
    const { app, sim, admin, token, start, pushState } = await setUp();
    await start(token.factor);
    sim.fail('reset');
    passSeconds(61);
    expect(await pushState()).toEqual(FAILED);
    expect(eventsOf(app, 'caller_check_failed')).toMatchObject([{ cause: 'unavailable' }]);
    expect((await admin.activity('alice')).events[0].type).toBe('caller_check_sent');
  });
});

describe("a token's code that an agent has heard", () => {
  it.each(['token', 'phone'])(
    'signs nobody in if the agent took it for a code of another %s',
    async (other) => {
      const { app, token, phone, start, check } = await setUp();
      const second = await app.giveToken('alice');
      const code = second.code();
      await start(phone);
      expect(await check(other === 'phone' ? phone : token.factor, code)).toEqual(FAILED);
      const login = await parked(app);
      expect(answer(await login.verify(code, { factor: second.factor }))).toBe('422 invalid_code');
    },
  );

  it.each<[string, (desk: Awaited<ReturnType<typeof setUp>>, code: string) => Promise<unknown>]>([
    ['for a phone that was sent nothing', ({ check, phone }, code) => check(phone, code)],
    ['to unlock another token', ({ desk, token }, code) => desk.unlock('alice', token.factor, { code })],
    [
      'beside a mistyped next code',
      ({ desk, token }, code) => desk.checkCaller('alice', token.factor, { code, nextCode: '12345' }),
    ],
    [
      'after a mistyped first code, to unlock a token',
      ({ desk, token }, nextCode) => desk.unlock('alice', token.factor, { code: '12345', nextCode }),
    ],
  ])('signs nobody in if it was entered %s', async (_how, enter) => {
    const desk = await setUp();
    const second = await desk.app.giveToken('alice');
    const code = second.code();
    await enter(desk, code).catch(() => undefined);
    const login = await parked(desk.app);
    expect(answer(await login.verify(code, { factor: second.factor }))).toBe('422 invalid_code');
  });

  it('still passes once the agent has chosen the right token', async () => {
    const { app, token, check } = await setUp();
    const second = await app.giveToken('alice');
    const code = second.code();
    expect([await check(token.factor, code), await check(second.factor, code)]).toEqual([FAILED, PASSED]);
  });

  it('unlocks nothing once it has passed a check', async () => {
    const { app, desk, check } = await setUp();
    // VIP takes a time-based code again while it is current.
    const token = await app.giveToken('alice', { kind: 'time' });
    const code = token.code();
    expect(await check(token.factor, code)).toEqual(PASSED);
    token.state = 'locked';
    await expect(desk.unlock('alice', token.factor, { code })).rejects.toMatchObject({
      code: 'invalid_code',
    });
    expect(token.state).toBe('locked');
  });
});
