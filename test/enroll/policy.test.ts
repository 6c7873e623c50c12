import { describe, expect, it, vi } from 'vitest';
import type { TestApp } from '../support/app';
import { DAY, inSeconds, passSeconds } from '../support/clock';
import { formsOf, linksOf, submit, textOf } from '../support/forms';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';
import { afterPassword, enrolled, enrollToken, NUMBER, parked, PHONE, signedIn } from '../support/steps';

const start = useApps({ frozenClock: true });

describe('the enrollment policy', () => {
  it('by default lets nobody skip', async () => {
    const browser = await parked(await start());

    expect(formsOf(await browser.page('/vip')).map(({ action }) => action)).not.toContain('/vip/skip');
    expect(answer(await browser.post('/vip/skip'))).toBe('403 forbidden');
    expect(await browser.whoAmI()).toBeUndefined();
  });

  it('when optional, passes only users with no factor', async () => {
    const app = await start({ enrollment: 'optional' });
    const { codes } = await enrolled(app);
    expect(codes).toHaveLength(10);
    const browser = await parked(app);

    expect(answer(await browser.post('/vip/skip'))).toBe('403 forbidden');
    expect(await browser.whoAmI()).toBeUndefined();
    expect(await (await afterPassword(app, 'bob')).whoAmI()).toBe('bob');
  });

  it('does not take a signer for a login factor', async () => {
    const app = await start();
    await app.giveToken('alice', { kind: 'signer' });

    expect((await (await parked(app)).get('/vip')).body).toMatchObject({ step: 'enroll', factors: [] });
  });

  it('as a date, reminds at every login and can be skipped until then', async () => {
    const app = await start({ enrollment: inSeconds(DAY) });
    const [byForm, byScript] = [await parked(app), await parked(app)];
    const reminder = await byForm.page('/vip');

    expect(textOf(reminder)).toContain('You can put this off until');
    expect(textOf(await submit(byForm, reminder, '/skip'))).toContain('Signed in');
    expect((await byScript.post('/vip/skip')).body).toEqual({ ok: true, location: '/' });

    passSeconds(DAY - 10);
    const late = await parked(app);
    passSeconds(11);
    expect(answer(await late.post('/vip/skip'))).toBe('403 forbidden');
  });

  it('lets no parked browser skip once the user has a factor', async () => {
    const app = await start({ enrollment: inSeconds(DAY) });
    const early = await parked(app);
    await enrolled(app);

    expect(answer(await early.post('/vip/skip'))).toBe('403 forbidden');
  });

  it('as a function, is asked about each user', async () => {
    const app = await start({
      enrollment: (user) => Promise.resolve(user.id === 'admin' ? 'required' : 'optional'),
    });

    expect(await (await afterPassword(app, 'guest')).whoAmI()).toBe('guest');
    expect(await (await afterPassword(app, 'admin')).whoAmI()).toBeUndefined();
    const { browser, factor } = await enrolled(app, 'admin');
    expect(answer(await browser.post(`/vip/factors/${factor}/remove`))).toBe('409 last_factor');
  });

  describe.each<[string, () => any]>([
    ['throws', () => JSON.parse('{')],
    ['rejects', () => Promise.reject(new Error('The directory is down.'))],
    ['gives nothing', () => undefined],
    ['gives an invalid date', () => new Date('soon')],
  ])('as a function that %s', (_name, broken) => {
    it('lets nobody in, skip, or remove a last factor', async () => {
      const enrollment = vi.fn((): any => inSeconds(DAY));
      const app = await start({ enrollment });
      const [reminded, bob, browser] = [await parked(app), await signedIn(app, 'bob'), app.browser()];
      enrollment.mockImplementation(broken);

      expect((await browser.password('alice')).status).toBe(500);
      expect((await reminded.post('/vip/skip')).status).toBe(500);
      expect((await bob.browser.post(`/vip/factors/${bob.token.factor}/remove`)).status).toBe(500);

      expect([await browser.whoAmI(), await reminded.whoAmI()]).toEqual([undefined, undefined]);
      expect(await app.vip.admin.factors('bob')).toHaveLength(1);
    });
  });
});

