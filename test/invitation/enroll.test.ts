import { describe, expect, it } from 'vitest';
import { MemoryEnrollmentStore } from '../../src';
import { Agent } from '../help-desk/agent';
import { addPasskey, newDevice, passkeys } from '../passkey/support';
import { itOverBoth, startForCarrier } from '../support/api';
import { startApp, type AppOptions, type Browser, type TestApp } from '../support/app';
import { DAY, inSeconds, passSeconds } from '../support/clock';
import { collect } from '../support/collect';
import { answer, eventsOf } from '../support/observe';
import { enrollToken, parked, PHONE } from '../support/steps';

const WRONG = 'AAAA-BBBB-CCCC-DDDD';
const FORBIDDEN = '403 forbidden';

const start = (options: AppOptions = {}) => startForCarrier({ firstFactor: 'invitation', ...options });
const give = (browser: Browser, code: unknown) => browser.post('/vip/invitation', { code });
const enroll = async (app: TestApp, browser: Browser) =>
  answer(await enrollToken(browser, app.sim.addToken()));

async function invited(app: TestApp, user = 'alice') {
  const [{ code }, browser] = [await app.vip.admin.invite(user), await parked(app, user)];
  expect(answer(await give(browser, code))).toBe('200');
  return { code, browser };
}

describe('under firstFactor: invitation', () => {
  itOverBoth('the password alone enrolls nothing, and costs no call to VIP', async () => {
    const app = await start({ passkeys, email: { send: () => undefined } });
    await app.vip.admin.invite('alice');
    const browser = await parked(app);
    expect((await browser.get('/vip')).body).toEqual({ step: 'invitation' });

    const fields = { credentialId: 'VSST12345678', code: '123456', phone: PHONE, email: 'a@example.com' };
    for (const route of ['token', 'sms', 'voice', 'email', 'resend', 'confirm', 'passkey', 'passkey/options'])
      expect((await browser.post(`/vip/enroll/${route}`, fields)).body, route).toMatchObject({
        error: 'forbidden',
        reason: 'invitation_required',
      });
    for (const route of ['', '/token', '/sms', '/confirm', '/passkey'])
      expect(answer(await browser.get(`/vip/enroll${route}`)), route).toBe(FORBIDDEN);
    expect(app.operations()).toEqual([]);
  });

  itOverBoth('the code, in any case and with any spaces, leads to each kind of factor', async () => {
    const mails: string[] = [];
    const app = await start({ passkeys, email: { send: ({ code }) => mails.push(code) } });
    const confirm = async (browser: Browser, code: string) => browser.post('/vip/enroll/confirm', { code });
    const ways: Record<string, (browser: Browser) => Promise<any>> = {
      token: (browser) => enrollToken(browser, app.sim.addToken()),
      passkey: (browser) => addPasskey(browser, newDevice()),
      sms: (browser) =>
        browser.post('/vip/enroll/sms', { phone: PHONE }).then(() => confirm(browser, app.lastCode())),
      email: (browser) =>
        browser.post('/vip/enroll/email', { email: 'a@example.com' }).then(() => confirm(browser, mails[0])),
    };
    for (const [user, way] of Object.entries(ways)) {
      const [{ code }, browser] = [await app.vip.admin.invite(user), await parked(app, user)];
      const typed = ` ${code.toLowerCase().replaceAll('-', '\u00a0 ').replaceAll('0', 'o')}\u200b\n`;
      expect(answer(await give(browser, typed))).toBe('200');
      expect((await browser.get('/vip')).body.step).toBe('enroll');
      expect((await way(browser)).body.recoveryCodes, user).toHaveLength(10);
      expect(await browser.whoAmI()).toBe(user);
    }
  });

  itOverBoth('an invitation opens only the login that gave it, and only its own user’s', async () => {
    const app = await start();
    const { code, browser } = await invited(app);
    expect(await enroll(app, await parked(app))).toBe(FORBIDDEN);
    await app.vip.admin.invite('bob');
    expect(answer(await give(await parked(app, 'bob'), code))).toBe('422 invalid_code');
    expect(answer(await give(app.browser(), code))).toBe('401 no_challenge');
    expect(await enroll(app, browser)).toBe('200');
  });

  it('an invitation works until a factor is stored, and no longer', async () => {
    const app = await start();
    const { code, browser } = await invited(app);
    await browser.post('/vip/cancel');
    const again = await parked(app);
    await give(again, code);
    expect(await enroll(app, again)).toBe('200');

    await app.vip.admin.remove('alice', (await app.vip.admin.factors('alice'))[0].id);
    expect(answer(await give(await parked(app), code))).toBe('422 invalid_code');
  });

  it.each<[string, (app: TestApp) => Promise<unknown>]>([
    ['a newer one', (app) => app.vip.admin.invite('alice')],
    ['a revocation', (app) => app.vip.admin.revokeSessions('alice')],
    ['a reset', (app) => app.vip.admin.reset('alice')],
    ['a signer', (app) => app.giveToken('alice', { kind: 'signer' })],
  ])('%s ends an invitation, even while VIP checks the new token', async (_name, end) => {
    const app = await start();
    const { code, browser } = await invited(app);
    const { activateToken } = app.client;
    app.client.activateToken = (args) => end(app).then(() => activateToken.call(app.client, args));
    expect(await enroll(app, browser)).toMatch(/^40[13]/);
    expect((await app.vip.admin.factors('alice')).filter(({ type }) => type === 'token')).toEqual([]);
    expect(answer(await give(await parked(app), code))).toBe('422 invalid_code');
  });

  it('only the holder of an expired invitation is told that it has expired', async () => {
    const app = await start();
    const { code, expiresAt } = await app.vip.admin.invite('alice');
    expect(Math.round((expiresAt.getTime() - Date.now()) / 1000 / DAY)).toBe(3);
    passSeconds(3 * DAY);
    const browser = await parked(app);
    expect((await give(browser, code)).body.reason).toBe('invitation_expired');
    expect((await give(browser, WRONG)).body.reason).toBe('invalid_invitation');
  });

  it('a lost record lets nobody enroll', async () => {
    const enrollments = new MemoryEnrollmentStore();
    const app = await start({ enrollments });
    const { browser } = await invited(app);
    enrollments.empty();
    expect([await enroll(app, browser), await enroll(app, await parked(app))]).toEqual([
      FORBIDDEN,
      FORBIDDEN,
    ]);
  });

  it('a session that skipped needs one too, for a while after giving it', async () => {
    const app = await start({ enrollment: inSeconds(9 * DAY) });
    const { code } = await app.vip.admin.invite('alice');
    const browser = await parked(app);
    expect((await browser.get('/vip')).body).toEqual({ step: 'invitation', skipUntil: expect.any(String) });
    await browser.post('/vip/skip');
    expect((await browser.get('/vip/factors')).body).toMatchObject({ types: [], needsInvitation: true });
    expect(await enroll(app, browser)).toBe(FORBIDDEN);

    await give(browser, code);
    passSeconds(601);
    expect(await enroll(app, browser)).toBe(FORBIDDEN);
    await give(browser, code);
    expect(await enroll(app, browser)).toBe('200');
    expect(await enroll(app, browser)).toBe('200');
  });

  it('a function chooses by user, and lets nobody enroll if it gives nonsense', async () => {
    const app = await start({
      firstFactor: async ({ id }) => ({ alice: 'invitation', bob: 'password' })[id] as any,
    });
    expect(await enroll(app, await parked(app, 'alice'))).toBe(FORBIDDEN);
    expect(answer(await give(await parked(app, 'bob'), WRONG))).toBe(FORBIDDEN);
    expect(await enroll(app, await parked(app, 'bob'))).toBe('200');
    expect(await enroll(app, await parked(app, 'carol'))).toMatch(/^500/);
    expect(app.errors[0].message).toContain("firstFactor must give 'password' or 'invitation'");
  });

  it.each([[undefined], [null], [['A']], [{ a: 1 }], ['123456'], ['AAAA-BBBB-CCCC-DDD'], ['A'.repeat(5000)]])(
    '%j is no code',
    async (code) => {
      expect(answer(await give(await parked(await start()), code))).toBe('400 malformed_code');
    },
  );
});

