import { once } from 'node:events';
import { expect } from 'vitest';
import { Browser } from './browser';
import type { Build } from './builds';

export type App = Awaited<ReturnType<typeof startApp>>;

export const TRANSFER = { amount: '500 EUR' };

const ORIGIN = 'https://bank.example';

/** Options for `startApp` that turn on what the first release lacks. */
export const LATER_FEATURES = {
  passkeys: { origin: ORIGIN },
  push: { requireNumber: true },
  activityDays: 30,
  apiPaths: ['/api', '/partner-api'],
};

const showUser = (req: any, res: any) => res.json({ id: req.user?.id });

/** An API without sessions. A user's bearer token is simply the user's id. */
function apiRoutes(express: any, vip: any, passport: any) {
  const api = vip.api({
    loadUser: (id: string) => ({ id }),
    onLogin: (req: any, res: any) => res.json({ bearer: req.user.id }),
  });
  function readBearer(req: any, _res: any, next: any) {
    req.user = { id: req.get('authorization').replace('Bearer ', '') };
    next();
  }
  return express
    .Router()
    .use('/vip', api.router)
    .post('/login', express.json(), passport.authenticate('local', { session: false }), api.login)
    .get('/recent', readBearer, api.stepUp(), showUser)
    .get('/each-time', readBearer, api.stepUp({ maxAgeSeconds: 0 }), showUser);
}

/**
 * An app on `build` that uses only what a release offered. Any name logs in with any password.
 * `sessions` is the session store, and each of `apiPaths` gets a `vip.api` of its own. Other options go to `createVip`.
 */
export async function startApp(
  build: Build,
  simulator: any,
  { sessions, apiPaths = [], ...options }: any = {},
) {
  const { createVip, VipClient } = build('passport-symantec-vip');
  const express = build('express');

  const mailedCodes: string[] = [];
  const client = new VipClient(simulator.clientOptions);
  const email = { send: ({ code }: any) => mailedCodes.push(code) };
  const factorTypes = ['token', 'sms', 'voice', 'email'];
  const vip = createVip({ client, email, factorTypes, rememberDays: 30, ...options });

  const passport = new (build('passport').Passport)();
  passport.use(
    new (build('passport-local').Strategy)((id: string, _: string, done: any) => done(null, { id })),
  );
  passport.serializeUser((user: any, done: any) => done(null, user.id));
  passport.deserializeUser((id: string, done: any) => done(null, { id }));
  vip.protect(passport);

  const app = express();
  for (const path of apiPaths) app.use(path, apiRoutes(express, vip, passport));
  app.use(
    build('express-session')({ secret: 'test', resave: false, saveUninitialized: false, store: sessions }),
  );
  app.use(passport.session());
  app.use('/vip', vip.router);
  app.use('/help-desk', vip.helpDesk({ authorize: () => true }));
  app.use(express.urlencoded({ extended: false }), express.json());
  app.get('/', showUser);
  app.get('/recent', vip.stepUp(), showUser);
  app.get('/each-time', vip.stepUp({ maxAgeSeconds: 0 }), showUser);
  app.post('/login', passport.authenticate('local'), showUser);
  app.post(
    '/strategy',
    passport.authenticate('local', { session: false }),
    passport.authenticate('vip', { session: false }),
    showUser,
  );
  app.post('/logout', (req: any, res: any) => req.logout(() => res.json({})));
  app.post(
    '/transfer',
    vip.confirm((req: any) => ({ Amount: req.body.amount })),
    (req: any, res: any) => res.json({ approvedBy: req.vipConfirmation.method }),
  );

  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;

  async function park(username: string) {
    const browser = new Browser(url);
    await browser.post('/login', { username, password: 'any' }, 401);
    return browser;
  }

  return {
    url,
    server,
    admin: vip.admin,
    mailedCodes,
    park,
    /** A first login, in which the user enrolls a token. */
    async signUp(username: string, device = 'keyfob') {
      const [browser, token] = [await park(username), simulator.addToken({ device })];
      const added = await browser.post('/vip/enroll/token', { credentialId: token.id, code: token.code() });
      return { browser, token, factorId: added.factor.id, recoveryCodes: added.recoveryCodes };
    },
    /** The app asks VIP in the background whether a new token takes pushes. */
    untilPushIsOffered: (username: string) =>
      expect.poll(() => vip.admin.factors(username), { timeout: 10_000 }).toMatchObject([{ canPush: true }]),
    /** A browser's WebAuthn API and a passkey device in one. */
    newAuthenticator: () =>
      build('passport-symantec-vip/testing').createTestAuthenticator({ origin: ORIGIN }),
    close() {
      client.close();
      server.close().closeAllConnections();
    },
  };
}
