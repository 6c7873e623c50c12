import { once } from 'node:events';
import { createServer } from 'node:http';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import request from 'supertest';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { isPassport05, type Browser, type Context } from '../support/app';
import { passSeconds } from '../support/clock';
import { sessionCookie } from '../support/cookies';
import { answer, storedSessions } from '../support/observe';
import { useApps } from '../support/set-up';
import { credentials, parked } from '../support/steps';

const start = useApps();

function routes({ app, passport, vip }: Context) {
  const keep = { keepSessionInfo: true };
  app.post('/session', (req, res) => void res.json(Object.assign(req.session, req.body)));
  app.get('/session', (req, res) => void res.json(req.session));
  app.post('/keeping/login', passport.authenticate('local', { successRedirect: '/', ...keep }));
  app.post('/keeping/logout', (req, res) => {
    req.logout(keep, () => res.end());
    if (isPassport05) res.end();
  });
  app.post('/profile', (req, res) => req.logIn({ ...req.user }, () => res.json({ updated: true })));
  app.get('/fresh', vip.stepUp({ maxAgeSeconds: 100 }), (_req, res) => void res.json({}));
}

async function signedIn(options = {}) {
  const app = await start({ routes, ...options });
  const token = await app.giveToken('alice');
  return { app, token, browser: await app.browser().signIn('alice', token) };
}

describe('the session', () => {
  it('gets a new id on parking and on completion, and the old ones open nothing', async () => {
    const app = await start({ routes });
    const token = await app.giveToken('alice');
    const browser = app.browser();
    await browser.post('/session', { cart: 1 });
    const anonymous = browser.copy();
    await browser.post('/keeping/login', credentials('alice'));
    const waiting = browser.copy();
    expect(answer(await anonymous.get('/vip'))).toBe('401 no_challenge');
    await browser.verify(token.code());

    expect(new Set([anonymous, waiting, browser].map(sessionCookie)).size).toBe(3);
    expect(await anonymous.whoAmI()).toBeUndefined();
    expect(await waiting.whoAmI()).toBeUndefined();
  });

  it('is saved before the headers of a redirect go out', async () => {
    const store = new session.MemoryStore();
    const set = store.set.bind(store);
    store.set = (id, data, done) => {
      const copy = JSON.parse(JSON.stringify(data));
      setTimeout(() => set(id, copy, done), 20);
    };
    const wasSaved: boolean[] = [];
    const app = await start({
      session: { store },
      first: ({ app }) =>
        app.use((req, res: any, next) => {
          const { writeHead } = res;
          res.writeHead = (...args: unknown[]) => {
            const stored = (store as any).sessions[req.sessionID];
            if (res.statusCode === 303) wasSaved.push(stored === JSON.stringify(req.session));
            return writeHead.apply(res, args);
          };
          next();
        }),
    });
    const token = await app.giveToken('alice');
    const browser = app.browser();
    await browser.form('/login', credentials('alice'));
    const _csrf = await browser.token();
    await browser.form('/vip/verify', { _csrf, code: 'typo' });
    await browser.form('/vip/verify', { _csrf, code: token.code() });
    expect(wasSaved).toEqual([true, true, true]);
  });

  it.each([
    ['keeps', '/keeping/login', 1],
    ['drops', '/login', undefined],
  ])("%s the app's data as the first factor's keepSessionInfo says", async (_verb, path, cart) => {
    const app = await start({ routes });
    const token = await app.giveToken('alice');
    const browser = app.browser();
    await browser.post('/session', { cart: 1 });
    await browser.post(path, credentials('alice'));
    await browser.post('/session', { whileParked: 2 });
    await browser.verify(token.code());
    const { body } = await browser.get('/session');
    expect([body.cart, body.whileParked]).toEqual([isPassport05 ? 1 : cart, 2]);
  });
});

describe('a proof', () => {
  it.each(['/login', '/keeping/login'])("does not carry over to another user's POST %s", async (path) => {
    const { browser } = await signedIn();
    expect(answer(await browser.post(path, credentials('bob')))).toBe('401 second_factor_required');
    expect(await browser.whoAmI()).toBeUndefined();
    expect(answer(await browser.post(path, credentials('alice')))).toBe('401 second_factor_required');
  });

  it.each(['/logout', '/keeping/logout'])('ends with POST %s', async (path) => {
    const { browser } = await signedIn();
    const before = browser.copy();
    await browser.post(path);
    expect(await before.whoAmI()).toBeUndefined();
    expect(answer(await browser.password('alice'))).toBe('401 second_factor_required');
  });

  it("does not serve the user's other browser", async () => {
    const { app } = await signedIn();
    expect(answer(await app.browser().password('alice'))).toBe('401 second_factor_required');
  });

  it('does not cover another user who is written into the session', async () => {
    const { browser } = await signedIn();
    await browser.post('/session', { passport: { user: 'bob' } });
    expect(await browser.whoAmI()).toBeUndefined();
  });

  it('survives a profile update with its age, and onLogin does not run again', async () => {
    const onLogin = vi.fn((_req, _res, next) => next());
    const { browser } = await signedIn({ onLogin });
    passSeconds(60);
    expect((await browser.post('/profile')).body).toEqual({ updated: true });
    expect(answer(await browser.get('/fresh'))).toBe('200');
    passSeconds(60);
    expect(answer(await browser.get('/fresh'))).toBe('403 step_up_required');
    expect(await browser.whoAmI()).toBe('alice');
    expect(onLogin).toHaveBeenCalledOnce();
  });

  it('is read on a bare IncomingMessage too', async () => {
    const { app, browser } = await signedIn();
    const sessions: any = session({
      secret: 'test',
      resave: false,
      saveUninitialized: false,
      store: app.sessions,
    });
    const server = createServer((req: any, res) =>
      sessions(req, res, () =>
        app.passport.session()(req, res, (error: any) => res.end(error?.message ?? req.user?.id ?? 'nobody')),
      ),
    ).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const ask = async (from: Browser) =>
      (await from.copy(`http://127.0.0.1:${(server.address() as any).port}`).get('/')).text;

    const unproven = app.browser();
    await unproven.post('/session', { passport: { user: 'alice' } });
    expect(await ask(browser)).toBe('alice');
    expect(await ask(await parked(app))).toBe('nobody');
    expect(await ask(unproven)).toBe('nobody');
  });
});