describe('somebody who has only the password', () => {
  itOverBoth(
    'is limited in each challenge, and neither voids the invitation nor delays its owner',
    async () => {
      const app = await start();
      const { code } = await app.vip.admin.invite('alice');
      const thief = await parked(app);
      const answers = await Promise.all(
        Array.from({ length: 20 }, (_, n) => give(thief, `AAAA-BBBB-CCCC-DD${10 + n}`)),
      );
      expect(answers.filter(({ status }) => status === 422)).toHaveLength(5);
      expect(answer(await give(thief, code))).toBe('429 too_many_attempts');
      for (let tries = 0; tries < 6; tries++) await thief.verify('123456');

      const owner = await parked(app);
      await give(owner, code);
      expect(await enroll(app, owner)).toBe('200');
    },
  );

  it("cannot cut the owner's login off from a session that skipped", async () => {
    const app = await start({ enrollment: inSeconds(9 * DAY) });
    const thief = await parked(app);
    await thief.post('/vip/skip');
    const { browser } = await invited(app);
    expect(answer(await thief.post('/vip/sessions/end-others'))).toBe(FORBIDDEN);
    expect(await enroll(app, browser)).toBe('200');
  });

  it.each([
    ['invitation', '/vip/invitation'],
    ['recovery', '/vip/recover'],
  ])(
    'raises one locked_out an hour with wrong %s codes, in however many challenges',
    async (counter, route) => {
      const app = await start({ limits: { attempts: 1 } });
      if (counter === 'recovery') await app.giveToken('alice');
      const guess = async () => (await parked(app)).post(route, { code: WRONG });
      await Promise.all(Array.from({ length: 25 }, guess));
      expect(eventsOf(app, 'locked_out')).toMatchObject([{ counter }]);
      passSeconds(3600);
      await guess();
      expect(eventsOf(app, 'locked_out')).toHaveLength(2);
    },
  );
});

