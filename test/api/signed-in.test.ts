/* What a client may do with the app's own token, and with the `stepUpToken` of its login. */
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import type { ApiOptions } from '../../src';
import { employee, later, useDirectory } from '../directory/support';
import { grant, grantWithStepUp, requireBearer, type ApiAppOptions } from '../support/api';
import { inSeconds, passSeconds } from '../support/clock';
import { answer } from '../support/observe';
import { memoryStores, useApps } from '../support/set-up';
import { enrollToken, PHONE } from '../support/steps';

const start = useApps({ frozenClock: true });

const STEP_UP = '403 step_up_required';
const ok = (_req: unknown, res: any) => void res.json({ ok: true });

async function signedIn({ api, ...options }: ApiAppOptions = {}) {
  const app = await start.withApi({
    activityDays: 30,
    ...options,
    api: { authenticate: requireBearer, ...api },
  });
  const token = await app.giveToken('alice');
  const mobile = await app.mobile().signIn('alice', token);
  return { app, token, mobile };
}

/** Like `signedIn`, for a client that has dropped its login's token. */
async function withBearerOnly(options?: ApiAppOptions) {
  const client = await signedIn(options);
  client.mobile.challengeToken = undefined;
  return client;
}

describe('with the option authenticate', () => {
  it('a client lists its factors and its activity at once', async () => {
    const { token, mobile } = await withBearerOnly();

    expect((await mobile.get('/vip/factors')).body.factors).toMatchObject([{ id: token.factor }]);
    expect((await mobile.get('/vip/activity')).body.events[0]).toMatchObject({ type: 'login' });
  });

  it('every change asks for a step-up first', async () => {
    const { token, mobile } = await withBearerOnly({ passkeys: { origin: 'https://bank.example' } });
    const own = ['remove', 'rename', 'prefer'].map((change) => `factors/${token.factor}/${change}`);
    const others = ['recovery-codes', 'sessions/end-others', 'devices/any/forget'];

    for (const path of [...own, ...others, 'enroll/sms', 'enroll/passkey/options']) {
      const { body } = await mobile.copy().post(`/vip/${path}`, { label: 'Work', phone: PHONE });
      expect(body, path).toMatchObject({ error: 'step_up_required', challengeToken: expect.any(String) });
    }

    await mobile.stepUp(token, '/vip/recovery-codes');
    expect((await mobile.post('/vip/recovery-codes')).body.recoveryCodes).toHaveLength(10);
  });

  it('a user with no factor is given a token to enroll with', async () => {
    const app = await start.withApi({ enrollment: 'optional', api: { authenticate: requireBearer } });
    const mobile = app.mobile();
    await mobile.password('alice');

    expect(answer(await mobile.post('/vip/enroll/sms', { phone: PHONE }))).toBe(STEP_UP);
    expect(app.sim.inbox).toEqual([]);
    expect((await mobile.get('/vip')).body.step).toBe('enroll');
    await mobile.post('/vip/enroll/sms', { phone: PHONE });

    expect(
      (await mobile.post('/vip/enroll/confirm', { code: app.lastCode() })).body.recoveryCodes,
    ).toHaveLength(10);
  });

  it('an invitation is taken only with a token, under which wrong ones are counted', async () => {
    const options = { enrollment: 'optional', firstFactor: 'invitation' } as const;
    const app = await start.withApi({ ...options, api: { authenticate: requireBearer } });
    const mobile = app.mobile();
    await mobile.password('alice');
    const { code } = await app.vip.admin.invite('alice');

    expect(answer(await mobile.post('/vip/invitation', { code }))).toBe(STEP_UP);
    expect(answer(await enrollToken(mobile, app.sim.addToken()))).toBe('403 forbidden');
    expect(answer(await mobile.post('/vip/invitation', { code }))).toBe('200');
    expect(answer(await enrollToken(mobile, app.sim.addToken()))).toBe('200');
  });

  it("the app's token passes no challenge, and has no code checked or sent", async () => {
    const { app, token, mobile } = await withBearerOnly();
    const factor = await app.givePhone('alice');
    const calls = app.sim.calls.length;

    for (const route of ['verify', 'send', 'recover', 'skip', 'confirm/any/verify'])
      expect(answer(await mobile.post(`/vip/${route}`, { code: token.code(), factor })), route).toBe(
        '403 forbidden',
      );
    expect(answer(await mobile.get('/vip'))).toBe('403 forbidden');
    expect(app.sim.calls).toHaveLength(calls);
  });

  it('a login needs no token of the app, and its own token stays dead', async () => {
    const { mobile } = await signedIn();

    expect(answer(await mobile.get('/vip/factors'))).toBe('401 no_challenge');
  });

  it.each<[string, (client: Awaited<ReturnType<typeof signedIn>>) => Promise<unknown>]>([
    ['was never passed', async () => undefined],
    ['was cancelled', ({ mobile }) => mobile.post('/vip/cancel')],
    ['is no longer recent', ({ mobile, token }) => mobile.verify(token.code()).then(() => passSeconds(301))],
  ])("a step-up's token that %s leaves its client signed in", async (_name, then) => {
    const client = await withBearerOnly({
      addApiRoutes: (_routes, api) => void api.stepUp({ maxAgeSeconds: 900 }),
    });
    const { mobile } = client;
    await mobile.post('/secret');
    await then(client);

    expect(answer(await mobile.get('/vip/factors'))).toBe('200');
    expect(answer(await mobile.copy().post('/vip/recovery-codes'))).toBe(STEP_UP);
    mobile.bearer = undefined;
    expect(answer(await mobile.get('/vip/factors'))).toBe('401 not_signed_in');
  });

  it("a session's cookie counts for nothing", async () => {
    const trusting: ApiOptions['authenticate'] = (_req, _res, next) => next();
    const { app, token } = await signedIn({ behindSessions: true, api: { authenticate: trusting } });
    const browser = await app.browser().signIn('alice', token);

    expect(answer(await browser.get('/api/vip/factors'))).toBe('401 no_challenge');
    expect(await browser.whoAmI()).toBe('alice');
  });

  it('a deleted user is nobody, and the options get the user that loadUser gives', async () => {
    const roles: unknown[] = [];
    let exists = true;
    const { mobile } = await withBearerOnly({
      api: { loadUser: (id) => exists && { id, role: 'teller' } },
      policy: ({ user, purpose }) => void (purpose === 'change' && roles.push(user.role)),
    });
    await mobile.get('/vip/factors');
    expect(roles).toEqual(['teller']);

    exists = false;
    expect(answer(await mobile.get('/vip/factors'))).toBe('401 no_challenge');
  });

  it.each<[string, ApiOptions['authenticate']]>([
    ['throws', () => JSON.parse('{')],
    ['rejects', () => Promise.reject(new Error('No database'))],
    ['passes an error on', (req, _res, next) => ((req.user = { id: 'alice' }), next(new Error('Expired')))],
  ])("middleware that %s reaches the app's error handler", async (_name, authenticate) => {
    const { app, mobile } = await withBearerOnly({ api: { authenticate } });

    expect((await mobile.get('/vip/factors')).status).toBe(500);
    expect(app.errors).toHaveLength(1);
  });

  it("the middleware does not run on a path that is not the router's", async () => {
    const { app } = await signedIn({ addApiRoutes: (routes) => void routes.get('/vip/about', ok) });

    expect(answer(await app.mobile().get('/vip/about'))).toBe('200');
  });

  it("two users' identical requests never share a reply", async () => {
    // A slow policy makes the two requests overlap.
    const { app, mobile } = await withBearerOnly({ policy: () => sleep(50, {}) });
    const bob = await app.mobile().signIn('bob', await app.giveToken('bob'));
    bob.challengeToken = undefined;

    await Promise.all([mobile, bob].map((client) => client.post('/vip/enroll/confirm', { code: '123456' })));

    expect(mobile.challengeToken).toEqual(expect.any(String));
    expect(bob.challengeToken).not.toBe(mobile.challengeToken);
  });

  describe("a user of VIP's directory", () => {
    const startWithDirectory = useDirectory();

    it('sees a factor go, and nothing once they are disabled', async () => {
      const app = await startWithDirectory({ api: { authenticate: requireBearer } });
      const { token, user } = employee(app);
      const mobile = await app.mobile().signIn('alice', token);
      mobile.challengeToken = undefined;

      user.unbind(token);
      later();
      expect((await mobile.get('/vip/factors')).body.factors).toEqual([]);
      user.state = 'disabled';
      later();
      expect(answer(await mobile.get('/vip/factors'))).toBe('403 forbidden');
    });
  });
});

