import { describe, expect, it, vi } from 'vitest';
import type { Context } from '../support/app';
import { passSeconds } from '../support/clock';
import { sessionCookie } from '../support/cookies';
import { answer, storedSessions } from '../support/observe';
import { useApps } from '../support/set-up';
import { credentials, parked } from '../support/steps';

const start = useApps();

/** The ways in which apps log users in. `after` stands for the code that follows a successful login. */
const LOGIN_ROUTES: Record<string, (context: Context, after: any) => any[]> = {
  successRedirect: ({ passport }) => [passport.authenticate('local', { successRedirect: '/' })],
  'a handler after authenticate': ({ passport }, after) => [passport.authenticate('local'), after],
  'a custom callback': ({ passport }, after) => [
    (req: any, res: any, next: any) =>
      passport.authenticate('local', (_error: any, user: any) => req.logIn(user, () => after(req, res)))(
        req,
        res,
        next,
      ),
  ],
  'a bare req.logIn': (_context, after) => [
    (req: any, res: any) => req.logIn({ id: req.body.username }, () => after(req, res)),
  ],
  'req.login, with req.user set first as NestJS does': (_context, after) => [
    (req: any, res: any) => {
      req.user = { id: req.body.username };
      req.login(req.user, () => after(req, res));
    },
  ],
};

describe.each(Object.keys(LOGIN_ROUTES))('a login route with %s', (style) => {
  async function setUp() {
    const after = vi.fn((_req: any, res: any) => res.json({ after: true }));
    const usersAtReply: unknown[] = [];
    const app = await start({
      first: ({ app }) =>
        app.use((req, res, next) => {
          res.on('finish', () => usersAtReply.push(req.user));
          next();
        }),
      routes: (context) => context.app.post('/enter', ...LOGIN_ROUTES[style](context, after)),
    });
    return { app, after, usersAtReply, token: await app.giveToken('alice'), browser: app.browser() };
  }

  it('opens nothing on the password alone, and signs in on the code', async () => {
    const { app, after, usersAtReply, token, browser } = await setUp();
    // The second time, the login is parked already.
    for (let logins = 0; logins < 2; logins++) {
      expect(answer(await browser.form('/enter', credentials('alice')))).toBe('303 /vip');
    }
    expect(await browser.whoAmI()).toBeUndefined();
    expect(usersAtReply.filter(Boolean)).toEqual([]);
    expect((await storedSessions(app)).map((session) => session.passport?.user)).toEqual([undefined]);

    const _csrf = await browser.token();
    expect(answer(await browser.form('/vip/verify', { _csrf, code: token.code() }))).toBe('303 /');
    expect(await browser.whoAmI()).toBe('alice');
    expect(after).not.toHaveBeenCalled();
  });

  it('tells a script where the second factor is asked for', async () => {
    const { browser } = await setUp();
    const { status, body } = await browser.post('/enter', credentials('alice'));
    expect(status).toBe(401);
    expect(body).toEqual({
      error: 'second_factor_required',
      reason: 'second_factor_required',
      message: expect.any(String),
      location: '/vip',
    });
  });
});

describe('a parked login', () => {
  it('does not begin on a wrong password', async () => {
    const app = await start();
    const browser = app.browser();
    await browser.post('/login', { username: 'alice', password: 'wrong' });
    expect(answer(await browser.get('/vip'))).toBe('401 no_challenge');
  });

  it('opens none of the routes for signed-in users', async () => {
    const app = await start();
    const { factor } = await app.giveToken('alice');
    const browser = await parked(app);
    expect(answer(await browser.get('/vip/factors'))).toBe('401 second_factor_required');
    for (const route of ['recovery-codes', `factors/${factor}/remove`, `factors/${factor}/rename`]) {
      expect(answer(await browser.post(`/vip/${route}`, { label: 'x' }))).toBe('401 second_factor_required');
    }
    expect(answer(await browser.post('/vip/skip'))).toBe('403 forbidden');
  });

  it('completes once', async () => {
    const app = await start();
    const token = await app.giveToken('alice');
    const browser = await parked(app);
    const stale = browser.copy();
    expect((await browser.verify(token.code())).body).toEqual({ ok: true, location: '/' });
    expect(answer(await stale.verify(token.code()))).toBe('401 no_challenge');
    expect(answer(await browser.verify(token.code()))).toBe('403 forbidden');
    expect(app.operations()).toEqual(['Validate']);
  });

  it.each([
    [600, {}],
    [20, { challengeSeconds: 20 }],
  ])('expires after %i seconds', async (seconds, limits) => {
    const app = await start({ limits, loginUrl: '/start' });
    const token = await app.giveToken('alice');
    passSeconds(0);
    const browser = await parked(app);
    passSeconds(seconds - 1);
    const _csrf = await browser.token();
    passSeconds(2);
    expect((await browser.verify(token.code())).body).toMatchObject({
      error: 'no_challenge',
      location: '/start',
    });
    const page = await browser.follow(await browser.form('/vip/verify', { _csrf, code: token.code() }));
    expect(page.text).toMatch(/Your sign-in has expired.*href="\/start"/s);
    expect(app.operations()).toEqual([]);

    await browser.signIn('alice', token);
    expect(await browser.whoAmI()).toBe('alice');
  });

  it.each([
    ['cancel', '/vip/cancel', {}],
    ['logout', '/logout', {}],
    ["another user's login", '/login', credentials('bob')],
    ["another user's login ahead of passport.session()", '/early', {}],
  ])('is dead after %s, even for a code that VIP is checking', async (_name, path, body) => {
    const app = await start({
      early: ({ app, passport }) =>
        app.post('/early', passport.initialize(), (req, res) => req.logIn({ id: 'bob' }, () => res.end())),
    });
    const token = await app.giveToken('alice');
    const browser = await parked(app);
    const [underWay, later] = [browser.copy(), browser.copy()];

    const hold = app.sim.hold({ operation: 'Validate' });
    const verified = underWay.verify(token.code());
    await hold.arrived;
    await browser.post(path, body);
    hold.release();

    expect(answer(await verified)).toBe('401 no_challenge');
    expect(answer(await later.verify(token.code()))).toBe('401 no_challenge');
    for (const each of [browser, underWay, later]) expect(await each.whoAmI()).toBeUndefined();
  });

  it("is not completed by another user's token", async () => {
    const app = await start();
    await app.giveToken('alice');
    const bobs = await app.giveToken('bob');
    const browser = await parked(app);
    expect(answer(await browser.verify(bobs.code()))).toBe('422 invalid_code');
    expect(answer(await browser.verify(bobs.code(), { factor: bobs.factor }))).toBe('404 unknown_factor');
  });

  it('does not sign in a user who was deleted meanwhile', async () => {
    const onLogin = vi.fn();
    const app = await start({ onLogin });
    const token = await app.giveToken('alice');
    const browser = await parked(app);
    app.deleted.add('alice');
    expect(answer(await browser.verify(token.code()))).toBe('401 no_challenge');
    app.deleted.clear();
    expect(await browser.whoAmI()).toBeUndefined();
    expect(onLogin).not.toHaveBeenCalled();
  });

  it('enrolls nothing for a user who was deleted meanwhile', async () => {
    const app = await start();
    const token = app.sim.addToken();
    const browser = await parked(app);
    app.deleted.add('alice');
    const response = await browser.post('/vip/enroll/token', { credentialId: token.id, code: token.code() });
    expect(answer(response)).toBe('401 no_challenge');
    expect(await app.vip.admin.factors('alice')).toEqual([]);
  });

  it('stays as it is when the same user logs in again', async () => {
    const app = await start();
    const factor = await app.givePhone('alice');
    const browser = await parked(app);
    await browser.post('/vip/send', { factor });
    const before = sessionCookie(browser);
    expect(answer(await browser.password('alice'))).toBe('401 second_factor_required');
    expect(sessionCookie(browser)).toBe(before);
    expect(answer(await browser.verify(app.lastCode()))).toBe('200');
  });
});

