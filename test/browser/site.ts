import { csrfSync } from 'csrf-sync';
import express, { type RequestHandler } from 'express';
import session from 'express-session';
import helmet from 'helmet';
import { Passport } from 'passport';
import { Strategy as LocalStrategy } from 'passport-local';
import type { BrowserContextOptions, Page } from 'playwright-core';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { createVip, VipClient } from '../../src';
import { startSimulator, type Simulator } from '../../src/simulator';
import { enter, follow, see, serve, useBrowser } from '../support/browser';
import { inThisRun } from '../support/repetitions';

export const USER = 'ada';
export const PHONE = '+1 202 555 0100';
export const BOTH_WAYS = inThisRun([{ javaScriptEnabled: true }], [{ javaScriptEnabled: false }]);

type Options = Partial<Parameters<typeof createVip>[0]>;

interface Ledger {
  transfers: unknown[];
  /** How many requests have come as far as `vip.confirm`. */
  asked: number;
  /** Set it to hold a transfer's reply back. */
  booked?: Promise<void>;
}

/** A small bank with ordinary forms, under helmet's defaults and csrf-sync. A proxy strips `prefix`. */
function createBank(vip: ReturnType<typeof createVip>, prefix: string, ledger: Ledger) {
  const passport = new Passport();
  passport.use(new LocalStrategy((id, _password, done) => done(null, { id })));
  passport.serializeUser((user: any, done) => done(null, user.id));
  passport.deserializeUser((id, done) => done(null, { id }));
  vip.protect(passport);

  const { csrfSynchronisedProtection, generateToken } = csrfSync({
    getTokenFromRequest: (req) => req.body?._csrf,
  });
  const form = (
    req: express.Request,
    action: string,
    button: string,
    fields: Record<string, string> = {},
  ) => {
    const inputs = Object.entries({ ...fields, _csrf: generateToken(req) }).map(
      ([name, value]) => `<input type="hidden" name="${name}" value="${value}">`,
    );
    return `<form method="post" action="${prefix}${action}">${inputs.join('')}<button>${button}</button></form>`;
  };
  const signedIn: RequestHandler = (req, res, next) => (req.user ? next() : res.redirect(`${prefix}/login`));

  const app = express();
  app.use(helmet(), express.urlencoded());
  app.use(session({ secret: 'test', resave: false, saveUninitialized: false }), passport.session());
  app.use('/vip', vip.router);
  app.use(csrfSynchronisedProtection);

  app.get('/login', (req, res) => {
    if (req.query.returnTo) Object.assign(req.session, { returnTo: req.query.returnTo });
    res.send(form(req, '/login', 'Log in', { username: USER, password: 'secret' }));
  });
  app.post('/login', passport.authenticate('local', { successRedirect: `${prefix}/` }));
  app.post('/logout', (req, res) => req.logOut(() => res.redirect(`${prefix}/login`)));
  app.get('/', signedIn, (req, res) => {
    const forms = [
      form(req, '/transfer', 'Transfer', { amount: '500', to: '<b>Bob</b>' }),
      form(req, '/close', 'Close account'),
      form(req, '/logout', 'Log out'),
    ];
    res.send(`<h1>Welcome</h1><a href="${prefix}/vip/factors">Security</a>${forms.join('')}`);
  });
  app.get('/statements', signedIn, vip.stepUp({ maxAgeSeconds: 300 }), (_req, res) =>
    res.send('Your statements'),
  );
  app.post('/close', signedIn, vip.stepUp({ maxAgeSeconds: 300 }), (_req, res) => res.send('Account closed'));
  app.post(
    '/transfer',
    signedIn,
    (_req, _res, next) => {
      ledger.asked += 1;
      next();
    },
    vip.confirm((req) => ({ Amount: `${req.body.amount} EUR`, To: req.body.to }), {
      voice: { template: 'PaymentVerify', params: (req) => ({ amount: req.body.amount }) },
    }),
    async (req, res) => {
      ledger.transfers.push({
        amount: req.body.amount,
        to: req.body.to,
        method: req.vipConfirmation?.method,
      });
      await ledger.booked;
      res.send('Money sent');
    },
  );
  return app;
}

/** Starts a browser and a simulator for this file, and gives a function that opens a fresh bank in a fresh profile. */
export function useSite() {
  const openPage = useBrowser();
  let sim: Simulator;
  beforeAll(async () => {
    sim = await startSimulator();
  });
  afterAll(() => sim?.close());

  return async (
    browser: BrowserContextOptions = {},
    options: Options | ((origin: string) => Options) = {},
    prefix = '',
  ) => {
    sim.reset();
    const client = new VipClient(sim.clientOptions);
    onTestFinished(() => client.close());
    const urls = { routerUrl: `${prefix}/vip`, loginUrl: `${prefix}/login`, successRedirect: `${prefix}/` };
    const transfers: unknown[] = [];
    const ledger: Ledger = { transfers, asked: 0 };
    const requests: string[] = [];
    const address = await serve((req, res) => {
      requests.push(`${req.method} ${req.url}`);
      if (!req.url!.startsWith(`${prefix}/`)) return void res.writeHead(404).end();
      req.url = req.url!.slice(prefix.length);
      bank(req, res);
    });
    // Options that depend on the origin are for passkeys, which browsers refuse on an IP address.
    const origin = typeof options === 'function' ? address.replace('127.0.0.1', 'localhost') : address;
    const given = typeof options === 'function' ? options(origin) : options;
    const vip = createVip({ client, appName: 'Example Bank', ...urls, ...given });
    const bank = createBank(vip, prefix, ledger);
    const url = origin + prefix;
    const page = await openPage(browser);

    async function addToken(label?: string) {
      const token = sim.addToken({ state: 'enabled' });
      await vip.admin.addFactor(USER, { type: 'token', credential: token.id, label });
      return token;
    }

    async function addPhone(type: 'sms' | 'voice' = 'sms') {
      sim.addPhone({ number: PHONE, type });
      await vip.admin.addFactor(USER, { type, credential: PHONE });
    }

    /** The first factor only. */
    async function logIn(query = '') {
      await page.goto(`${url}/login${query}`);
      await follow(page, 'Log in');
    }

    /** Both factors, with a new token. */
    async function signIn(label?: string) {
      const token = await addToken(label);
      await logIn();
      await enterCode(page, token.code());
      await see(page, 'Welcome');
      return token;
    }

    const lastCode = () => sim.inbox.at(-1)!.code;
    return {
      page,
      url,
      bank,
      sim,
      vip,
      requests,
      ledger,
      transfers,
      addToken,
      addPhone,
      logIn,
      signIn,
      lastCode,
    };
  };
}

export const enterCode = (page: Page, code: string) => enter(page, 'Security code', code);
