import { describe, expect, it } from 'vitest';
import { usePasskey } from '../passkey/support';
import { poll, push } from '../push/support';
import { passSeconds } from '../support/clock';
import { answer, callsOf, eventsOf } from '../support/observe';
import { afterPassword, credentials, guess, NUMBER, parked, strangerGuesses, WRONG } from '../support/steps';
import { employee, factorOf, factorsIn, later, useDirectory, withOwnWaysIn } from './support';

const start = useDirectory();

describe.each([
  ['disabled at VIP', 'disabled', ({ user }: any) => (user.state = 'disabled')],
  ['deleted at VIP', 'deleted', ({ user }: any) => user.delete()],
  ['left without a vipUserId', 'unlinked', ({ app }: any) => app.users.vipIds.delete('alice')],
])('a user who is %s', (_name, state, leave) => {
  async function setUp() {
    const app = await start({ enrollment: 'optional' });
    const { user, token } = employee(app);
    const own = await withOwnWaysIn(app, token);
    const [waiting, mobile] = [await parked(app), await app.mobile().signIn('alice', token)];
    leave({ app, user });
    later();
    return { app, user, token, waiting, mobile, ...own };
  }

  it('gets in by nothing, and is told whom to ask', async () => {
    const { app, token, device, codes, remembered } = await setUp();
    await remembered.password('alice');
    const browser = await parked(app);
    const replies = [
      await remembered.get('/vip'),
      await browser.verify(token.code()),
      await push(browser),
      await browser.post('/vip/passkey/options'),
      await browser.post('/vip/recover', { code: codes[0] }),
      await browser.post('/vip/skip'),
      await browser.post('/vip/enroll/passkey/options'),
      await browser.post('/vip/invitation', { code: '0'.repeat(16) }),
      await app.mobile().password('alice'),
      await app.browser().post('/api', { ...credentials('alice'), code: token.code() }),
    ];
    expect(replies.map(({ status }) => status)).toEqual(replies.map(() => 403));
    expect(replies[0].body.message).toMatch(/disabled.*IT help desk/);
    const vouchedFor = app.browser();
    await vouchedFor.post('/sso');
    for (const each of [remembered, browser, vouchedFor]) expect(await each.whoAmI()).toBeUndefined();
    await expect(usePasskey(browser, device)).rejects.toThrow('403');
  });

  it('loses sessions and parked logins once we know, and passes no step-up of an API', async () => {
    const { app, browser, waiting, mobile, codes } = await setUp();
    expect(answer(await mobile.post('/secret'))).toBe('403 forbidden');
    expect(await browser.whoAmI()).toBeUndefined();
    expect(answer(await waiting.post('/vip/recover', { code: codes[0] }))).toBe('403 forbidden');
    expect(eventsOf(app, 'directory_state_changed').at(-1)).toMatchObject({ state, actor: 'directory' });
  });

  it('cannot keep a parked login open by repeating the password', async () => {
    const { waiting, token } = await setUp();
    await waiting.password('alice');
    expect(answer(await waiting.verify(token.code()))).toBe('403 forbidden');
  });

  it('is signed out by giving the password again in their session', async () => {
    const { browser } = await setUp();
    await browser.password('alice');
    expect(await browser.whoAmI()).toBeUndefined();
  });

  it('stays out while VIP is down', async () => {
    const { app, codes } = await setUp();
    await parked(app);
    app.sim.fail('soap_fault');
    later();
    expect(answer(await (await parked(app)).post('/vip/recover', { code: codes[0] }))).toBe('403 forbidden');
  });

  it('has their passkey and codes again once VIP lists them, but no old session', async () => {
    const { app, user, token, device, codes, browser } = await setUp();
    await parked(app);
    if (state === 'deleted') app.sim.addUser({ id: 'a.example', credentials: [token] });
    else user.state = 'active';
    app.users.vipIds.set('alice', 'a.example');
    later();
    expect(answer(await usePasskey(await parked(app), device))).toBe('200');
    expect(answer(await (await parked(app)).post('/vip/recover', { code: codes[0] }))).toBe('200');
    expect(answer(await (await parked(app)).verify(token.code()))).toBe('200');
    expect(await browser.whoAmI()).toBeUndefined();
  });

  it(state === 'disabled' ? 'stays out after a reset' : 'starts afresh after a reset', async () => {
    const { app } = await setUp();
    await parked(app);
    await app.admin.reset('alice');
    expect(await (await afterPassword(app)).whoAmI()).toBe(state === 'disabled' ? undefined : 'alice');
  });
});

