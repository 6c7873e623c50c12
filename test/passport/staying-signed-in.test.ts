import { setTimeout as sleep } from 'node:timers/promises';
import session from 'express-session';
import { describe, expect, it, vi } from 'vitest';
import { bank, confirmationIn, TRANSFER } from '../confirm/bank';
import { giveApp, poll, push } from '../push/support';
import type { TestApp } from '../support/app';
import { passSeconds } from '../support/clock';
import { answer } from '../support/observe';
import { guardedRoutes, memoryStores, useApps } from '../support/set-up';
import { enrolled, parked, signedIn, underWay } from '../support/steps';

const start = useApps({ frozenClock: true });

/** Like connect-mongo, it refuses to touch a session that is gone. */
class StrictStore extends session.MemoryStore {
  override touch(id: string, data: any, done: any) {
    this.get(id, (_error, found) =>
      found ? super.touch(id, data, done) : done(new Error('Unable to find the session to touch')),
    );
  }
}

describe.each([{ rolling: true }, { saveUninitialized: true }])('under %o, a late poll', (settings) => {
  const startApp = () =>
    start(
      bank({ push: true, routes: guardedRoutes, session: { ...settings, store: new StrictStore() } }).options,
    );

  it.each([
    ['get', '/vip/push'],
    ['page', '/vip/push'],
    ['get', '/vip'],
    ['page', '/vip?method=code'],
  ] as const)('(%s %s) does not undo the login', async (how, path) => {
    const app = await startApp();
    const token = await giveApp(app);
    const browser = await parked(app);
    await push(browser);
    const stale = browser.copy();
    const finish = await underWay(app, () => browser[how](path));
    await browser.verify(token.code());
    await finish();
    expect((await stale[how](path)).get('Set-Cookie')).toBeUndefined();
    expect([await browser.whoAmI(), app.errors]).toEqual(['alice', []]);
  });

  it('that shows a message does not undo the login', async () => {
    const app = await startApp();
    const token = await giveApp(app);
    const browser = await parked(app);
    await push(browser);
    await browser.form('/vip/verify', { code: '000000', _csrf: await browser.token('/vip?method=code') });
    passSeconds(5);
    const finish = await underWay(app, () => browser.page('/vip/push'));
    await browser.verify(token.code());
    await finish();
    expect([await browser.whoAmI(), app.errors]).toEqual(['alice', []]);
  });

  it.each(['/vip/push', '/vip/send'])('or POST %s does not undo the login', async (path) => {
    const app = await startApp();
    const token = await giveApp(app);
    const phone = await app.givePhone('alice');
    const browser = await parked(app);
    const finish = await underWay(app, () =>
      browser.post(path, path === '/vip/send' ? { factor: phone } : {}),
    );
    await browser.verify(token.code(), { factor: token.factor });
    await finish();
    expect([await browser.whoAmI(), app.errors]).toEqual(['alice', []]);
  });

  it('of a transaction does not undo a step-up', async () => {
    const app = await startApp();
    const token = await giveApp(app);
    const browser = await app.browser().signIn('alice', token);
    const { url } = confirmationIn(browser, await browser.post('/transfer', TRANSFER));
    await browser.post(`${url}/push`);
    const finish = await underWay(app, () => poll(browser, url));
    await browser.get('/secret');
    await browser.verify(token.code());
    await finish();
    expect([answer(await browser.get('/secret')), app.errors]).toEqual(['200', []]);
  });

  it('for a stylesheet sets no cookie', async () => {
    const app = await startApp();
    expect((await app.browser().get('/vip/assets/vip.css')).get('Set-Cookie')).toBeUndefined();
    expect((await (await parked(app)).get('/vip/assets/vip.css')).get('Set-Cookie')).toBeUndefined();
  });
});

it('what the app writes into a parked session ahead of the router is kept', async () => {
  const app = await start({
    early: ({ app }) =>
      app.use((req: any, _res, next) => {
        if (req.query.lang) req.session.lang = req.query.lang;
        next();
      }),
    routes: ({ app }) => app.get('/lang', (req: any, res) => void res.json([req.session.lang])),
  });
  await app.giveToken('alice');
  const browser = await parked(app);
  await browser.page('/vip?lang=de');
  expect((await browser.get('/lang')).body).toEqual(['de']);
});

describe('while a reply waits for a slow store', () => {
  async function startSlowApp(onLogin: any) {
    const stores = memoryStores();
    const routes = ({ app }: any) => app.get('/role', (req: any, res: any) => res.json([req.session.role]));
    const app = await start({ ...stores, activityDays: 30, onLogin, routes });
    const { token, codes } = await enrolled(app);
    const browser = await parked(app);
    const swap = stores.challenges.swap.bind(stores.challenges);
    vi.spyOn(stores.challenges, 'swap').mockImplementation((...args) => sleep(50).then(() => swap(...args)));
    return { browser, token, codes };
  }

  it('an onLogin that throws after its reply loses no login', async () => {
    const { browser, token } = await startSlowApp((req: any, res: any, next: any) => {
      if (req.path !== '/verify') return next();
      res.json({ mine: true });
      throw new Error('analytics');
    });
    expect((await browser.verify(token.code())).body).toEqual({ mine: true });
    expect(await browser.whoAmI()).toBe('alice');
  });

  it('what onLogin writes into the session is saved before the client goes on', async () => {
    const { browser, codes } = await startSlowApp((req: any, res: any, next: any) => {
      if (req.path !== '/recover') return next();
      req.session.role = 'admin';
      res.json({});
    });
    await browser.post('/vip/recover', { code: codes[0] });
    expect((await browser.get('/role')).body).toEqual(['admin']);
  });
});

