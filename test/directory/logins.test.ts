import { describe, expect, it, vi } from 'vitest';
import { createVip } from '../../src';
import { Agent } from '../help-desk/agent';
import { poll, push } from '../push/support';
import { passSeconds } from '../support/clock';
import { answer, callsOf, eventsOf, overview } from '../support/observe';
import { credentials, enrolled, NUMBER, parked } from '../support/steps';
import { employee, factorOf, factorsIn, later, PORTAL, useDirectory, withOwnWaysIn } from './support';

const start = useDirectory();

describe.each(['browser', 'mobile'] as const)('a user who exists only at VIP, in a %s client', (kind) => {
  async function setUp() {
    const app = await start();
    const { token, user } = employee(app);
    user.bind(app.sim.addPhone({ number: NUMBER }));
    user.bind(app.sim.addPhone({ number: '12025550101', type: 'voice' }));
    const client = app[kind]();
    expect(answer(await client.password('alice'))).toMatch(/^401/);
    return { app, token, client };
  }

  it('signs in by token at the first try, for one more call', async () => {
    const { app, token, client } = await setUp();
    expect((await client.get('/vip')).body).toMatchObject({
      step: 'verify',
      portalUrl: PORTAL,
      factors: [
        { type: 'token', managed: true, canPush: true },
        { type: 'sms', managed: true },
        { type: 'voice', managed: true },
      ],
    });
    await client.verify(token.code());
    expect(await client.whoAmI()).toBe('alice');
    expect(app.operations()).toEqual(['GetUserInfo', 'Validate']);
  });

  it('signs in by push', async () => {
    const { app, client } = await setUp();
    await push(client);
    app.sim.pushes[0].approve();
    await poll(client);
    expect(await client.whoAmI()).toBe('alice');
    expect(new Set(app.operations())).toEqual(
      new Set(['GetUserInfo', 'AuthenticateCredentials', 'PollPushStatus']),
    );
  });

  it.each(['sms', 'voice'])('signs in by %s', async (type) => {
    const { app, client } = await setUp();
    await client.post('/vip/send', {
      factor: (await factorsIn(client)).find((each) => each.type === type).id,
    });
    await client.verify(app.lastCode());
    expect(await client.whoAmI()).toBe('alice');
    expect(app.operations()).toEqual(['GetUserInfo', 'SendOTP', 'Validate']);
  });
});

describe('the cost of a login', () => {
  it('is no write to either store beyond those of any login, if nothing has changed', async () => {
    const app = await start();
    const tokens = { alice: employee(app).token, carol: await app.giveToken('carol', { device: 'keyfob' }) };
    const spies = [vi.spyOn(app.stores.enrollments, 'replace'), vi.spyOn(app.stores.challenges, 'swap')];
    const writesOf = async (user: keyof typeof tokens) => {
      const browser = await app.browser().signIn(user, tokens[user]);
      await browser.post('/logout');
      later();
      spies.forEach((spy) => spy.mockClear());
      await browser.signIn(user, tokens[user]);
      return spies.map((spy) => spy.mock.calls.length);
    };
    const ordinary = await writesOf('carol');
    expect(await writesOf('alice')).toEqual(ordinary);
    expect(ordinary[0]).toBe(0);
  });

  it('is one question to VIP in two seconds, however often the password is repeated', async () => {
    const app = await start();
    employee(app);
    await Promise.all(Array.from({ length: 20 }, () => app.browser().password('alice')));
    for (let count = 0; count < 10; count++) await app.mobile().password('alice');
    expect(callsOf(app, 'GetUserInfo')).toHaveLength(1);
    later();
    await app.browser().password('alice');
    expect(callsOf(app, 'GetUserInfo')).toHaveLength(2);
  });

  it('stays small while VIP fails', async () => {
    const app = await start();
    app.sim.fail('soap_fault');
    for (let count = 0; count < 20; count++) await app.browser().password('alice');
    expect(callsOf(app, 'GetUserInfo')).toHaveLength(3);
  });

  it('is nothing at VIP for a user who is not in the directory, who enrolls as ever', async () => {
    const app = await start();
    const { browser } = await enrolled(app, 'carol');
    expect(await overview(browser)).not.toHaveProperty('portalUrl');
    expect(callsOf(app, 'GetUserInfo')).toEqual([]);
  });
});

