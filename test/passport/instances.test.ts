import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { Strategy as LocalStrategy } from 'passport-local';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { createVip } from '../../src';
import { PASSWORD, type AppOptions, type Context, type TestApp } from '../support/app';
import { catchWarnings } from '../support/warnings';
import { answer, storedSessions } from '../support/observe';
import { memoryStores, useApps } from '../support/set-up';
import { credentials, parked } from '../support/steps';

const start = useApps();
const KEY = 'passport-symantec-vip';
const client = () => start.client({});

function newPassport() {
  const passport: any = new Passport();
  passport.use(new LocalStrategy((id, password, done) => done(null, password === PASSWORD && { id })));
  passport.serializeUser((user, done) => done(null, user.id));
  passport.deserializeUser((id, done) => done(null, { id }));
  return passport;
}

function guardedRoutes({ app, vip }: Context) {
  const reply = (_req, res) => void res.json({});
  app.post('/destroy', (req, res) => void req.session.destroy(() => reply(req, res)));
  app.get('/step-up', vip.stepUp(), reply);
  app.get(
    '/confirm',
    vip.confirm(() => ({ Amount: 1 })),
    reply,
  );
  app.use('/desk', vip.helpDesk({ authorize: () => true }));
  app.get(
    '/awaited',
    (req, res, next) => void vip.logIn(req, { id: 'alice' }).then(() => reply(req, res), next),
  );
}

describe('a second protect on one Passport', () => {
  it('throws for another routerUrl, and leaves the first instance in charge', async () => {
    const app = await start();
    const second = createVip({ client: app.client, routerUrl: '/other' });
    expect(() => second.protect(app.passport)).toThrow(/another instance.*Passport of its own/);
    const browser = await app.browser().signIn('alice', await app.giveToken('alice'));
    expect(await browser.whoAmI()).toBe('alice');
  });

  it('throws in production for the same routerUrl, but not for the same instance', async () => {
    const app = await start();
    const second = createVip({ client: app.client });
    vi.stubEnv('NODE_ENV', 'production');
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(() => second.protect(app.passport)).toThrow(/another instance/);
    expect(() => app.vip.protect(app.passport)).not.toThrow();
  });

  it.each([
    ['the same copy of the package', () => Promise.resolve(createVip)],
    [
      'a copy that a test runner loaded afresh',
      async () => (vi.resetModules(), (await import('../../src')).createVip),
    ],
  ])('replaces an instance from %s, which then hears of nothing', async (_name, load) => {
    const warnings = catchWarnings();
    const passport = newPassport();
    const old = (await load())({ client: client() });
    old.protect(passport);
    const app = await start({
      mount: '/unused',
      early({ app }) {
        const vip = createVip({ client: client(), enrollment: 'optional' });
        vip.protect(passport);
        const area = express.Router().use(passport.session(), express.json());
        area.post('/login', passport.authenticate('local'), (_req, res) => void res.json({}));
        area.get('/me', (req, res) => void res.json(req.user ?? {}));
        app.use(area);
      },
    });
    const browser = app.browser();
    await browser.password('alice');
    expect(await browser.whoAmI()).toBe('alice');
    expect(warnings()).toEqual([]);
  });
});

describe('a request that passes two instances', () => {
  /** An optional shop app-wide, and a required staff area behind it. */
  async function shopAndStaff({ withSession }: { withSession: boolean }) {
    return start({
      enrollment: 'optional',
      routes({ app }) {
        const passport = newPassport();
        const vip = createVip<any>({ client: client(), routerUrl: '/staff/vip' });
        vip.protect(passport);
        const staff = express.Router();
        if (withSession) staff.use(passport.session());
        staff.use('/vip', vip.router);
        staff.post('/login', passport.authenticate('local'), (_req, res) => void res.json({}));
        guardedRoutes({ app: staff as any, vip, passport });
        app.use('/staff', staff);
      },
    });
  }

  it.each([true, false])('cannot log in (second session(): %s)', async (withSession) => {
    const browser = (await shopAndStaff({ withSession })).browser();
    const { body } = await browser.post('/staff/login', credentials('boss'));
    expect(body.crashed).toMatch(/two instances.*"\/vip" and "\/staff\/vip"/);
    expect(await browser.whoAmI()).toBeUndefined();
  });

  it.each(['/vip/factors', '/step-up', '/confirm', '/desk', '/awaited'])(
    "does not bring the first one's user to the second one's %s",
    async (path) => {
      const app = await shopAndStaff({ withSession: false });
      const browser = await app.browser().signIn('alice', await app.giveToken('alice'));
      expect((await browser.get(`/staff${path}`)).body.crashed).toMatch(/two instances/);
      expect(await browser.whoAmI()).toBe('alice');
    },
  );
});