describe('a session with no proof', () => {
  const early = ({ app, passport }: Context) =>
    app.post(
      '/early',
      express.json(),
      passport.authenticate('local', { successRedirect: '/', keepSessionInfo: true }),
    );

  it('is signed out, and its user deleted from the store', async () => {
    const app = await start({ routes });
    const browser = app.browser();
    await browser.post('/session', { passport: { user: 'alice' }, cart: 1 });
    expect(await browser.whoAmI()).toBeUndefined();
    const [stored] = await storedSessions(app);
    expect([stored.passport?.user, stored.cart]).toEqual([undefined, 1]);
  });

  it('is what a login route ahead of passport.session() makes, even during a roll-out', async () => {
    const app = await start({ early, trustOldSessionsUntil: new Date(Date.now() + 3_600_000) });
    const browser = app.browser();
    expect(answer(await browser.post('/early', credentials('alice')))).toBe('302 /');
    expect(await browser.whoAmI()).toBeUndefined();
  });

  it("is what such a route makes of another user's proven session", async () => {
    const { browser } = await signedIn({ early });
    await browser.post('/early', credentials('bob'));
    expect(await browser.whoAmI()).toBeUndefined();
  });
});

describe('a mistake in the set-up', () => {
  const sessions = () => session({ secret: 'test', resave: false, saveUninitialized: false });

  async function errorFrom(mount: (app: express.Express, context: Context) => unknown) {
    const app = express();
    mount(app, await start());
    app.use((error: Error, _req: any, res: any, next: any) =>
      res.headersSent ? next(error) : res.status(500).send(error.message),
    );
    return (await request(app).get('/vip')).text;
  }

  it('is named when there is no session middleware', async () => {
    const message = await errorFrom((app, { passport, vip }) =>
      app.use(passport.session()).use('/vip', vip.router),
    );
    expect(message).toMatch(/Mount express-session before passport\.session\(\)/);
  });

  it('is named when the router comes before passport.session()', async () => {
    const message = await errorFrom((app, { passport, vip }) =>
      app.use(sessions()).use('/vip', vip.router).use(passport.session()),
    );
    expect(message).toMatch(/passport\.session\(\), then vip\.router/);
  });

  it('is named when vip.protect was not called', async () => {
    const message = await errorFrom((app, { vip }) =>
      app.use(sessions(), new Passport().session()).use('/vip', vip.router),
    );
    expect(message).toMatch(/vip\.protect\(passport\)/);
  });

  it('is named when vip.protect gets something else', async () => {
    const { vip, app } = await start();
    expect(() => vip.protect(app)).toThrow(/Passport instance/);
  });
});

describe('a secure cookie', () => {
  const cookie = { secure: true };

  async function logIn(options: object, headers: Record<string, string> = { 'X-Forwarded-Proto': 'https' }) {
    const app = await start(options);
    const browser = Object.assign(app.browser(), { headers });
    return { app, browser, response: await browser.form('/login', credentials('alice')) };
  }

  it('behind an untrusted proxy gets an error that names the fix', async () => {
    const { response } = await logIn({ session: { cookie } });
    expect(response.status).toBe(500);
    expect(response.body.crashed).toMatch(/secure.*app\.set\('trust proxy'/);
  });

  it('behind an untrusted proxy gets a warning, if express-session cannot be asked beforehand', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    onTestFinished(() => warn.mockRestore());
    await logIn({ session: { cookie, proxy: false } });
    expect(String(warn.mock.calls)).toMatch(/secure.*app\.set\('trust proxy'/);
  });

  it("leaves other middleware's header hooks to the real reply", async () => {
    const statuses: number[] = [];
    const hook = (_req: any, res: any, next: any) => {
      const { writeHead } = res;
      res.writeHead = (status: number) => statuses.push(status) && writeHead.call(res, status);
      next();
    };
    await logIn({ session: { cookie, proxy: true }, first: ({ app }: Context) => app.use(hook) });
    expect(statuses).toEqual([303]);
  });

  it('over plain HTTP gets an error that names the fix', async () => {
    const { response } = await logIn({ session: { cookie } }, {});
    expect(response.body.crashed).toMatch(/secure.*X-Forwarded-Proto/);
  });

  it.each([
    ['trust proxy', { session: { cookie }, first: ({ app }: Context) => app.set('trust proxy', 1) }],
    ["express-session's own proxy option", { session: { cookie, proxy: true } }],
    ["secure: 'auto'", { session: { cookie: { secure: 'auto' } } }],
  ])('works with %s, on the first login and on later ones', async (_name, options) => {
    const { app, browser, response } = await logIn(options);
    expect(answer(response)).toBe('303 /vip');
    expect(response.get('Set-Cookie')).toHaveLength(1);
    await browser.post('/vip/cancel');
    await browser.signIn('bob', await app.giveToken('bob'));
    expect(await browser.whoAmI()).toBe('bob');
  });
});