describe("a login's stepUpToken", () => {
  const api = { authenticate: undefined, onLogin: grantWithStepUp };

  it('passes api.stepUp and allows changes, for as long as a step-up would', async () => {
    const { token, mobile } = await signedIn({ api });

    expect(answer(await mobile.post('/secret'))).toBe('200');
    expect(answer(await mobile.post(`/vip/factors/${token.factor}/rename`, { label: 'Work' }))).toBe('200');
    passSeconds(301);
    expect(answer(await mobile.post('/secret'))).toBe(STEP_UP);
  });

  it('passes no guard that asks each time, or that lists another method', async () => {
    const { mobile } = await signedIn({
      api,
      addApiRoutes(routes, api) {
        routes.post('/each-time', requireBearer, api.stepUp({ maxAgeSeconds: 0 }), ok);
        routes.post('/by-sms', requireBearer, api.stepUp({ methods: ['sms'] }), ok);
      },
    });

    for (const path of ['/each-time', '/by-sms'])
      expect(answer(await mobile.copy().post(path))).toBe(STEP_UP);
  });

  it('lets a user who got in by a recovery code add a factor', async () => {
    const { app, mobile } = await signedIn({ api });
    const [code] = (await mobile.post('/vip/recovery-codes')).body.recoveryCodes;
    await mobile.password('alice');
    await mobile.post('/vip/recover', { code });

    expect(answer(await enrollToken(mobile, app.sim.addToken()))).toBe('200');
  });

  it('ends with a revocation, and outlasts its own "sign out everywhere else"', async () => {
    const { app, token, mobile } = await signedIn({ api });
    const other = await app.mobile().signIn('alice', token);

    await mobile.post('/vip/sessions/end-others');
    expect([answer(await mobile.post('/secret')), answer(await other.post('/secret'))]).toEqual([
      '200',
      STEP_UP,
    ]);
    await app.vip.admin.revokeSessions('alice');
    expect(answer(await mobile.post('/secret'))).toBe(STEP_UP);
  });

  it('is given only after a check, and never to a session', async () => {
    const given: boolean[] = [];
    const note = (req: any) => given.push(req.vip.stepUpToken !== undefined);
    const app = await start.withApi({
      enrollment: (user) => (user.id === 'free' ? 'optional' : inSeconds(3600)),
      onLogin: (req, _res, next) => (note(req), next()),
      api: { onLogin: (req, res, next) => (note(req), grant(req, res, next)) },
    });
    const [mobile, token] = [app.mobile(), app.sim.addToken()];

    await mobile.password('free');
    await mobile.password('alice');
    await mobile.post('/vip/skip');
    await mobile.password('alice');
    await enrollToken(mobile, token);
    await app.browser().signIn('alice', token);

    expect(given).toEqual([false, false, true, false]);
  });

  it('is left out if it cannot be stored, and the login stands', async () => {
    const stores = memoryStores();
    const swap = stores.challenges.swap.bind(stores.challenges);
    let tokenWrites = 0;
    stores.challenges.swap = (group, changes) =>
      changes[0].key.startsWith('token:') && ++tokenWrites === 3
        ? Promise.reject(new Error('The store is down.'))
        : swap(group, changes);

    const { mobile } = await signedIn({ api, ...stores });

    expect(await mobile.whoAmI()).toBe('alice');
    expect(answer(await mobile.post('/secret'))).toBe(STEP_UP);
  });
});