describe('remember-me middleware', () => {
  const rememberMe = (req: any, _res: any, next: any) =>
    req.user ? next() : req.logIn({ id: 'alice' }, next);

  it('parks once, however many requests it logs in on', async () => {
    const app = await start({ routes: ({ app }) => app.use(rememberMe) });
    const token = await app.giveToken('alice');
    const browser = app.browser();
    await browser.page('/');
    const [before, _csrf] = [sessionCookie(browser), await browser.token()];
    expect(answer(await browser.page('/favicon.ico'))).toBe('303 /vip');
    expect(sessionCookie(browser)).toBe(before);
    await browser.form('/vip/verify', { _csrf, code: token.code() });
    expect(await browser.whoAmI()).toBe('alice');
  });

  it.each([
    ['/vip', '/vip'],
    ['/prefix/vip', '/vip'],
  ])('gets an error and no loop ahead of a router at %s', async (routerUrl, path) => {
    const app = await start({
      routerUrl,
      mount: '/unused',
      routes: ({ app, vip }) => app.use(rememberMe).use(path, vip.router),
    });
    const browser = app.browser();
    expect(answer(await browser.page('/'))).toBe(`303 ${routerUrl}`);
    expect((await browser.page(path)).body.crashed).toMatch(/mounted too late.*passport\.session\(\)/);
    expect((await browser.post(`${path}/verify`)).body.crashed).toMatch(/mounted too late/);
    expect((await browser.post(`${path}/sessions/end-others`)).body.crashed).toMatch(/mounted too late/);
  });

  it.each(['/auth/verify', '/auth/confirm', '/auth/enroll/by-link'])(
    "is parked on the app's own GET %s, which the router has no route for",
    async (path) => {
      const app = await start({ routerUrl: '/auth', routes: ({ app }) => app.get(path, rememberMe) });
      expect(answer(await app.browser().page(path))).toBe('303 /auth');
    },
  );
});

describe('logins that are not parked', () => {
  const routes = ({ app, passport }: Context) => {
    const reply = (req: any, res: any) => res.json({ id: req.user.id });
    app.post('/trusted', passport.authenticate('local', { secondFactor: 'skip' }), reply);
    app.post('/sessionless', passport.authenticate('local', { session: false }), reply);
    app.post('/as', (req: any, res) =>
      req.logIn({ id: req.body.id }, req.body.options, () => reply(req, res)),
    );
  };

  it("include authenticate and req.logIn with secondFactor: 'skip'", async () => {
    const app = await start({ routes });
    await app.giveToken('alice');
    const browser = await parked(app);
    expect((await browser.post('/trusted', credentials('alice'))).body).toEqual({ id: 'alice' });
    expect(await browser.whoAmI()).toBe('alice');
    await browser.post('/as', { id: 'bob', options: { secondFactor: 'skip' } });
    expect(await browser.whoAmI()).toBe('bob');
    expect(app.operations()).toEqual([]);
  });

  it.each([true, false])('do not include secondFactor: %j', async (secondFactor) => {
    const browser = (await start({ routes })).browser();
    await browser.post('/as', { id: 'alice', options: { secondFactor } });
    expect(await browser.whoAmI()).toBeUndefined();
  });

  it('include session: false, for that one request', async () => {
    const app = await start({ routes });
    await app.giveToken('alice');
    const browser = app.browser();
    expect((await browser.post('/sessionless', credentials('alice'))).body).toEqual({ id: 'alice' });
    expect(await browser.whoAmI()).toBeUndefined();
  });
});
