import { describe, expect, it } from 'vitest';
import { lastCheckMethod, newProof } from '../../src/flow/access/proof';
import { changeAccount } from '../../src/flow/records/account';
import { answer, eventsOf, overview, storedSessions } from '../support/observe';
import { useApps, withContext } from '../support/set-up';
import {
  credentials,
  enrolled,
  enrollToken,
  isRemembered,
  openConfirmation,
  parked,
  PHONE,
} from '../support/steps';
import { startWithPolicy } from './policy-app';

const start = useApps();
const SMS_ONLY = { methods: ['sms'] };

describe('a login', () => {
  it('offers only listed methods, and refuses the others before VIP is asked', async () => {
    const { app, token, phone, passBySms } = await startWithPolicy(start, SMS_ONLY);
    const browser = await parked(app);
    const calls = app.sim.calls.length;
    expect((await browser.get('/vip')).body.factors).toMatchObject([{ id: phone }]);
    const replies = [
      await browser.verify(token.code()),
      await browser.verify(token.code(), { factor: token.factor }),
      await browser.post('/vip/resync', { code: token.code(), nextCode: token.code() }),
      await app.browser().post('/api', { ...credentials('alice'), code: token.code() }),
    ];
    expect(replies.map(({ status }) => status)).toEqual([403, 403, 403, 403]);
    expect(replies[0].body).toMatchObject({
      error: 'forbidden',
      message: expect.stringContaining('this method'),
    });
    expect(app.sim.calls).toHaveLength(calls);
    expect(eventsOf(app, 'code_rejected')).toEqual([]);
    expect(answer(await passBySms(browser))).toBe('200');
  });

  it('sends nothing to a barred phone, even by autoSend', async () => {
    const { app, phone } = await startWithPolicy(start, { methods: ['token'] }, { autoSend: true });
    await app.givePhone('bob', '12025550101');
    await app.giveToken('bob');
    await parked(app, 'bob');
    expect(answer(await (await parked(app)).post('/vip/send', { factor: phone }))).toBe('403 forbidden');
    expect(app.sim.inbox).toEqual([]);
  });

  it('keeps its policy to the end, but starts over for a password that brings a stricter one', async () => {
    const { app, rule, token } = await startWithPolicy(start, {});
    const browser = await parked(app);
    rule.now = SMS_ONLY;
    await browser.password('alice');
    rule.now = {};
    await browser.password('alice');
    expect(answer(await browser.verify(token.code()))).toBe('403 forbidden');
  });

  it.each([
    ['throws', () => Promise.reject(new Error('no risk score')), /no risk score/],
    ['lists nothing', { methods: [] }, /policy.*not empty/],
    ['lists an unknown name', { methods: ['token', 'pasky'] }, /policy.*methods\[1\]/],
    ['misspells a key', { method: ['sms'] }, /policy.*method/],
    ['gives false', false, /policy must give an object/],
  ])('lets nobody in if the policy %s', async (_name, faulty, message) => {
    const { app, rule, token } = await startWithPolicy(start, undefined);
    const browser = await app.browser().signIn('alice', token);
    rule.now = faulty;
    const stranger = app.browser();
    const replies = [
      await stranger.password('alice'),
      await stranger.post('/sso'),
      await stranger.post('/checked/req.logIn'),
      await stranger.post('/api', { ...credentials('alice'), code: token.code() }),
      await browser.get('/recent'),
      await browser.post('/pay'),
      await browser.post('/vip/recovery-codes'),
    ];
    for (const { body } of replies) expect(body.crashed).toMatch(message);
    expect(await stranger.whoAmI()).toBeUndefined();
  });

  it('takes a recovery code, which also counts as a recent check', async () => {
    const { app, rule } = await startWithPolicy(start, {});
    const { codes } = await enrolled(app, 'bob');
    rule.now = { methods: ['token'] };
    const browser = await parked(app, 'bob');
    expect(answer(await browser.post('/vip/recover', { code: codes[0] }))).toBe('200');
    expect(answer(await browser.get('/recent'))).toBe('200');
  });

  it("takes a barred token's temporary code, but not its own", async () => {
    const { app, token } = await startWithPolicy(start, SMS_ONLY);
    const { code } = await app.vip.admin.temporaryCode('alice', token.factor);
    const browser = await parked(app);
    expect(answer(await browser.verify(token.code()))).toBe('403 forbidden');
    expect(answer(await browser.verify(code))).toBe('200');
    expect(answer(await browser.get('/recent'))).toBe('200');
  });
});

describe('a remembered device', () => {
  it('counts only if its method is listed', async () => {
    const { app, rule, token } = await startWithPolicy(start, { methods: ['token'] });
    const browser = await app.browser().signIn('alice', token, { remember: true });
    expect(await isRemembered(browser)).toBe(true);
    rule.now = SMS_ONLY;
    expect(await isRemembered(browser)).toBe(false);
    expect((await browser.get('/vip')).body.step).toBe('verify');
  });

  it.each([
    [{ methods: ['token'] }, 'alice'],
    [SMS_ONLY, undefined],
    [{ trustDevice: false }, undefined],
  ])('whose cookie comes only with the page after the password is held to %j', async (policy, user) => {
    const { app, rule, token } = await startWithPolicy(start, {});
    const remembered = await app.browser().signIn('alice', token, { remember: true });
    await remembered.post('/logout');
    rule.now = policy;
    const browser = await parked(app);
    for (const [name, value] of remembered.cookies)
      if (!browser.cookies.has(name)) browser.cookies.set(name, value);

    await browser.get('/vip');
    expect(await browser.whoAmI()).toBe(user);
  });

  it('does not count under a list if its method was not recorded', async () => {
    const { context, challenges, enrollments } = await withContext(start);
    const { app, rule, token } = await startWithPolicy(start, {}, { challenges, enrollments });
    const browser = await app.browser().signIn('alice', token, { remember: true });
    await changeAccount(context, ({ devices }) => delete devices[0].method);
    expect(await isRemembered(browser)).toBe(true);
    rule.now = { methods: ['token'] };
    expect(await isRemembered(browser)).toBe(false);
  });
});