describe('a hundred logouts elsewhere', () => {
  async function logOutElsewhere(app: TestApp, times: number) {
    const browser = app.browser();
    for (let count = 0; count < times; count++) {
      await browser.post('/sso');
      await browser.post('/logout');
    }
  }

  it('leave a session that is in use alone, and revive no copy of one that has ended', async () => {
    const app = await start({ routes: guardedRoutes });
    const { browser: phone, token } = await signedIn(app);
    const laptop = await app.browser().signIn('alice', token);
    await logOutElsewhere(app, 55);
    await laptop.whoAmI();
    const sessions = { ...(app.sessions as any).sessions };
    const copy = laptop.copy();
    await laptop.post('/logout');
    expect(await phone.whoAmI()).toBe('alice');

    await logOutElsewhere(app, 55);
    expect(await phone.whoAmI()).toBe('alice');
    // A request that was under way writes its copy of the session back.
    (app.sessions as any).sessions = { ...sessions, ...(app.sessions as any).sessions };
    expect(await copy.whoAmI()).toBeUndefined();
  });

  it('leave it alone under revocationSeconds: 0 too', async () => {
    const app = await start({ routes: guardedRoutes, limits: { revocationSeconds: 0 } });
    const { browser: phone } = await signedIn(app);
    for (let round = 0; round < 2; round++) {
      await logOutElsewhere(app, 55);
      expect(await phone.whoAmI()).toBe('alice');
    }
  });

  it('do not make a slow request undo a step-up', async () => {
    let arrive: (res: any) => void;
    const arrived = new Promise<any>((resolve) => (arrive = resolve));
    const app = await start({
      session: { cookie: { maxAge: 3_600_000 } },
      routes: (parts) => {
        guardedRoutes!(parts);
        parts.app.get('/slow', (_req, res) => arrive(res));
      },
    });
    const { browser, token } = await signedIn(app);
    await logOutElsewhere(app, 10);
    const beforeStepUp = browser.copy();
    const slow = browser.get('/slow').then();
    const res = await arrived;
    await browser.get('/secret');
    await browser.verify(token.code());
    res.end();
    await slow;
    expect([answer(await browser.get('/secret')), await beforeStepUp.whoAmI()]).toEqual(['200', undefined]);
  });
});

describe('a failure during a step-up signs nobody out', () => {
  const failOnce = (store: any, method: string) =>
    vi.spyOn(store, method).mockImplementationOnce((...args: any[]) => args.at(-1)(new Error('down')));

  it.each([
    ['set', '503 unavailable'],
    ['destroy', '200'],
  ])('if the session store cannot %s', async (method, reply) => {
    const app = await start({ routes: guardedRoutes });
    const { browser, token } = await signedIn(app);
    await browser.get('/secret');
    failOnce(app.sessions, method);
    expect(answer(await browser.verify(token.code()))).toBe(reply);
    expect(await browser.whoAmI()).toBe('alice');
    expect((await browser.get('/secret')).ok).toBe(reply === '200');
  });

  it('if the app has made the check itself', async () => {
    const app = await start({
      routes: ({ app }) =>
        app.post('/own-check', (req, res, next) =>
          req.logIn({ id: 'alice' }, { secondFactor: 'checked' } as any, (error) =>
            error ? next(error) : res.json({}),
          ),
        ),
    });
    const { browser } = await signedIn(app);
    failOnce(app.sessions, 'set');
    expect([answer(await browser.post('/own-check')), await browser.whoAmI()]).toEqual([
      '503 unavailable',
      'alice',
    ]);

    const before = browser.copy();
    expect([answer(await browser.post('/own-check')), await before.whoAmI()]).toEqual(['200', undefined]);
  });

  it('if a recovery code cannot be spent', async () => {
    const stores = memoryStores();
    const app = await start({ ...stores, routes: guardedRoutes });
    const { browser, codes } = await enrolled(app);
    passSeconds(1);
    await browser.get('/secret');
    const down = vi.spyOn(stores.enrollments, 'replace').mockRejectedValue(new Error('down'));
    expect(answer(await browser.post('/vip/recover', { code: codes[0] }))).toBe('503 unavailable');
    down.mockRestore();

    expect([await browser.whoAmI(), answer(await browser.get('/secret'))]).toEqual([
      'alice',
      '403 step_up_required',
    ]);
  });
});
