import { describe, expect, it, vi } from 'vitest';
import type { AppOptions } from '../support/app';
import { DAY, inSeconds, passSeconds } from '../support/clock';
import { linksOf, submit, textOf } from '../support/forms';
import { answer } from '../support/observe';
import { useApps } from '../support/set-up';
import { enrolled, enrollToken, parked, signedIn, WRONG } from '../support/steps';

const startApp = useApps({ frozenClock: true });

const start = (options: AppOptions = {}) =>
  startApp({
    ...options,
    routes({ app, vip, passport }) {
      app.all('/settings', vip.stepUp({ maxAgeSeconds: 60 }), (_req, res) => void res.send('Settings'));
      app.all('/always', vip.stepUp({ maxAgeSeconds: 0 }), (_req, res) => void res.send('Always'));
      app.get('/account', (_req, res) => void res.send('Account'));
      app.post('/account', vip.stepUp({ maxAgeSeconds: 60 }), (_req, res) => void res.send('Saved'));
      app.post(
        '/pay',
        vip.confirm(() => ({ Amount: 5 })),
        (_req, res) => void res.send('Paid'),
      );
      app.post(
        '/impersonate',
        passport.authenticate('local', { secondFactor: 'skip', successRedirect: '/' }),
      );
      app.post('/profile', (req, res, next) =>
        req.logIn(req.user!, (error) => (error ? next(error) : res.json({}))),
      );
    },
  });

const STEP_UP = '403 step_up_required';

describe('vip.stepUp', () => {
  it('passes while the check is recent, then asks and leaves the user signed in', async () => {
    const onLogin = vi.fn((_req, _res, next) => next());
    const { browser, token } = await signedIn(await start({ onLogin }));
    passSeconds(59);
    expect(answer(await browser.get('/settings'))).toBe('200');
    passSeconds(2);

    expect((await browser.get('/settings?tab=2')).body).toMatchObject({
      error: 'step_up_required',
      location: '/vip',
    });
    expect(await browser.whoAmI()).toBe('alice');
    expect((await browser.verify(token.code())).body).toEqual({ ok: true, location: '/settings?tab=2' });
    expect(answer(await browser.get('/settings'))).toBe('200');
    expect(onLogin).toHaveBeenCalledOnce();
  });

  it('returns a page to the URL that asked', async () => {
    const { browser, token } = await signedIn(await start());
    passSeconds(61);

    const asked = await browser.page('/settings');

    expect(asked.status).toBe(303);
    const page = await submit(browser, await browser.follow(asked), '/verify', { code: token.code() });
    expect(page.text).toBe('Settings');
  });

  it.each([
    ['OWN/account?tab=2', '/account?tab=2'],
    ['https://elsewhere.example/account', '/'],
    ['OWN//elsewhere.example/account', '/'],
    ['', '/'],
  ])('returns a POST with the Referer "%s" to %s', async (referer, location) => {
    const app = await start();
    const { browser, token } = await signedIn(app);
    passSeconds(61);

    await browser.send('post', '/settings', (test) =>
      test.set('Referer', referer.replace('OWN', app.url)).send({}),
    );

    expect((await browser.verify(token.code())).body.location).toBe(location);
  });

  it('turns away strangers and parked logins', async () => {
    const app = await start();

    expect(answer(await app.browser().get('/settings'))).toBe('401 no_challenge');
    expect(answer(await (await parked(app)).get('/settings'))).toBe('401 second_factor_required');
  });

  it('counts a check in this session only, and gives the session a new id', async () => {
    const app = await start();
    const { browser, token } = await signedIn(app);
    const other = await app.browser().signIn('alice', token);
    passSeconds(61);
    await browser.get('/settings');
    const stolen = browser.copy();

    await browser.verify(token.code());

    expect(answer(await other.get('/settings'))).toBe(STEP_UP);
    expect(answer(await stolen.get('/settings'))).toBe('401 no_challenge');
  });

  it('counts a recovery code and a temporary code', async () => {
    const app = await start();
    const { browser, factor, codes } = await enrolled(app);
    const { code } = await app.vip.admin.temporaryCode('alice', factor);

    for (const prove of [
      () => browser.post('/vip/recover', { code: codes[0] }),
      () => browser.verify(code),
    ]) {
      passSeconds(61);
      expect(answer(await browser.get('/settings'))).toBe(STEP_UP);
      await prove();
      expect(answer(await browser.get('/settings'))).toBe('200');
    }
  });

  it('does not count a login that skipped the second factor, or a profile update', async () => {
    const app = await start();
    const { browser } = await signedIn(app);
    const impersonator = app.browser();
    await impersonator.post('/impersonate', { username: 'alice', password: 'right' });
    expect(answer(await impersonator.get('/settings'))).toBe(STEP_UP);

    passSeconds(61);
    expect(answer(await browser.post('/profile'))).toBe('200');
    await browser.password('alice');
    expect(answer(await browser.get('/settings'))).toBe(STEP_UP);
  });

  it('has a user with no factor enroll, with no way to skip', async () => {
    const app = await start({ enrollment: inSeconds(DAY) });
    const browser = await parked(app);
    await browser.post('/vip/skip');

    expect(answer(await browser.get('/settings'))).toBe(STEP_UP);
    expect((await browser.get('/vip')).body.step).toBe('enroll');
    expect(answer(await browser.post('/vip/skip'))).toBe('403 forbidden');

    const { body } = await enrollToken(browser, app.sim.addToken());
    expect(body.location).toBe('/settings');
    expect(body.recoveryCodes).toHaveLength(10);
    expect(answer(await browser.get('/settings'))).toBe('200');
  });

  it.each(['cancelled', 'expired'])('answers no 401 once its challenge is %s', async (ending) => {
    const { browser, token } = await signedIn(await start());
    passSeconds(61);
    const page = await browser.follow(await browser.page('/settings'));

    if (ending === 'expired') passSeconds(601);
    else expect(textOf(await submit(browser, page, '/cancel'))).toContain('Signed in');

    expect(answer(await browser.verify(token.code()))).toBe('403 forbidden');
    expect(answer(await browser.get('/vip'))).toBe('403 forbidden');
    expect(answer(await browser.get('/settings'))).toBe(STEP_UP);
  });

  it('shares its count of misses with logins in the same browser', async () => {
    const app = await start({ limits: { attempts: 1 } });
    const { browser, token } = await signedIn(app);
    passSeconds(61);
    await browser.get('/settings');
    await browser.verify(WRONG);

    await browser.post('/logout');
    await browser.password('alice');
    expect(answer(await browser.verify(token.code()))).toBe('429 too_many_attempts');
  });

  it('with an age of zero, lets one request through for each check', async () => {
    const { browser, token } = await signedIn(await start());

    expect(answer(await browser.get('/always'))).toBe(STEP_UP);
    await browser.verify(token.code());
    expect(answer(await browser.get('/always'))).toBe('200');
    expect(answer(await browser.get('/always'))).toBe(STEP_UP);
  });

  it('names a misspelt option at start-up', async () => {
    const { vip } = await start();
    expect(() => vip.stepUp({ maxAge: 5 } as any)).toThrow(/maxAge\b/);
  });
});