describe('admin.invite', () => {
  it('gives 16 characters that can be read aloud, and keeps them out of the store, the events and the audit log', async () => {
    const [enrollments, entries] = [new MemoryEnrollmentStore(), []];
    const app = await start({ enrollments, audit: (entry) => entries.push(entry) });
    const { code } = await invited(app);
    expect(code).toMatch(/^([0-9A-HJKMNP-TV-Z]{4}-){3}[0-9A-HJKMNP-TV-Z]{4}$/);
    const kept = JSON.stringify([
      await collect(enrollments.scan('')),
      app.events,
      entries,
      await app.vip.admin.exportUser('alice'),
    ]);
    expect(kept.replaceAll('-', '')).not.toContain(code.replaceAll('-', ''));
  });

  it('refuses a user who has a factor, a past expiry, and sending without notify', async () => {
    const app = await startApp();
    await app.vip.admin.suspend('bob', (await app.giveToken('bob')).factor);
    await expect(app.vip.admin.invite('bob')).rejects.toThrow('has a factor');
    await expect(app.vip.admin.invite('alice', { expiresAt: inSeconds(-1) })).rejects.toThrow(
      'in the future',
    );
    await expect(app.vip.admin.invite('alice', { send: true })).rejects.toThrow('the option notify');
    expect(eventsOf(app, 'invitation_issued')).toEqual([]);
  });
});

describe('the pages', () => {
  it('ask for the code, say whom to ask, and lead on to enrollment', async () => {
    const app = await start();
    const user = await new Agent(await parked(app)).open('/vip/enroll/token');
    expect(user.text).toMatch(/Enter your invitation code.*Ask your help desk for one/);
    expect((await user.submit({ code: WRONG })).text).toContain('wrong, or no longer works');
    expect((await user.submit({ code: (await app.vip.admin.invite('alice')).code })).text).toMatch(
      /invitation is accepted.*App or token/,
    );
    expect((await user.open('/vip/invitation')).text).toContain('App or token');

    await user.open('/vip/enroll/token');
    await app.vip.admin.invite('alice');
    const token = app.sim.addToken();
    expect((await user.submit({ credentialId: token.id, code: token.code() })).text).toContain(
      'has expired or was replaced',
    );
  });

  it.each(['invitation', 'password'] as const)(
    'let a user put it off during a grace period, with firstFactor: %s',
    async (firstFactor) => {
      const browser = await parked(await start({ firstFactor, enrollment: inSeconds(DAY) }));
      await (await new Agent(browser).open('/vip')).press('Not now');
      expect(await browser.whoAmI()).toBe('alice');
    },
  );

  it('lead a signed-in user there from "Add", and warn before the last factor goes', async () => {
    const app = await start({ enrollment: 'optional' });
    const browser = app.browser();
    await browser.password('alice');
    const user = await (await new Agent(browser).open('/vip/factors')).click('Add a method');
    await user.submit({ code: (await app.vip.admin.invite('alice')).code });
    expect(user.url).toBe('/vip/enroll');
    await enroll(app, browser);
    expect((await (await user.open('/vip/factors')).click('Remove')).text).toContain(
      'you’ll need an invitation',
    );
  });
});

describe('firstFactor as a function', () => {
  it('is not asked about a user who has a factor', async () => {
    const app = await startApp({ firstFactor: () => Promise.reject(new Error('The directory is down.')) });
    const browser = await app.browser().signIn('alice', await app.giveToken('alice'));
    expect(await enroll(app, browser)).toBe('200');
  });

  it('lets a user who needs no invitation sign out elsewhere, even if they have one', async () => {
    const app = await startApp({ firstFactor: () => 'password', enrollment: 'optional' });
    await app.vip.admin.invite('alice');
    const browser = app.browser();
    await browser.password('alice');
    expect(answer(await browser.post('/vip/sessions/end-others'))).toBe('200');
  });
});

it('an invitation that ends during the enrollment is said to have ended', async () => {
  const app = await start();
  const { code } = await app.vip.admin.invite('alice', { expiresAt: inSeconds(60) });
  const user = await (await new Agent(await parked(app)).open('/vip')).submit({ code });
  await (await user.open('/vip/enroll/sms')).submit({ phone: PHONE });
  passSeconds(61);
  expect((await user.submit({ code: app.lastCode() })).text).toMatch(
    /Enter your invitation code.*has expired or was replaced/,
  );
});