describe('a change at VIP', () => {
  it('brings a new token to the next login, under its name there', async () => {
    const app = await start();
    const { user, token } = employee(app);
    await app.browser().signIn('alice', token);
    expect(app.messages).toEqual([]);

    const spare = app.sim.addToken({ device: 'keyfob' });
    const binding = user.bind(spare, { name: 'Key ring' });
    later();
    const browser = await parked(app);
    expect((await factorsIn(browser))[1]).toMatchObject({ label: 'Key ring', managed: true });
    expect(app.messages).toMatchObject([{ type: 'factor_added' }]);
    expect(app.messages[0].text).toContain('changed in your organization’s VIP account');
    expect(app.messages[0].text).not.toContain('127.0.0.1');
    expect(answer(await browser.verify(spare.code()))).toBe('200');

    binding.name = 'Drawer';
    later();
    expect((await overview(browser)).factors[1].label).toBe('Drawer');
  });

  it('removes an unbound token, and ends only the sessions that it opened', async () => {
    const app = await start({ activityDays: 30 });
    const { user, token } = employee(app);
    const spare = app.sim.addToken();
    user.bind(spare);
    const [byToken, bySpare] = [
      await app.browser().signIn('alice', token),
      await app.browser().signIn('alice', spare),
    ];
    user.unbind(token);
    later();

    const browser = await parked(app);
    expect(eventsOf(app, 'factor_removed')).toMatchObject([
      { actor: 'directory', factor: { managed: true } },
    ]);
    expect(eventsOf(app, 'factor_removed')[0]).not.toHaveProperty('ip');
    expect([await byToken.whoAmI(), await bySpare.whoAmI()]).toEqual([undefined, 'alice']);
    expect(answer(await browser.verify(token.code()))).toBe('422 invalid_code');
    expect(answer(await browser.verify(spare.code()))).toBe('200');
    const { events } = (await browser.get('/vip/activity')).body;
    const removal = events.find(({ type }: any) => type === 'factor_removed');
    expect(removal).toMatchObject({ byDirectory: true });
    expect(removal).not.toHaveProperty('byHelpDesk');
  });

  it.each([
    ['its binding is disabled', ({ user }: any) => (user.bindings[0].state = 'disabled'), false],
    ['it is disabled', ({ token }: any) => (token.state = 'disabled'), false],
    ['it is inactive', ({ token }: any) => (token.state = 'inactive'), false],
    ['it is locked', ({ token }: any) => (token.state = 'locked'), true],
  ])('stops a token when %s, without showing VIP its code', async (_name, change, keepsSession) => {
    const app = await start();
    const atVip = employee(app);
    const session = await app.browser().signIn('alice', atVip.token);
    change(atVip);
    later();
    const browser = await parked(app);
    app.sim.calls.length = 0;
    expect(answer(await browser.verify(atVip.token.code()))).toBe('409 factor_unusable');
    expect(answer(await push(browser))).toBe('409 factor_unusable');
    expect(app.operations()).toEqual([]);
    expect(await session.whoAmI()).toBe(keepsSession ? 'alice' : undefined);

    Object.assign(atVip.user.bindings[0], { state: 'enabled' });
    atVip.token.state = 'enabled';
    later();
    await browser.get('/vip');
    expect(answer(await browser.verify(atVip.token.code()))).toBe('200');
  });

  it('is seen when a step-up, a confirmation or the strategy begins', async () => {
    const app = await start();
    const { user, token } = employee(app);
    const browser = await app.browser().signIn('alice', token);
    const begin = {
      stepUp: () => browser.get('/secret'),
      confirmation: () => browser.post('/pay'),
      strategy: () => app.browser().post('/api', { ...credentials('alice'), code: token.code() }),
    };
    for (const request of Object.values(begin)) {
      user.bind(app.sim.addToken());
      later();
      app.sim.calls.length = 0;
      await request();
      expect(callsOf(app, 'GetUserInfo')).toHaveLength(1);
      expect(await app.admin.factors('alice')).toHaveLength(user.bindings.length);
    }
  });

  it('gives a token that has moved to its new user at the first try, and its code to only one of them', async () => {
    const app = await start();
    const token = app.sim.addToken({ kind: 'time' });
    app.sim.addUser({ id: 'a.example', credentials: [token] });
    app.sim.addUser({ id: 'b.example', credentials: [token] });
    const [alice, bob] = [await parked(app), await parked(app, 'bob')];
    const code = token.code();
    expect(answer(await bob.verify(code))).toBe('200');
    expect(answer(await alice.verify(code))).toBe('422 invalid_code');
    expect((await app.admin.findOwners(token.id)).sort()).toEqual(['alice', 'bob']);
  });
});