describe('a reset', () => {
  it.each([
    ['before', undefined],
    ['after', 'alice'],
  ])(
    '%s a deletion at VIP, with no login between, leaves the password letting in: %s',
    async (when, signedIn) => {
      const app = await start({ enrollment: 'optional' });
      const { user } = employee(app);
      await parked(app);
      if (when === 'before') await app.admin.reset('alice');
      user.delete();
      if (when === 'after') await app.admin.reset('alice');
      later();
      expect(await (await afterPassword(app)).whoAmI()).toBe(signedIn);
    },
  );
});

describe('a user who is locked at VIP', () => {
  async function setUp() {
    const app = await start();
    app.sim.setAccountPolicy({ locks: 'user', unlockAfterMinutes: 5 });
    const { user, token } = employee(app);
    const phone = app.sim.addPhone({ number: NUMBER });
    user.bind(phone);
    const own = await withOwnWaysIn(app, token);
    user.state = 'locked';
    later();
    return { app, user, token, phone, ...own };
  }

  it('keeps their sessions, and gets in by what we check ourselves', async () => {
    const { app, browser, device, codes, remembered } = await setUp();
    expect(answer(await usePasskey(await parked(app), device))).toBe('200');
    expect(answer(await (await parked(app)).post('/vip/recover', { code: codes[0] }))).toBe('200');
    await remembered.password('alice');
    expect([await remembered.whoAmI(), await browser.whoAmI()]).toEqual(['alice', 'alice']);
  });

  it('is told so, and gets in by nothing that VIP checks', async () => {
    const { app, token, phone } = await setUp();
    const browser = await parked(app);
    expect((await browser.get('/vip')).body.warning).toMatch(/locked.*IT help desk/);
    app.sim.calls.length = 0;
    const replies = [
      await push(browser),
      await browser.post('/vip/send', { factor: (await factorOf(app, phone)).id }),
      await browser.post('/vip/resync', {
        factor: (await factorOf(app, token)).id,
        code: WRONG,
        nextCode: WRONG,
      }),
      await browser.verify(token.code()),
    ];
    for (const { status, body } of replies)
      expect([status, body.message]).toEqual([409, expect.stringContaining('locked')]);
    expect(app.operations()).toEqual(['AuthenticateUser']);
    expect(eventsOf(app, 'code_rejected')).toEqual([]);
  });

  it('is told so on the page of their factors, and if they have none', async () => {
    const { app, browser } = await setUp();
    expect((await browser.page('/vip/factors')).text).toContain('VIP account is locked');
    app.sim.addUser({ id: 'b.example', state: 'locked' });
    const bob = await parked(app, 'bob');
    expect((await bob.get('/vip')).body).toMatchObject({
      step: 'enroll',
      warning: expect.stringContaining('locked'),
    });
    expect((await bob.page('/vip')).text).toContain('VIP account is locked');
  });

  it('ends a timed lock by a login with a token, after which all works', async () => {
    const { app, user, token } = await setUp();
    passSeconds(301);
    const browser = await app.browser().signIn('alice', token);
    expect(user.state).toBe('active');
    expect(eventsOf(app, 'login').at(-1)).toMatchObject({ method: 'token' });
    await browser.get('/secret');
    expect(answer(await browser.verify(token.code()))).toBe('200');
  });

  it('passes no step-up and approves nothing by a token, even when the time of the lock is up', async () => {
    const { app, browser, token } = await setUp();
    passSeconds(301);
    await browser.get('/secret');
    const factor = (await factorOf(app, token)).id;
    expect(answer(await browser.verify(token.code(), { factor }))).toBe('409 factor_unusable');
    const { location } = (await browser.post('/pay')).body;
    expect(answer(await browser.post(`${location}/verify`, { code: token.code(), factor }))).toBe(
      '409 factor_unusable',
    );
    expect(callsOf(app, 'AuthenticateUser')).toEqual([]);
  });

  it('does not get in by a push that was sent before we knew', async () => {
    const { app, user } = await setUp();
    user.state = 'active';
    const browser = await parked(app);
    await push(browser);
    user.state = 'locked';
    await app.admin.inspect('alice');
    app.sim.pushes[0].approve();
    await poll(browser);
    expect(await browser.whoAmI()).toBeUndefined();
  });
});

