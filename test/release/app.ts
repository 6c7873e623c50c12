import { once } from 'node:events';
import { Browser } from './browser';
import type { Build } from './builds';

export type App = Awaited<ReturnType<typeof startApp>>;

export const TRANSFER = { amount: '500 EUR' };

/** An app on `build` that uses only what the release offered. Any name logs in with any password. */
export async function startApp(build: Build, simulator: any, { sessions, ...options }: any = {}) {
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
  const showUser = (req: any, res: any) => res.json({ id: req.user?.id });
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
    admin: vip.admin,
    mailedCodes,
    park,
    /** A first login, in which the user enrolls a token. */
    async signUp(username: string) {
      const [browser, token] = [await park(username), simulator.addToken()];
      const added = await browser.post('/vip/enroll/token', { credentialId: token.id, code: token.code() });
      return { browser, token, factorId: added.factor.id, recoveryCodes: added.recoveryCodes };
    },
    close() {
      client.close();
      server.close().closeAllConnections();
    },
  };
}