describe('what a user may enroll', () => {
  it.each([
    ['factorTypes', { factorTypes: ['token'] }],
    ['canEnroll', { canEnroll: ({ type }: any) => Promise.resolve(type === 'token') }],
  ] as const)('is narrowed by %s, on the page and in the routes', async (_name, options) => {
    const app = await start(options);
    const browser = await parked(app);

    const offered = linksOf(await browser.page('/vip')).filter((link) => link.includes('/enroll/'));
    expect(offered).toEqual(['/vip/enroll/token']);
    expect((await browser.page('/vip/enroll/sms')).status).toBe(403);
    expect(answer(await browser.post('/vip/enroll/sms', { phone: PHONE }))).toBe('403 forbidden');
    expect(app.sim.calls).toEqual([]);
  });

  it('is put to canEnroll with the user, the tidied credential and the request', async () => {
    const canEnroll = vi.fn((_question: any) => true);
    const app = await start({ canEnroll });
    const [browser, token] = [await parked(app), app.sim.addToken()];
    const asked = () => ({
      ...canEnroll.mock.lastCall![0],
      req: canEnroll.mock.lastCall![0].req.originalUrl,
    });

    await enrollToken(browser, token, { credentialId: token.id.toLowerCase() });
    expect(asked()).toEqual({
      user: { id: 'alice' },
      type: 'token',
      first: true,
      credentialId: token.id,
      req: '/vip/enroll/token',
    });

    await browser.post('/vip/enroll/sms', { phone: PHONE });
    expect(asked()).toMatchObject({ type: 'sms', first: false, credentialId: NUMBER });
  });

  it('is asked again when the code comes back', async () => {
    const canEnroll = vi.fn(() => true);
    const app = await start({ canEnroll });
    const browser = await parked(app);
    await browser.post('/vip/enroll/sms', { phone: PHONE });
    canEnroll.mockReturnValue(false);

    expect(answer(await browser.post('/vip/enroll/confirm', { code: app.lastCode() }))).toBe('403 forbidden');
    expect(textOf(await browser.page('/vip'))).toContain('Contact your help desk.');
  });

  it('is nothing if canEnroll throws', async () => {
    const app = await start({ canEnroll: () => Promise.reject(new Error('The directory is down.')) });
    const browser = await parked(app);

    expect((await enrollToken(browser, app.sim.addToken())).status).toBe(500);
    expect(await browser.whoAmI()).toBeUndefined();
    expect(app.sim.calls).toEqual([]);
  });

  it('is nothing once the parked user is deleted', async () => {
    const app = await start();
    const browser = await parked(app);
    app.deleted.add('alice');

    expect(answer(await enrollToken(browser, app.sim.addToken()))).toBe('401 no_challenge');
    expect(await app.vip.admin.factors('alice')).toEqual([]);
  });
});

describe('a session from before the package', () => {
  const startRollOut = (trustOldSessionsUntil: Date | undefined) =>
    start({
      trustOldSessionsUntil,
      early: ({ app }) =>
        void app.post('/old-login', (req: any, res) => {
          req.session.passport = { user: 'alice' };
          res.end();
        }),
      routes: ({ app, vip }) => void app.get('/settings', vip.stepUp(), (_req, res) => void res.json({})),
    });

  async function oldSession(app: TestApp) {
    const browser = app.browser();
    await browser.post('/old-login');
    return browser;
  }

  it('is signed out by default', async () => {
    expect(await (await oldSession(await startRollOut(undefined))).whoAmI()).toBeUndefined();
  });

  it('stays signed in until the date, whether or not it was seen before', async () => {
    const app = await startRollOut(inSeconds(DAY));
    const [active, idle] = [await oldSession(app), await oldSession(app)];

    expect(await active.whoAmI()).toBe('alice');
    passSeconds(DAY + 1);
    expect([await active.whoAmI(), await idle.whoAmI()]).toEqual([undefined, undefined]);
  });

  it('needs a challenge for step-up and for changes, and outlasts the date once it has passed one', async () => {
    const app = await startRollOut(inSeconds(DAY));
    const [token, browser] = [await app.giveToken('alice'), await oldSession(app)];

    expect(answer(await enrollToken(browser, app.sim.addToken()))).toBe('403 step_up_required');
    expect(answer(await browser.get('/settings'))).toBe('403 step_up_required');
    await browser.verify(token.code());
    expect(answer(await browser.get('/settings'))).toBe('200');
    passSeconds(DAY + 1);
    expect(await browser.whoAmI()).toBe('alice');
  });

  it('gives no new login a way around the second factor', async () => {
    const app = await startRollOut(inSeconds(DAY));
    await app.giveToken('alice');

    for (const browser of [app.browser(), await oldSession(app)]) {
      expect(answer(await browser.password('alice'))).toBe('401 second_factor_required');
      expect(await browser.whoAmI()).toBeUndefined();
    }
  });

  it('ends on a revocation', async () => {
    const app = await startRollOut(inSeconds(DAY));
    const browser = await oldSession(app);

    await app.vip.admin.revokeSessions('alice');
    passSeconds(61);

    expect(await browser.whoAmI()).toBeUndefined();
  });
});