describe('a temporary code from VIP Manager', () => {
  async function setUp(options = {}) {
    const app = await start(options);
    const { user, token } = employee(app);
    return { app, user, token, code: user.setTemporaryCode({ oneTime: false }) };
  }

  it('signs in as a temporary code, and is not taken twice in a row', async () => {
    const { app, code } = await setUp();
    const browser = await parked(app);
    expect((await browser.get('/vip')).body.takesTemporaryCode).toBe(true);
    expect(answer(await browser.verify(code))).toBe('200');
    expect(eventsOf(app, 'login')).toMatchObject([{ method: 'temporary_code' }]);
    expect(answer(await (await parked(app)).verify(code))).toBe('422 invalid_code');
  });

  it('leaves the token’s own code working', async () => {
    const { app, token } = await setUp();
    await app.browser().signIn('alice', token);
    expect(eventsOf(app, 'login')).toMatchObject([
      { method: 'token', factorId: (await factorOf(app, token)).id },
    ]);
  });

  it('works at the second try if it was given out while the page was open', async () => {
    const app = await start();
    const { user } = employee(app);
    const browser = await parked(app);
    const code = user.setTemporaryCode();
    later();
    expect((await browser.verify(code)).body.message).toContain('Enter it again');
    expect(answer(await browser.verify(code))).toBe('200');
  });

  it.each(['temporary_code', 'sms'])('works beside a code that was sent: %s signs in', async (method) => {
    const { app, user, token, code } = await setUp();
    user.unbind(token);
    user.bind(app.sim.addPhone({ number: NUMBER }));
    const browser = await parked(app);
    const [{ id: factor }] = await factorsIn(browser);
    await browser.post('/vip/send', { factor });
    expect(answer(await browser.verify(method === 'sms' ? app.lastCode() : code, { factor }))).toBe('200');
    expect(eventsOf(app, 'login')).toMatchObject([{ method }]);
  });

  it('works for a user whose token has been unbound', async () => {
    const { app, user, token, code } = await setUp();
    user.unbind(token);
    const browser = await parked(app);
    expect((await browser.page('/vip')).text).toContain('gave you a temporary code');
    expect(answer(await browser.verify(code))).toBe('200');
  });

  it.each([false, true])(
    'serves no step-up and no confirmation (VIP names a token: %s)',
    async (namesToken) => {
      const { app, token, code } = await setUp();
      app.sim.assume({ temporaryCodeNamesToken: namesToken });
      const browser = await app.browser().signIn('alice', token);
      await browser.get('/secret');
      expect(answer(await browser.verify(code))).toBe('422 invalid_code');
      const { location } = (await browser.post('/pay')).body;
      expect(answer(await browser.post(`${location}/verify`, { code }))).toBe('422 invalid_code');
      expect(callsOf(app, 'AuthenticateUser')).toHaveLength(1);
    },
  );

  it('does not let in a code that somebody else had sent to the phone', async () => {
    const { app, user } = await setUp();
    user.bind(app.sim.addPhone({ number: NUMBER }));
    await app.client.sendOtp({ credential: { id: NUMBER, type: 'sms' } });
    expect(answer(await (await parked(app)).verify(app.lastCode()))).toBe('422 invalid_code');
  });

  it('does not let in the code of a token that an agent has suspended, or that the policy bars', async () => {
    const policy = { methods: undefined as any };
    const { app, token } = await setUp({ policy: () => policy });
    policy.methods = ['push'];
    expect(answer(await (await parked(app)).verify(token.code()))).toBe('422 invalid_code');
    policy.methods = undefined;
    await app.admin.suspend('alice', (await factorOf(app, token)).id);
    expect(answer(await (await parked(app)).verify(token.code()))).toBe('422 invalid_code');
  });

  it('counts only if VIP had said that one is set', async () => {
    const { app, user } = await setUp();
    app.sim.setAccountPolicy({ locks: 'user', unlockAfterMinutes: 1 });
    user.clearTemporaryCode();
    user.state = 'locked';
    const browser = await parked(app);
    passSeconds(61);
    expect(answer(await browser.verify(user.setTemporaryCode()))).toBe('422 invalid_code');
  });

  it('is an outage that names the cause, where the account has PINs on', async () => {
    const { app, code } = await setUp();
    app.sim.setAccountPolicy({ requirePin: true });
    expect(answer(await (await parked(app)).verify(code))).toBe('503 unavailable');
    expect(eventsOf(app, 'outage')).toMatchObject([
      { code: 'pin_required', message: expect.stringContaining('PIN') },
    ]);
  });
});

