import { inspect } from 'node:util';
import express from 'express';
import { Passport } from 'passport';
import { Strategy as LocalStrategy } from 'passport-local';
import request from 'supertest';
import { describe, expect, it, vi } from 'vitest';
import { createVip } from '../../src';
import { grant, type ApiApp } from '../support/api';
import { inSeconds, passSeconds } from '../support/clock';
import { answer, eventsOf, storedSessions } from '../support/observe';
import { memoryStores, useApps, watchedStores } from '../support/set-up';
import { credentials, enrollToken, guess, miss, parked, signedIn, underWay, WRONG } from '../support/steps';

const start = useApps({ frozenClock: true });

async function waiting(app: ApiApp, user = 'alice') {
  const mobile = app.mobile();
  await mobile.password(user);
  return mobile;
}

async function recoveryCodesOf(app: ApiApp): Promise<string[]> {
  return (await enrollToken(await parked(app), app.sim.addToken())).body.recoveryCodes;
}

describe('a login without cookies', () => {
  it('needs no session middleware, no serializers and no vip.protect', async () => {
    const { client, sim } = await start();
    const vip = createVip<any>({ client });
    const token = sim.addToken({ state: 'enabled' });
    await vip.admin.addFactor('7', { type: 'token', credential: token.id });
    const passport = new Passport().use(new LocalStrategy((_name, _password, done) => done(null, { id: 7 })));
    const api = vip.api({
      loadUser: (id) => Promise.resolve({ id: Number(id), isFresh: true }),
      onLogin: (req, res) => res.json({ user: req.user, login: req.vip }),
    });
    const app = express()
      .use('/second', api.router)
      .post('/login', express.json(), passport.authenticate('local', { session: false }), api.login);

    const { status, body } = await request(app).post('/login').send(credentials('alice'));
    expect([status, body.error, body.location]).toEqual([401, 'second_factor_required', undefined]);
    const verify = request(app).post('/second/verify').set('X-VIP-Challenge', body.challengeToken);

    expect((await verify.send({ code: token.code() })).body).toEqual({
      user: { id: 7, isFresh: true },
      login: { method: 'token', stepUpToken: expect.any(String) },
    });
  });

  it('runs onLogin at once if no factor is needed, and lets enrollment be put off in a grace period', async () => {
    const enrollment = ({ id }: any) => (id === 'alice' ? 'optional' : inSeconds(60));
    const app = await start.withApi({ enrollment });
    expect(await (await waiting(app)).whoAmI()).toBe('alice');

    const bob = await waiting(app, 'bob');
    expect((await bob.get('/vip')).body).toMatchObject({ step: 'enroll', skipUntil: expect.any(String) });
    await bob.post('/vip/skip');
    expect(await bob.whoAmI()).toBe('bob');
    expect(eventsOf(app, 'login')).toMatchObject([{ method: 'no_factor' }, { method: 'no_factor' }]);
  });

  it('answers 401 if no first factor found a user, and takes req.user away if one did', async () => {
    const app = await start.withApi();
    const seen: unknown[] = [];
    app.apiRoutes.post('/alone', app.api.login);
    app.apiRoutes.post('/watched', (req: any, res, next) => {
      req.user = { id: 'alice' };
      res.on('finish', () => seen.push(req.user));
      app.api.login(req, res, next);
    });

    expect(answer(await app.mobile().post('/alone'))).toBe('401 no_challenge');
    expect(answer(await app.mobile().post('/watched'))).toBe('401 second_factor_required');
    expect(seen).toEqual([undefined]);
  });

  it.each(['before the code', 'while VIP checks it'])('signs in no user who was deleted %s', async (when) => {
    const app = await start.withApi();
    const token = await app.giveToken('alice');
    const mobile = await waiting(app);
    const verify = () => mobile.verify(token.code());
    const finish = when === 'before the code' ? verify : await underWay(app, verify);
    app.deleted.add('alice');

    expect(answer(await finish())).toBe('401 no_challenge');
    expect(eventsOf(app, 'login')).toEqual([]);
  });

  it('signs in nobody who was revoked while the user was being loaded', async () => {
    const loadUser = async (id: string) => {
      if (app.sim.calls.length > 0) await app.vip.admin.revokeSessions(id);
      return { id };
    };
    const app: ApiApp = await start.withApi({ api: { loadUser } });
    const token = await app.giveToken('alice');
    expect(answer(await (await waiting(app)).verify(token.code()))).toBe('401 no_challenge');
  });

  it("shares the count of misses with browsers, and pushes none of the user's known browsers out", async () => {
    const app = await start.withApi({ limits: { attempts: 2 } });
    const { token, browser } = await signedIn(app);
    for (let count = 0; count < 11; count++) await app.mobile().signIn('alice', token);

    await miss(await parked(app));
    expect(await guess(await waiting(app), 2)).toEqual(['422 invalid_code', '429 too_many_attempts']);
    await browser.post('/logout');
    await browser.signIn('alice', token);
  });

  it('names a wrong option', async () => {
    const { vip, api } = await start.withApi();
    expect(() => vip.api({ loadUser: () => false } as any)).toThrow('vip.api: the option onLogin must be');
    expect(() => api.stepUp({ maxAge: 1 } as any)).toThrow('Did you mean maxAgeSeconds?');
  });
});