it('does not let a check that another route asked for pass one that wants its own', async () => {
  const app = await start();
  const token = await app.giveToken('alice');
  const browser = app.browser();
  await browser.post('/impersonate', { username: 'alice', password: 'right' });
  await browser.get('/settings');
  expect((await browser.verify(token.code())).status).toBe(200);

  expect(answer(await browser.get('/always'))).toBe(STEP_UP);
});

describe('the way back', () => {
  async function setUp(options?: AppOptions) {
    const app = await start(options);
    const { browser, token } = await signedIn(app);
    passSeconds(400);
    /** Clicks a link or sends a form on the page `from`, and gives the page that it ends on. */
    async function go(from: string, request: string) {
      const [method, path] = request.split(' ');
      browser.headers.Referer = from.startsWith('/') ? app.url + from : from;
      const reply = await (method === 'GET' ? browser.page(path) : browser.form(path));
      delete browser.headers.Referer;
      return browser.follow(reply);
    }
    const cancel = async () => (await browser.post('/vip/cancel')).body.location;
    return { app, browser, token, go, cancel };
  }

  it('leads from Cancel to the local page that the link or the form was on', async () => {
    const { go, cancel } = await setUp();
    for (const [from, request, location] of [
      ['/account?tab=2', 'GET /settings', '/account?tab=2'],
      ['/account', 'POST /settings', '/account'],
      ['/account', 'POST /account', '/account'],
      ['/vip/factors', 'GET /vip/enroll/sms', '/vip/factors'],
      ['/settings', 'GET /settings', '/'],
      ['/login?failed', 'GET /settings', '/'],
      ['/vip/recover', 'GET /settings', '/'],
      ['/vip/recovery-codes?show=key', 'GET /settings', '/'],
      ['https://elsewhere.example/account', 'GET /settings', '/'],
      ['//elsewhere.example/account', 'GET /settings', '/'],
    ]) {
      await go(from, request);
      expect(await cancel(), `${request} from ${from}`).toBe(location);
    }
  });

  it('does not end on a page that asks again at once, though that page asks when it is next opened', async () => {
    const { browser, go } = await setUp();
    const page = await submit(browser, await go('/settings?tab=2', 'POST /account'), '/cancel');
    expect(textOf(page)).toContain('Signed in');
    expect((await browser.page('/settings?tab=2')).headers.location).toBe('/vip');
  });

  it('is kept for each tab, even if both asked for the same page', async () => {
    const { browser, go } = await setUp();
    const [first, second] = [await go('/account', 'GET /settings'), await go('/me', 'GET /settings')];
    expect((await submit(browser, second, '/cancel')).body).toEqual({ id: 'alice' });
    expect((await submit(browser, first, '/cancel')).text).toBe('Account');
  });

  it('outlasts a step-up that expired and was started again', async () => {
    const { go, cancel } = await setUp();
    await go('/account', 'GET /settings');
    passSeconds(601);
    await go('/vip', 'GET /settings');
    expect(await cancel()).toBe('/account');
  });

  it.each([
    ['a canceled step-up', 'POST /account', '/cancel'],
    ['a passed step-up', 'POST /account', '/verify'],
    ['a canceled confirmation', 'POST /pay', '/cancel'],
  ])('from %s avoids a page that only a POST can show', async (_name, request, button) => {
    const { browser, token, go } = await setUp();
    const typed = button === '/verify' ? { code: token.code() } : undefined;
    expect(textOf(await submit(browser, await go('/pay', request), button, typed))).toContain('Signed in');
    expect((await browser.page('/pay')).status).toBe(404);
  });

  it('from a confirmation that was denied on the phone avoids such a page too', async () => {
    const { app, browser, go } = await setUp({ push: {} });
    app.sim.assume({ infoKnowsUnbound: true });
    const asked = await go('/pay', 'POST /pay');
    await submit(browser, asked, '/push');
    app.sim.pushes[0].deny();
    passSeconds(5);
    const denied = await browser.page(new URL(asked.request.url).pathname);
    expect(textOf(await browser.follow(await browser.page(linksOf(denied).at(-1)!)))).toContain('Signed in');
  });
});
