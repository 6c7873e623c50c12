import { describe, expect, it, vi } from 'vitest';
import type { AppOptions, Context } from '../support/app';
import { answer, recoveryCodesIn } from '../support/observe';
import { useApps } from '../support/set-up';
import { credentials, parked } from '../support/steps';

const start = useApps();

function routes({ app, passport, vip }: Context) {
  app.post('/session', (req, res) => void res.json(Object.assign(req.session, req.body)));
  app.post('/enter', (req, res, next) => passport.authenticate('local', req.body.options)(req, res, next));
  app.post('/awaited', (req, res, next) => {
    vip.logIn(req, { id: 'alice' }, req.body).then((result) => res.json({ ...result, user: req.user }), next);
  });
}

async function setUp(options: AppOptions = {}) {
  const app = await start({
    routes,
    origins: ['https://front.example', 'capacitor://localhost'],
    ...options,
  });
  const token = await app.giveToken('alice');
  const browser = app.browser();
  return { app, token, browser, finish: async () => (await browser.verify(token.code())).body.location };
}

const NOT_LOCAL = [
  '//other.example',
  '/\\other.example',
  '/\t/other.example',
  '/a\r\nX-Header: 1',
  'https://other.example/',
  'https://front.example.other.example/',
  'https://front.example@other.example/',
  'http://front.example/',
  'javascript:void 0',
  'capacitor://other.example/',
  'capacitor://ann@localhost/',
  ['/list'],
];

describe('where a login leads', () => {
  const both = { successReturnToOrRedirect: '/either', successRedirect: '/route' };

  it.each([
    ['/wanted?a=1', '/wanted?a=1', both],
    ['https://front.example/page', 'https://front.example/page', both],
    ['capacitor://localhost/page', 'capacitor://localhost/page', both],
    ['/either', undefined, both],
    ['/route', undefined, { successRedirect: '/route' }],
    ['https://partner.example/', undefined, { successRedirect: 'https://partner.example/' }],
    ['/option', undefined, {}],
  ])('is %s for returnTo %s and the options %j', async (expected, returnTo, options) => {
    const { browser, finish } = await setUp({ successRedirect: '/option' });
    await browser.post('/session', { returnTo });
    await browser.post('/enter', { ...credentials('alice'), options });
    expect(await finish()).toBe(expected);
  });

  it('is where a relative successRedirect led from the login route', async () => {
    const { app, browser, finish } = await setUp();
    await browser.post('/enter', { ...credentials('alice'), options: { successRedirect: 'home' } });
    expect(new URL(await finish(), `${app.url}/vip/verify`).pathname).toBe('/home');
  });

  it('is never another site, wherever the target came from', async () => {
    const { browser, finish } = await setUp();
    for (const returnTo of NOT_LOCAL) {
      await browser.post('/session', { returnTo });
      await browser.post('/awaited', { returnTo });
      await browser.post('/session', { returnTo });
      expect(await finish(), String(returnTo)).toBe('/');
      await browser.post('/logout');
    }
  });

  it.each(['/login', '/awaited'])('is a returnTo set while parked, after another POST %s', async (path) => {
    const { browser, finish } = await setUp();
    await browser.password('alice');
    await browser.post('/session', { returnTo: '/later' });
    await browser.post(path, path === '/login' ? credentials('alice') : {});
    expect(await finish()).toBe('/later');
  });

  it('is encoded in the Location header', async () => {
    const { browser, token } = await setUp();
    await browser.post('/awaited', { returnTo: '/文書 1' });
    const response = await browser.form('/vip/verify', { _csrf: await browser.token(), code: token.code() });
    expect(answer(response)).toBe('303 /%E6%96%87%E6%9B%B8%201');
  });
});

describe('vip.logIn', () => {
  it('parks without replying, and carries state and returnTo through the challenge', async () => {
    const states: unknown[] = [];
    const { browser, finish } = await setUp({
      onLogin: (req, _res, next) => (states.push(req.vip!.state), next()),
    });
    const { status, body } = await browser.post('/awaited', { returnTo: '/there', state: { plan: ['a'] } });
    expect([status, body]).toEqual([200, { status: 'parked', location: '/vip' }]);
    expect(await browser.whoAmI()).toBeUndefined();
    expect(await finish()).toBe('/there');
    expect(states).toEqual([{ plan: ['a'] }]);
  });

  it('signs in at once a user who needs no factor, and runs onLogin', async () => {
    const onLogin = vi.fn((req, res, next) => (res.set('X-State', req.vip.state), next()));
    const browser = (await start({ routes, enrollment: 'optional', onLogin })).browser();
    const { body, headers } = await browser.post('/awaited', { returnTo: '/there', state: 'kept' });
    expect(body).toEqual({ status: 'signed_in', location: '/there', user: { id: 'alice' } });
    expect(headers['x-state']).toBe('kept');
    expect(await browser.whoAmI()).toBe('alice');
  });

  it('rejects a state that is too large, and parks nothing', async () => {
    const { browser } = await setUp();
    expect((await browser.post('/awaited', { state: 'x'.repeat(20_000) })).body.crashed).toMatch(
      /state.*bytes/,
    );
    expect(answer(await browser.get('/vip'))).toBe('401 no_challenge');
  });
});