describe("the API's router", () => {
  it("has every route of the browser's but the assets, and answers each in JSON with no cookie", async () => {
    const app = await start.withApi({ rememberDays: 30 });
    const routesOf = ({ stack }: any): string[][] =>
      stack.flatMap(({ route }: any) => (route ? [[Object.keys(route.methods)[0], route.path]] : []));
    const routes = routesOf(app.api.router);
    expect(routes).toEqual(routesOf(app.vip.router).filter(([, path]) => !path.startsWith('/assets')));

    const token = await app.giveToken('alice');
    const passed = await (await app.mobile().signIn('alice', token, { remember: true })).stepUp(token);
    for (const mobile of [app.mobile(), await waiting(app), passed]) {
      for (const [method, path] of routes.filter(([, path]) => path !== '/cancel')) {
        const reply = await (method === 'get' ? mobile.page : mobile.form)(`/vip${path}`);
        expect([reply.type, reply.status < 500], `${method} ${path}`).toEqual(['application/json', true]);
        expect(reply.headers['cache-control']).toBe('no-store');
        expect(reply.body.rememberDays).toBeUndefined();
      }
      expect(mobile.cookies.size).toBe(0);
    }
  });

  it("keeps apart from the app's sessions and remembered devices", async () => {
    const app = await start.withApi({ behindSessions: true, rememberDays: 30 });
    const token = await app.giveToken('alice');
    await app.giveToken('bob');
    const browser = await app.browser().signIn('alice', token, { remember: true });
    const bobs = await parked(app, 'bob');
    const { challengeId } = (await storedSessions(app))
      .map((session) => JSON.parse(session['passport-symantec-vip']).waiting)
      .find(Boolean);

    expect(answer(await browser.get('/api/vip/factors'))).toBe('401 no_challenge');
    bobs.headers = { 'X-VIP-Challenge': challengeId };
    expect(answer(await bobs.get('/api/vip'))).toBe('401 no_challenge');

    const { body } = await browser.post('/api/login', credentials('alice'));
    const stranger = app.browser();
    browser.headers = stranger.headers = { 'X-VIP-Challenge': body.challengeToken };
    expect((await browser.get('/api/vip')).body.step).toBe('verify');
    expect(answer(await stranger.verify(token.code()))).toBe('401 no_challenge');
    expect(await browser.whoAmI()).toBe('alice');
  });

  it('takes requests from any origin, and leads to its own route for a resync', async () => {
    const app = await start.withApi();
    const token = await app.giveToken('alice');
    const mobile = await waiting(app);
    mobile.headers = { Origin: 'capacitor://localhost', 'Sec-Fetch-Site': 'cross-site' };
    app.sim.fail('4923', { operation: 'Validate' });
    expect((await mobile.verify(token.code())).body.location).toBe(`/api/vip/resync?factor=${token.factor}`);
  });
});