describe('wrong codes from unknown browsers', () => {
  async function setUp() {
    const app = await start({ limits: { attempts: 100 } });
    app.sim.setAccountPolicy({ locks: 'user' });
    const tokens = [app.sim.addToken(), app.sim.addToken(), app.sim.addToken()];
    const user = app.sim.addUser({ id: 'a.example', credentials: tokens });
    const owner = await app.browser().signIn('alice', tokens[0]);
    await owner.post('/logout');
    return { app, user, tokens, owner };
  }

  it('stop short of a lock of the user, over all their tokens together', async () => {
    const { app, user, tokens, owner } = await setUp();
    const stranger = await parked(app);
    for (const { id } of await factorsIn(stranger)) await guess(stranger, 6, { factor: id });
    expect([user.state, user.misses]).toEqual(['active', 7]);
    expect((await app.admin.inspect('alice')).lockout.closedTokenIds).toHaveLength(3);

    await owner.signIn('alice', tokens[0]);
    expect(answer(await (await parked(app)).verify(tokens[2].code()))).toBe('200');
  });

  it('stop short when they come at once, and each is tried on one token after another', async () => {
    const { app, user } = await setUp();
    const strangers = await Promise.all(Array.from({ length: 12 }, () => parked(app)));
    app.sim.fail('4994', { operation: 'ValidateMultiple' });
    await Promise.all(strangers.map((stranger) => guess(stranger, 3)));
    expect(user.state).toBe('active');
  });

  it.each([true, false])(
    'stop short while a temporary code is set (the user has tokens: %s)',
    async (hasTokens) => {
      const { app, user, tokens } = await setUp();
      if (!hasTokens) tokens.forEach((token) => user.unbind(token));
      user.setTemporaryCode();
      later();
      expect((await strangerGuesses(app, 12)).at(-1)).toBe('409 factor_unusable');
      expect([user.state, user.misses]).toEqual(['active', 7]);
    },
  );

  it('do not keep out a user whom VIP Manager has since unlocked, or given a code', async () => {
    const { app, user, tokens } = await setUp();
    await strangerGuesses(app, 7);
    const code = user.setTemporaryCode();
    later();
    expect(answer(await (await parked(app)).verify(code))).toBe('200');

    await strangerGuesses(app, 7);
    user.state = 'locked';
    await app.admin.inspect('alice');
    user.state = 'active';
    later();
    expect(answer(await (await parked(app)).verify(tokens[0].code()))).toBe('200');
  });
});