describe('what VIP lists', () => {
  it('may be more tokens than one call takes, and leaves room for a passkey', async () => {
    const app = await start();
    const tokens = Array.from({ length: 25 }, () => app.sim.addToken());
    app.sim.addUser({ id: 'a.example', credentials: tokens });
    const browser = await parked(app);
    const factors = await factorsIn(browser);
    expect(factors).toHaveLength(20);
    expect(answer(await browser.verify(tokens[1].code()))).toBe('200');
    expect((await overview(browser)).types).toEqual(['passkey']);
    expect(answer(await (await parked(app)).verify(tokens[19].code(), { factor: factors[19].id }))).toBe(
      '200',
    );
  });

  it.each([
    ['premium-rate', '19005550143'],
    ['outside phone.countries', '442079460958'],
  ])('is sent no code if the number is %s', async (_name, number) => {
    const app = await start({ phone: { countries: ['US'] }, autoSend: true });
    app.sim.addUser({ id: 'a.example', credentials: [app.sim.addPhone({ number })] });
    const browser = await parked(app);
    const refused = await browser.post('/vip/send', { factor: (await factorsIn(browser))[0].id });
    expect(refused.body.message).toContain('doesn’t work on this site');
    expect(app.sim.inbox).toEqual([]);
  });

  it('may be named by its number or its ID, which no page or event then shows', async () => {
    const app = await start();
    const { user, token } = employee(app);
    user.bindings[0].name = token.id;
    user.bind(app.sim.addPhone({ number: NUMBER }), { name: 'Mobile (202) 555-0100' });
    user.bind(app.sim.addToken(), { name: 'iPhone 15, 2026' });
    const shown = JSON.stringify([await factorsIn(await parked(app)), app.events]);
    expect(shown).not.toMatch(new RegExp(`${token.id}|555-0100`));
    expect(shown).toContain('iPhone 15, 2026');
  });

  it('may hold one credential twice, which counts once and in its worse state', async () => {
    const app = await start();
    employee(app);
    const listed = await app.client.getUserInfo({ userId: 'a.example' });
    const [first] = listed.credentials;
    const credentials = [first, { ...first, canPush: false, binding: 'disabled' as const }, first];
    vi.spyOn(app.client, 'getUserInfo').mockResolvedValue({ ...listed, credentials });
    expect(await factorsIn(await parked(app))).toMatchObject([{ suspended: true }]);
    later();
    const replace = vi.spyOn(app.stores.enrollments, 'replace');
    await parked(app);
    expect(replace).not.toHaveBeenCalled();
  });

  it('goes on working after one "unknown credential", if it has worked before', async () => {
    const app = await start();
    const fob = app.sim.addToken({ device: 'keyfob' });
    app.sim.addUser({ id: 'a.example', credentials: [fob] });
    await app.browser().signIn('alice', fob);
    const browser = await parked(app);
    app.sim.fail('49f2', { operation: 'Validate', times: 1 });
    expect(answer(await browser.verify(fob.code()))).toBe('409 factor_unusable');
    expect(answer(await browser.verify(fob.code()))).toBe('200');
  });

  it('may be an authenticator app whose codes VIP will not check for us', async () => {
    const app = await start();
    const { user, token } = employee(app);
    const other = app.sim.addToken({ device: 'authenticator' });
    user.bind(other);
    const browser = await parked(app);
    const { id } = await factorOf(app, other);
    const refused = await browser.verify(other.code(), { factor: id });
    expect(answer(refused)).toBe('409 factor_unusable');
    expect(refused.body.message).toContain('Use another');
    expect(eventsOf(app, 'outage')[0].message).toContain('authenticator');
    expect(eventsOf(app, 'code_rejected')).toEqual([]);
    expect(await factorOf(app, other)).toMatchObject({ suspendedBecause: 'uncheckable' });
    expect(answer(await browser.verify(token.code()))).toBe('200');

    app.sim.assume({ validateKnowsAuthenticatorApps: true });
    await app.admin.resume('alice', id);
    expect(answer(await (await parked(app)).verify(other.code()))).toBe('200');
  });
});

