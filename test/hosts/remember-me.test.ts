import { randomUUID } from 'node:crypto';
import cookieParser from 'cookie-parser';
import { Strategy as RememberMeStrategy } from 'passport-remember-me';
import { expect, test } from 'vitest';
import { PASSWORD, startApp, type Context } from '../support/app';

/** The strategy's tokens work once: each login by cookie issues the next. */
async function startRememberingApp({ isRouterLate = false } = {}) {
  const owners = new Map<string, string>();
  function issue({ id }: any) {
    const token = randomUUID();
    owners.set(token, id);
    return token;
  }
  function consume(token: string) {
    const id = owners.get(token);
    owners.delete(token);
    return id ? { id } : false;
  }

  function routes({ app, passport, vip }: Context) {
    passport.use(
      new RememberMeStrategy(
        (token: string, done: any) => done(null, consume(token)),
        (user: unknown, done: any) => done(null, issue(user)),
      ),
    );
    app.get('/sign-in', (_req, res) => void res.send('Log in'));
    app.post('/sign-in', (req, res, next) => {
      passport.authenticate('local', (error: unknown, user: unknown) => {
        if (error) return next(error);
        if (!user) return res.redirect('/sign-in');
        vip
          .logIn(req, user, { state: { rememberMe: Boolean(req.body.rememberMe) } })
          .then(({ location }) => res.redirect(303, location), next);
      })(req, res, next);
    });
    app.use(cookieParser(), passport.authenticate('remember-me'));
    if (isRouterLate) app.use('/vip', vip.router);
  }

  const app = await startApp({
    loginUrl: '/sign-in',
    rememberDays: 30,
    mount: isRouterLate ? '/unused' : undefined,
    onLogin(req, res, next) {
      if ((req.vip?.state as any)?.rememberMe) res.cookie('remember_me', issue(req.user), { httpOnly: true });
      next();
    },
    routes,
  });

  /** A browser that was closed, and has kept only the remember-me cookie. */
  function returning() {
    const browser = app.browser();
    browser.cookies.set('remember_me', issue({ id: 'ann' }));
    return browser;
  }
  return { ...app, returning, token: await app.giveToken('ann') };
}

const ann = { username: 'ann', password: PASSWORD, rememberMe: 'on' };

test('the cookie is issued only once the second factor has passed', async () => {
  const app = await startRememberingApp();
  const browser = app.browser();

  await browser.form('/sign-in', ann);
  expect(browser.cookies.has('remember_me')).toBe(false);
  await browser.verify(app.token.code());
  expect(browser.cookies.has('remember_me')).toBe(true);
});

test('the cookie stands for the password alone', async () => {
  const app = await startRememberingApp();
  const browser = app.returning();

  const parked = await browser.page('/me');
  expect([parked.status, parked.headers.location]).toEqual([303, '/vip']);
  expect((await browser.get('/me')).body.error).toBe('second_factor_required');

  await browser.verify(app.token.code());
  expect(await browser.whoAmI()).toBe('ann');
});

test('requests that log in again leave the challenge and the session as they are', async () => {
  const app = await startRememberingApp();
  const browser = app.returning();
  await browser.page('/');
  const [session, _csrf] = [browser.cookies.get('connect.sid'), await browser.token()];

  for (const path of ['/favicon.ico', '/', '/me']) await browser.page(path);

  expect(browser.cookies.get('connect.sid')).toBe(session);
  await browser.form('/vip/verify', { code: app.token.code(), _csrf });
  expect(await browser.whoAmI()).toBe('ann');
});

test('with a remembered device as well, the first request is signed in', async () => {
  const app = await startRememberingApp();
  const browser = app.browser();
  await browser.form('/sign-in', ann);
  await browser.verify(app.token.code(), { remember: true });

  browser.cookies.delete('connect.sid');

  expect(await browser.whoAmI()).toBe('ann');
});

test('cancelling reaches a login page that is mounted ahead of the middleware', async () => {
  const browser = (await startRememberingApp()).returning();
  await browser.page('/');

  const page = await browser.follow(await browser.form('/vip/cancel', { _csrf: await browser.token() }));

  expect(page.text).toBe('Log in');
});

test('a router that is mounted behind the middleware is an error, not a loop', async () => {
  const browser = (await startRememberingApp({ isRouterLate: true })).returning();

  const page = await browser.follow(await browser.page('/'));

  expect(page.status).toBe(500);
  expect(page.body.crashed).toMatch(/mounted too late/);
});