describe('onLogin', () => {
  it('runs once with req.user set, after the code and not before', async () => {
    const users: unknown[] = [];
    const { browser, finish } = await setUp({ onLogin: (req, _res, next) => (users.push(req.user), next()) });
    await browser.password('alice');
    expect(users).toEqual([]);
    expect(await finish()).toBe('/');
    await browser.whoAmI();
    expect(users).toEqual([{ id: 'alice' }]);
  });

  it("runs ahead of the route's own reply when the login is not parked", async () => {
    const onLogin = vi.fn((_req, _res, next) => next());
    const browser = (await start({ enrollment: 'optional', onLogin })).browser();
    expect(answer(await browser.password('alice'))).toBe('302 /');
    expect(onLogin).toHaveBeenCalledOnce();
  });

  it('may be async, and what it writes to the session stays', async () => {
    const { browser, token } = await setUp({
      async onLogin(req, _res, next) {
        await new Promise(setImmediate);
        Object.assign(req.session, { greeted: true });
        next();
      },
    });
    await browser.signIn('alice', token);
    expect((await browser.post('/session')).body.greeted).toBe(true);
  });

  it('may reply itself, parked or not', async () => {
    const { app, browser, token } = await setUp({
      enrollment: 'optional',
      onLogin: (req, res) => void res.status(201).json(req.user),
    });
    await browser.password('alice');
    expect(await browser.verify(token.code())).toMatchObject({ status: 201, body: { id: 'alice' } });
    expect(await browser.password('bob')).toMatchObject({ status: 201, body: { id: 'bob' } });
    expect(await browser.whoAmI()).toBe('bob');
    expect(app.errors).toEqual([]);
  });

  const failure = new Error('It broke.');
  it.each<[string, AppOptions['onLogin']]>([
    ['passes on', (_req, _res, next) => next(failure)],
    ['rejects with', () => Promise.reject(failure)],
    [
      'throws',
      () => {
        throw failure;
      },
    ],
  ])("hands the app's error handler what it %s", async (_how, onLogin) => {
    const { app, browser, finish } = await setUp({ enrollment: 'optional', onLogin });
    await browser.password('alice');
    await finish();
    await app.browser().password('bob');
    expect(app.errors).toEqual([failure, failure]);
  });
});

describe('new recovery codes, when onLogin replies itself', () => {
  const REPLIES: Record<string, AppOptions['onLogin']> = {
    JSON: (_req, res) => void res.json({ greeting: 'Welcome' }),
    'a redirect': (_req, res) => res.redirect('/welcome'),
    'a page': (_req, res) => void res.send('<h1>Welcome</h1>'),
    'writeHead and end': (_req, res) => void res.writeHead(302, { Location: '/welcome' }).end(),
  };

  async function enrolling(reply: string) {
    const app = await start({
      onLogin: REPLIES[reply],
      routes: ({ app }) => app.get('/welcome', (_req, res) => void res.send('Welcome')),
    });
    const token = app.sim.addToken();
    return { browser: await parked(app), fields: { credentialId: token.id, code: token.code() } };
  }

  it.each(Object.keys(REPLIES))('reach a script beside %s', async (reply) => {
    const { browser, fields } = await enrolling(reply);
    const { body } = await browser.post('/vip/enroll/token', fields);
    expect(body.recoveryCodes).toHaveLength(10);
    expect(body.greeting ?? (await browser.page(body.location)).text).toContain('Welcome');
  });

  it.each(Object.keys(REPLIES))('are shown on a page that leads on to %s', async (reply) => {
    const { browser, fields } = await enrolling(reply);
    const _csrf = await browser.token('/vip/enroll/token');
    const { text } = await browser.follow(await browser.form('/vip/enroll/token', { _csrf, ...fields }));
    expect(recoveryCodesIn(text)).toHaveLength(10);
    const [, next] = /href="(\/vip\/continue[^"]*)"/.exec(text)!;
    expect((await browser.follow(await browser.page(next))).text).toContain('Welcome');
  });
});