describe('a challenge token', () => {
  it('reaches no store and no event, and neither does the reply of onLogin', async () => {
    const { stores, written } = watchedStores();
    const app = await start.withApi(stores);
    const token = await app.giveToken('alice');
    const mobile = await app.mobile().signIn('alice', token);
    const login = mobile.challengeToken!;
    await mobile.stepUp(token);

    const all = written() + inspect(app.events, { depth: null });
    for (const secret of [login, mobile.challengeToken!, mobile.bearer!])
      for (const part of secret.match(/.{16}/g)!) expect(all).not.toContain(part);
  });

  it('works only as it was given, and only in the header', async () => {
    const app = await start.withApi();
    const real = (await waiting(app)).challengeToken!;
    for (const challengeToken of [real.slice(0, 32), real.slice(1), `${real}=`, 'x', 'A'.repeat(8000)])
      expect(answer(await Object.assign(app.mobile(), { challengeToken }).get('/vip'))).toBe(
        '401 no_challenge',
      );
    expect((await app.mobile().get(`/vip?challengeToken=${real}`)).status).toBe(401);
  });

  it('works in every process of its instance, and in no other instance', async () => {
    const stores = memoryStores();
    const mobile = await waiting(await start.withApi(stores));
    const other = await start.withApi({ ...stores, name: 'staff', userId: ({ id }) => id });
    expect((await mobile.copy((await start.withApi(stores)).url).get('/vip')).status).toBe(200);
    expect(answer(await mobile.copy(other.url).get('/vip'))).toBe('401 no_challenge');
  });

  it.each<[string, (app: ApiApp, mobile: any, token: any) => unknown]>([
    ['its login', (_app, mobile, token) => mobile.verify(token.code())],
    ['a cancel', (_app, mobile) => mobile.post('/vip/cancel')],
    ['its time', () => passSeconds(600)],
    ['a revocation', (app) => app.vip.admin.revokeSessions('alice')],
    [
      'end-others',
      async (app, _mobile, token) =>
        (await app.browser().signIn('alice', token)).post('/vip/sessions/end-others'),
    ],
  ])('is dead after %s', async (_name, end) => {
    const app = await start.withApi();
    const token = await app.giveToken('alice');
    const mobile = await waiting(app);
    await end(app, mobile, token);

    expect(answer(await mobile.verify(token.code()))).toBe('401 no_challenge');
    expect(answer(await mobile.get('/vip/factors'))).toBe('401 no_challenge');
  });
});

describe('a code that is sent again, since its reply was lost', () => {
  async function setUp() {
    const onLogin = vi.fn(grant);
    const options = { ...memoryStores(), api: { onLogin } };
    const [app, second] = [await start.withApi(options), await start.withApi(options)];
    return { app, second, onLogin, mobile: await waiting(app), token: app.sim.addToken() };
  }

  it('gets the same reply for ten seconds, in any process', async () => {
    const { app, second, onLogin, mobile, token } = await setUp();
    const fields = { credentialId: token.id, code: token.code() };
    const { body } = await mobile.post('/vip/enroll/token', fields);
    expect(body).toEqual({ bearer: expect.any(String), recoveryCodes: expect.any(Array) });

    passSeconds(9.9);
    for (const { url } of [app, second])
      expect((await mobile.copy(url).post('/vip/enroll/token', fields)).body).toEqual(body);
    expect((await mobile.post('/vip/enroll/token', { ...fields, code: WRONG })).status).toBe(401);
    passSeconds(0.2);
    expect(answer(await mobile.post('/vip/enroll/token', fields))).toBe('401 no_challenge');
    expect(onLogin).toHaveBeenCalledOnce();
  });

  it.each<[string, (app: ApiApp, factor: string) => unknown]>([
    ['revoked', (app) => app.vip.admin.revokeSessions('alice')],
    ['deleted', (app) => app.deleted.add('alice')],
    ['relieved of that factor', (app, factor) => app.vip.admin.suspend('alice', factor)],
  ])('gets nothing once the user is %s', async (_name, end) => {
    const { app, mobile } = await setUp();
    const token = await app.giveToken('alice');
    const code = token.code();
    expect((await mobile.verify(code)).status).toBe(200);
    await end(app, token.factor);
    expect(answer(await mobile.verify(code))).toBe('401 no_challenge');
  });

  it('costs one attempt if it is wrong, and is tried afresh after an outage', async () => {
    const { app, mobile } = await setUp();
    const code = (await app.giveToken('alice')).code();
    for (let count = 0; count < 2; count++) expect((await mobile.verify(WRONG)).body.attemptsLeft).toBe(4);

    app.sim.fail('soap_fault', { times: 1 });
    expect(answer(await mobile.verify(code))).toBe('503 unavailable');
    expect(answer(await mobile.verify(code))).toBe('200');
  });
});