describe('two of our users with one VIP user', () => {
  it('count against limits.usersPerCredential, whatever the case of the id', async () => {
    const app = await start({ enrollment: 'optional' });
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    const { token } = employee(app);
    app.users.vipIds.set('bob', 'A.Example');
    await app.browser().signIn('alice', token);
    const bob = await parked(app, 'bob');
    expect(answer(await bob.verify(token.code()))).toBe('403 forbidden');
    expect(warn).toHaveBeenCalledWith(expect.stringContaining('same vipUserId'), 'VipWarning');
    warn.mockRestore();

    app.users.vipIds.delete('alice');
    later();
    await app.browser().signIn('bob', token);
  });

  it('both get in where the limit allows it', async () => {
    const app = await start({ limits: { usersPerCredential: 2 } });
    const { token } = employee(app);
    app.users.vipIds.set('bob', 'A.Example');
    for (const user of ['alice', 'bob'])
      expect(await (await app.browser().signIn(user, token)).whoAmI()).toBe(user);
  });
});

describe('the options', () => {
  it('need users, and a URL for the portal', async () => {
    const { client, users } = await start();
    expect(() => createVip({ client, directory: {} })).toThrow('directory needs the option users');
    expect(() => createVip({ client, users, directory: { portalUrl: 'javascript:1' } })).toThrow('portalUrl');
    expect(() => createVip({ client, users, directory: true as any })).toThrow('such as {}');
  });

  it('take a number as a vipUserId, and never take a bad one for none', async () => {
    const app = await start({ enrollment: 'optional' });
    const { token } = employee(app, '1005');
    app.users.vipIds.set('alice', 1005).set('bob', { id: 'b.example' });
    await app.browser().signIn('alice', token);
    expect(answer(await app.browser().password('bob'))).toBe('503 unavailable');
    app.users.vipIds.set('bob', 'b'.repeat(129));
    expect(answer(await app.browser().password('bob'))).toBe('503 unavailable');
  });
});

describe('a change at VIP while a page is open', () => {
  it('lets the code of a new token pass at the second try, though the form named the old one', async () => {
    const app = await start({ push: false });
    const { user } = employee(app);
    const page = await new Agent(await parked(app)).open('/vip');
    const token = app.sim.addToken();
    user.bind(token);
    later();
    const code = token.code();
    expect((await page.press('Verify', { code })).text).toContain('Enter it again');
    expect((await page.press('Verify', { code })).text).toContain('Signed in');
  });

  it('does not ask a step-up to enter a temporary code again, since it passes none', async () => {
    const app = await start();
    const { user, token } = employee(app);
    const browser = await app.browser().signIn('alice', token);
    await browser.get('/secret');
    const code = user.setTemporaryCode();
    later();
    expect((await browser.verify(code)).body.message).not.toContain('Enter it again');
  });

  it('shows in the list of factors after a login by recovery code', async () => {
    const app = await start();
    const { user, token } = employee(app);
    const { codes } = await withOwnWaysIn(app, token);
    const browser = await parked(app);
    await browser.post('/vip/recover', { code: codes[0] });
    user.bind(app.sim.addToken());
    passSeconds(60);
    expect((await overview(browser)).factors.filter(({ managed }) => managed)).toHaveLength(2);
  });
});
