import OAuth2Strategy from 'passport-oauth2';
import { expect, test } from 'vitest';
import { startApp, type AppOptions, type Browser } from '../support/app';
import { startOAuthProvider } from './providers';

async function startOAuthApp(amr: string[], options: AppOptions = {}) {
  const provider = await startOAuthProvider({ sub: 'ann', amr });
  return startApp({
    routes({ app, passport, vip }) {
      const settings = {
        authorizationURL: `${provider}/authorize`,
        tokenURL: `${provider}/token`,
        clientID: 'app',
        clientSecret: 'secret',
        callbackURL: '/auth/callback',
        state: true,
        pkce: true,
      };
      const verify = async (accessToken: string, _refreshToken: string, _profile: unknown, done: any) => {
        const headers = { authorization: `Bearer ${accessToken}` };
        const claims: any = await (await fetch(`${provider}/userinfo`, { headers })).json();
        done(null, { id: claims.sub }, { amr: claims.amr });
      };
      passport.use(new OAuth2Strategy(settings, verify));
      passport.use('trusted', new OAuth2Strategy({ ...settings, callbackURL: '/trusted/callback' }, verify));

      app.get('/reports', (req: any, res) => {
        if (req.user) return void res.send('Reports');
        req.session.returnTo = req.originalUrl;
        res.redirect('/auth');
      });
      app.get('/auth', passport.authenticate('oauth2'));
      app.get(
        '/auth/callback',
        passport.authenticate('oauth2', { successRedirect: '/me', failureRedirect: '/login' }),
      );

      app.get('/trusted', passport.authenticate('trusted'));
      app.get('/trusted/callback', (req, res, next) => {
        passport.authenticate('trusted', (error: unknown, user: unknown, info: { amr?: string[] }) => {
          if (error) return next(error);
          if (!user) return res.redirect('/login');
          const secondFactor = info.amr?.includes('mfa') ? 'checked' : undefined;
          vip.logIn(req, user, { secondFactor }).then(({ location }) => res.redirect(303, location), next);
        })(req, res, next);
      });
    },
    ...options,
  });
}

/** Goes to the provider, and gives the path that it sends the browser back to. */
async function consent(browser: Browser, start = '/auth') {
  const { headers } = await browser.page(start);
  const back = await fetch(headers.location, { redirect: 'manual' });
  return back.headers.get('location')!.replace(browser.url, '');
}

test('the callback parks the login, and the code completes it', async () => {
  const app = await startOAuthApp(['pwd']);
  const token = await app.giveToken('ann');
  const browser = app.browser();

  const parked = await browser.page(await consent(browser));
  expect([parked.status, parked.headers.location]).toEqual([303, '/vip']);
  expect(await browser.whoAmI()).toBeUndefined();

  const passed = await browser.form('/vip/verify', { code: token.code(), _csrf: await browser.token() });
  expect(passed.headers.location).toBe('/me');
  expect(await browser.whoAmI()).toBe('ann');
});

test('the page that was asked for outlives the trip to the provider and the challenge', async () => {
  const app = await startOAuthApp(['pwd']);
  const token = await app.giveToken('ann');
  const browser = app.browser();

  await browser.page('/reports?year=2020');
  await browser.page(await consent(browser));

  expect((await browser.verify(token.code())).body.location).toBe('/reports?year=2020');
});

test('going back to the callback signs nobody in, and leaves the challenge open', async () => {
  const app = await startOAuthApp(['pwd']);
  const token = await app.giveToken('ann');
  const browser = app.browser();
  const callback = await consent(browser);
  await browser.page(callback);

  expect((await browser.page(callback)).headers.location).toBe('/login');
  expect(await browser.whoAmI()).toBeUndefined();
  expect((await browser.verify(token.code())).status).toBe(200);
});

test.each([
  { amr: ['pwd', 'mfa'], location: '/', user: 'ann' },
  { amr: ['pwd'], location: '/vip', user: undefined },
])('an app that trusts its provider goes to $location after $amr', async ({ amr, location, user }) => {
  const app = await startOAuthApp(amr);
  await app.giveToken('ann');
  const browser = app.browser();

  const response = await browser.page(await consent(browser, '/trusted'));

  expect(response.headers.location).toBe(location);
  expect(await browser.whoAmI()).toBe(user);
});