describe('onLogin', () => {
  it.each<[string, (...args: any[]) => unknown, string]>([
    ['throws', () => Promise.reject(new Error('no key')), 'no key'],
    ['passes an error on', (_req, _res, next) => next(new Error('no key')), 'no key'],
    ['returns its reply', () => ({ token: 'x' }), 'onLogin returned a value in place of a reply'],
    ['refuses', (_req, res) => res.status(503).json({ crashed: 'no key' }), 'no key'],
  ])('costs no recovery code if it %s', async (_name, fail, message) => {
    const app = await start.withApi({ api: { onLogin: vi.fn(grant).mockImplementationOnce(fail) } });
    const [code] = await recoveryCodesOf(app);
    const recover = async () => (await waiting(app)).post('/vip/recover', { code });

    expect((await recover()).body.crashed).toContain(message);
    expect(answer(await recover())).toBe('200');
    expect(answer(await recover())).toBe('422 invalid_code');
  });

  it('is an error if it never replies', async () => {
    const onLogin = () => {
      vi.advanceTimersByTime(10_000);
    };
    const app = await start.withApi({ enrollment: 'optional', api: { onLogin } });
    vi.useRealTimers().useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    expect((await app.mobile().password('alice')).body.crashed).toContain('onLogin sent no reply');
  });

  it('runs once for a recovery code that two logins send at once', async () => {
    const onLogin = vi.fn(grant);
    const app = await start.withApi({ api: { onLogin } });
    const [code] = await recoveryCodesOf(app);
    const mobiles = [await waiting(app), await waiting(app)];

    const replies = await Promise.all(mobiles.map((mobile) => mobile.post('/vip/recover', { code })));

    expect(replies.map(answer).sort()).toEqual(['200', '422 invalid_code']);
    expect(onLogin).toHaveBeenCalledOnce();
  });

  it.each<[string, (...args: any[]) => unknown, object]>([
    ['JSON, later', (_req, res) => void setImmediate(() => res.status(201).json({ a: 1 })), { a: 1 }],
    ['a text', (_req, res) => res.send('abc'), { ok: true, body: 'abc' }],
    ['no content', (_req, res) => res.sendStatus(204), { ok: true }],
    ['next()', (_req, _res, next) => next(), { ok: true, factor: expect.any(Object) }],
  ])('has new recovery codes added if it answers with %s', async (_name, onLogin, expected) => {
    const app = await start.withApi({ api: { onLogin } });
    const { body } = await enrollToken(await waiting(app), app.sim.addToken());
    expect(body).toEqual({ ...expected, recoveryCodes: expect.any(Array) });
  });

  it('leaves no new recovery codes counted if it throws', async () => {
    const app = await start.withApi({ api: { onLogin: () => Promise.reject(new Error('no key')) } });
    const token = app.sim.addToken();
    expect((await enrollToken(await waiting(app), token)).body).toEqual({ crashed: 'no key' });
    const browser = await app.browser().signIn('alice', token);
    expect((await browser.get('/vip/factors')).body.recoveryCodesLeft).toBe(0);
  });
});