describe('a recent check', () => {
  it('by a barred method opens nothing, until a listed one is passed', async () => {
    const { app, rule, token, phone, passBySms } = await startWithPolicy(start, {});
    const browser = await app.browser().signIn('alice', token);
    rule.now = SMS_ONLY;
    const replies = [
      await browser.get('/recent'),
      await browser.get('/desk'),
      await browser.post(`/vip/factors/${phone}/remove`),
      await browser.post('/vip/recovery-codes'),
      await browser.post('/vip/sessions/end-others'),
      await enrollToken(browser, app.sim.addToken()),
    ];
    expect(new Set(replies.map(answer))).toEqual(new Set(['403 step_up_required']));
    expect(answer(await browser.verify(token.code()))).toBe('403 forbidden');
    await passBySms(browser);
    expect(answer(await browser.get('/recent'))).toBe('200');
    expect(answer(await enrollToken(browser, app.sim.addToken()))).toBe('200');
  });

  it('follows the policy of the route that asks, though another step-up is open', async () => {
    const byRoute = ({ req }) => (req.path === '/recent' ? SMS_ONLY : {});
    const { app, token } = await startWithPolicy(start, byRoute);
    const browser = await app.browser().signIn('alice', token);
    await browser.get('/secret');
    await browser.get('/recent');
    expect(answer(await browser.verify(token.code()))).toBe('403 forbidden');
  });

  it('does not count under a list if its method was not recorded', async () => {
    const { app, token } = await startWithPolicy(start, { methods: ['token'] });
    const browser = await app.browser().signIn('alice', token);
    expect(answer(await browser.get('/recent'))).toBe('200');
    const [session] = await storedSessions(app);
    const id = /^s:([^.]+)/.exec(decodeURIComponent(browser.cookies.get('connect.sid')!))![1];
    const without = JSON.stringify(session).replace('checkedBy', 'unknownField');
    await new Promise((resolve) => app.sessions.set(id, JSON.parse(without), resolve));
    expect(answer(await browser.get('/recent'))).toBe('403 step_up_required');
  });

  it('that an earlier release renewed does not inherit the method before it', () => {
    const proof = newProof('id', 'alice', { method: 'sms', checkedAt: 1, generation: 0, endingsSeen: 0 });
    expect([proof, { ...proof, checkedAt: 2 }].map(lastCheckMethod)).toEqual(['sms', undefined]);
  });
});

describe('a confirmation', () => {
  it('refuses a barred method, and takes a listed one', async () => {
    const { app, rule, token, phone } = await startWithPolicy(start, {});
    const browser = await app.browser().signIn('alice', token);
    rule.now = SMS_ONLY;
    const path = await openConfirmation(browser);
    expect(answer(await browser.post(path, { code: token.code() }))).toBe('403 forbidden');
    expect(answer(await browser.post(path, { code: token.code(), factor: token.factor }))).toBe(
      '403 forbidden',
    );
    await browser.post(path.replace(/verify$/, 'send'), { factor: phone });
    await browser.post(path, { code: app.lastCode() });
    expect(answer(await browser.post('/pay'))).toBe('200');
  });
});

describe('a user who has no listed method', () => {
  it.each(['push', 'passkey'])(
    'uses what they have under a list of %s, whose option is off',
    async (method) => {
      const { app, token } = await startWithPolicy(start, { methods: [method] });
      expect(answer(await (await app.browser().signIn('alice', token)).get('/recent'))).toBe('200');
    },
  );

  it('is not one whose listed factor is suspended', async () => {
    const { app, token, phone } = await startWithPolicy(start, SMS_ONLY);
    await app.vip.admin.suspend('alice', phone);
    expect(answer(await (await parked(app)).verify(token.code()))).toBe('403 forbidden');
  });

  it('is offered one after a login on the pages, and is held to it once it is added', async () => {
    const { app } = await startWithPolicy(start, SMS_ONLY, { successRedirect: '/home' });
    const token = await app.giveToken('bob');
    const browser = await parked(app, 'bob');
    const page = await browser.follow(
      await browser.form('/vip/verify', { code: token.code(), _csrf: await browser.token() }),
    );
    expect(page.text).toContain('href="/vip/enroll/sms"');
    expect(page.text).not.toContain('href="/vip/enroll/voice"');
    expect(page.text).toContain('href="/">Done');

    await browser.post('/vip/enroll/sms', { phone: '+1 202 555 0102' });
    await browser.post('/vip/enroll/confirm', { code: app.lastCode() });
    expect((await browser.page('/vip/factors')).text).not.toContain('href="/vip/enroll/sms"');
    expect(answer(await browser.get('/recent'))).toBe('403 step_up_required');
  });

  it('enrolls a listed type first', async () => {
    const { app, rule } = await startWithPolicy(start, { methods: ['token'] });
    const browser = await parked(app, 'bob');
    rule.now = {};
    expect((await browser.get('/vip')).body.types).toEqual(['token']);
    expect(answer(await browser.post('/vip/enroll/voice', { phone: PHONE }))).toBe('403 forbidden');
    expect(answer(await enrollToken(browser, app.sim.addToken()))).toBe('200');
    expect((await overview(browser)).types).toContain('voice');
  });
});