describe('two instances with one session cookie', () => {
  async function pair(options: AppOptions = {}, [a, b] = ['a', 'b']) {
    const shared = { session: { store: new session.MemoryStore() }, routes: guardedRoutes, ...options };
    return [await start({ name: a, ...shared }), await start({ name: b, ...shared })];
  }

  /** Rewrites every session, as something other than this build would have stored it. */
  function editSessions({ sessions }: TestApp, edit: (stored: any) => void) {
    const all = (sessions as any).sessions;
    for (const id of Object.keys(all)) {
      const stored = JSON.parse(all[id]);
      edit(stored);
      all[id] = JSON.stringify(stored);
    }
  }

  it("keep one's proof from the other, and leave it whole", async () => {
    const [a, b] = await pair();
    const browser = await a.browser().signIn('1001', await a.giveToken('1001'));
    const atB = browser.copy(b.url);
    expect(await atB.whoAmI()).toBeUndefined();
    for (const path of ['/step-up', '/confirm', '/desk', '/vip/factors'])
      expect(answer(await atB.get(path))).toBe('401 no_challenge');
    expect(answer(await browser.get('/step-up'))).toBe('200');
  });

  it('are told apart by routerUrl if they have no name', async () => {
    const shared = { session: { store: new session.MemoryStore() } };
    const [a, b] = [await start(shared), await start({ ...shared, routerUrl: '/b' })];
    const browser = await a.browser().signIn('1001', await a.giveToken('1001'));
    expect(await browser.copy(b.url).whoAmI()).toBeUndefined();
  });

  it("ask for a factor at the other's login, and warn that it ends the first", async () => {
    const warnings = catchWarnings();
    const [a, b] = await pair();
    const browser = await a.browser().signIn('1001', await a.giveToken('1001'));
    expect(answer(await browser.copy(b.url).password('1001'))).toBe('401 second_factor_required');
    expect(warnings()).toEqual([expect.stringContaining('session cookie of its own')]);
  });

  it.each(['/login', '/logout', '/destroy'])("end one's login for good at the other's %s", async (path) => {
    catchWarnings();
    const [a, b] = await pair();
    const browser = await a.browser().signIn('1001', await a.giveToken('1001'));
    const before = { ...(a.sessions as any).sessions };

    await browser.copy(b.url).post(path, credentials('1001'));

    // As a request that was under way would write it back.
    Object.assign((a.sessions as any).sessions, before);
    expect(await browser.whoAmI()).toBeUndefined();
  });

  it("keep one's parked login from the other, even on one store", async () => {
    const [a, b] = await pair({ ...memoryStores(), userId: (user) => user.id });
    const token = await a.giveToken('1001');
    const browser = await parked(a, '1001');
    const atB = browser.copy(b.url);
    expect(answer(await atB.verify(token.code()))).toBe('401 no_challenge');
    await atB.post('/vip/cancel');
    expect(answer(await browser.verify(token.code()))).toBe('200');
  });

  it.each([
    [
      'a proof that names no instance',
      (stored) => (stored[KEY] = stored[KEY].replace(/"instance":"a",?/, '').replace(',}', '}')),
    ],
    ['a session from before the package', (stored) => delete stored[KEY]],
  ])('give %s to the first that sees it', async (_name, edit) => {
    const [a, b] = await pair({ trustOldSessionsUntil: new Date(Date.now() + 3_600_000) });
    const browser = await a.browser().signIn('1001', await a.giveToken('1001'));
    editSessions(a, edit);
    expect(await browser.copy(b.url).whoAmI()).toBe('1001');
    expect(await browser.whoAmI()).toBeUndefined();
    expect(await browser.copy(b.url).whoAmI()).toBe('1001');
    expect(JSON.parse((await storedSessions(a))[0][KEY]).instance).toBe('b');
  });

  it.each([
    ['a', 'b'],
    ['/vip', 'b'],
    ['a', '/vip'],
  ])('each remember their own user 1001 in one browser: %s, then %s', async (...names) => {
    const [a, b] = await pair({ rememberDays: 30 }, names);
    const browser = a.browser();
    for (const app of [a, b]) {
      browser.url = app.url;
      await browser.signIn('1001', await app.giveToken('1001'), { remember: true });
      await browser.post('/logout');
    }
    for (const app of [a, b]) {
      browser.url = app.url;
      await browser.password('1001');
      expect(await browser.whoAmI()).toBe('1001');
      await browser.post('/logout');
    }
  });
});

it('honors a device under the default cookie name, which the first release gave every instance', async () => {
  const shared = { ...memoryStores(), rememberDays: 30, userId: (user) => user.id };
  const [before, after] = [await start(shared), await start({ ...shared, name: 'bank' })];
  const browser = await before.browser().signIn('alice', await before.giveToken('alice'), { remember: true });
  browser.url = after.url;
  await browser.password('alice');
  expect(await browser.whoAmI()).toBe('alice');
});

describe('a warning', () => {
  it('names one instance that protects two Passports', async () => {
    const warnings = catchWarnings();
    const { vip, passport } = await start();
    vip.protect(passport);
    expect(warnings()).toEqual([]);
    vip.protect(newPassport());
    expect(warnings()).toEqual([expect.stringContaining('two Passports')]);
  });

  it('names two instances with one name and one session store', async () => {
    const warnings = catchWarnings();
    const shared = { session: { store: new session.MemoryStore() } };
    await parked(await start(shared));
    await parked(await start(shared));
    expect(warnings()).toEqual([expect.stringContaining('its own option name')]);
  });

  it('names two instances with one enrollment store and the default userId', async () => {
    const warnings = catchWarnings();
    const stores = memoryStores();
    await start(stores);
    await start({ ...stores, name: 'staff', userId: (user) => `staff:${user.id}` });
    expect(warnings()).toEqual([]);
    await start({ ...stores, name: 'shop' });
    expect(warnings()).toEqual([expect.stringContaining('share their factors')]);
  });

  it("names an unprotected Passport's session(), whose user does not get in", async () => {
    const warnings = catchWarnings();
    const app = await start({
      early({ app }) {
        const shop = newPassport();
        app.use(shop.session());
        app.post('/shop/login', express.json(), shop.authenticate('local', { successRedirect: '/' }));
      },
    });
    const browser = app.browser();
    await browser.post('/shop/login', credentials('alice'));
    expect(await browser.whoAmI()).toBeUndefined();
    expect(warnings()).toEqual([expect.stringContaining('unprotected Passport')]);
  });
});

it.each(['/vip', '/vip/assets/vip.css', '/vip/unknown', '/step-up', '/confirm', '/desk', '/awaited'])(
  '%s of an instance that protects nothing names vip.protect, though another instance protects the request',
  async (path) => {
    const app = await start({
      routes({ app, passport }) {
        const vip = createVip<any>({ client: client() });
        const area = express.Router().use('/vip', vip.router);
        guardedRoutes({ app: area as any, vip, passport });
        app.use('/forgotten', area);
      },
    });
    const browser = await app.browser().signIn('alice', await app.giveToken('alice'));
    expect((await browser.get(`/forgotten${path}`)).body.crashed).toMatch(/Call vip\.protect\(passport\)/);
  },
);

it.each([{ id: 'alice' }, { apiKey: 'no id' }])(
  "the router serves the proof's user, though req.user is %j",
  async (user) => {
    const asked = new Set<string>();
    const app = await start({
      enrollment: ({ id }) => (asked.add(id), id === 'mallory' ? 'required' : 'optional'),
      routes({ app, vip }) {
        app.use('/late', (req, _res, next) => ((req.user = user), next()), vip.router);
      },
    });
    const token = await app.giveToken('mallory');
    const browser = await app.browser().signIn('mallory', token);
    expect((await browser.get('/late/factors')).body.factors).toMatchObject([{ id: token.factor }]);
    expect((await browser.post(`/late/factors/${token.factor}/remove`)).body.error).toBe('last_factor');
    expect([...asked]).toEqual(['mallory']);
  },
);
