import { describe, expect, it, vi } from 'vitest';
import type { ApiApp, ApiAppOptions } from '../support/api';
import { passSeconds } from '../support/clock';
import { answer, eventsOf } from '../support/observe';
import { memoryStores, useApps } from '../support/set-up';
import { enrollToken, PHONE } from '../support/steps';

const start = useApps({ frozenClock: true });

/** Alice is signed in. `/0`, `/60` and `/3600` ask for a check of that age. */
async function setUp(options: ApiAppOptions = {}) {
  const app = await start.withApi(options);
  for (const [path, maxAgeSeconds] of Object.entries({ '/0': 0, '/other': 0, '/60': 60, '/3600': 3600 }))
    app.apiRoutes.post(
      path,
      app.requireBearer,
      app.api.stepUp({ maxAgeSeconds }),
      (_req, res) => void res.json({}),
    );
  const token = await app.giveToken('alice');
  const mobile = await app.mobile().signIn('alice', token);
  /** With a copy of the client, which keeps the token that it has. */
  const call = async (path: string) => answer(await mobile.copy().post(path));
  return { app, token, mobile, call };
}

const ASKED = '403 step_up_required';

describe('api.stepUp', () => {
  it("lets a passed token through for each route's own time, and to the factors for freshSeconds", async () => {
    const { app, token, mobile, call } = await setUp();
    expect(answer(await mobile.post('/60'))).toBe(ASKED);
    expect((await mobile.verify(token.code())).body).toEqual({ ok: true });
    expect(eventsOf(app, 'step_up')).toMatchObject([{ method: 'token', factorId: token.factor }]);
    const answers = async () => [
      await call('/60'),
      answer(await mobile.copy().get('/vip/factors')),
      await call('/3600'),
    ];

    expect(await answers()).toEqual(['200', '200', '200']);
    passSeconds(60);
    expect(await answers()).toEqual([ASKED, '200', '200']);
    passSeconds(240);
    expect(await answers()).toEqual([ASKED, ASKED, '200']);
    passSeconds(3300);
    expect(await answers()).toEqual([ASKED, '401 no_challenge', ASKED]);
  });

  it('opens nothing for a token that is not passed, which goes on serving', async () => {
    const { app, mobile } = await setUp();
    const { challengeToken } = (await mobile.post('/60')).body;
    for (const reply of [
      await mobile.post('/60'),
      await mobile.get('/vip/factors'),
      await mobile.post('/vip/recovery-codes'),
      await enrollToken(mobile, app.sim.addToken()),
    ])
      expect(reply.body).toMatchObject({ error: 'step_up_required', challengeToken });
  });

  it("takes neither another user's token nor a login's, and no request without a user", async () => {
    const { app, token, mobile, call } = await setUp();
    expect(await call('/60')).toBe(ASKED);
    const { challengeToken } = await mobile.stepUp(token);
    const bob = await app.mobile().signIn('bob', await app.giveToken('bob'));
    expect(answer(await Object.assign(bob, { challengeToken }).post('/60'))).toBe(ASKED);

    app.apiRoutes.post('/open', app.api.stepUp());
    expect(await call('/open')).toBe('401 no_challenge');
  });

  it('with a maxAgeSeconds of 0 lets one request through, to the route that asked', async () => {
    const { token, mobile, call } = await setUp();
    await mobile.stepUp(token, '/0');
    expect(await call('/other')).toBe(ASKED);
    expect((await Promise.all([call('/0'), call('/0'), call('/0')])).sort()).toEqual(['200', ASKED, ASKED]);
  });

  it('has a user with no factor enroll one, even where that is optional', async () => {
    const app = await start.withApi({ enrollment: 'optional' });
    const mobile = app.mobile();
    await mobile.password('alice');
    expect(answer(await mobile.post('/secret'))).toBe(ASKED);
    expect((await mobile.get('/vip')).body.step).toBe('enroll');
    expect(answer(await mobile.post('/vip/skip'))).toBe('403 forbidden');

    expect((await enrollToken(mobile, app.sim.addToken())).body.recoveryCodes).toHaveLength(10);
    expect(answer(await mobile.post('/secret'))).toBe('200');
  });

  it('counts only a method that the policy lists for the route', async () => {
    const policy = ({ req }: any) => (req.path === '/60' ? { methods: ['sms' as const] } : {});
    const { app, token, mobile } = await setUp({ policy });
    const factor = await app.givePhone('alice');
    await mobile.stepUp(token);

    expect(answer(await mobile.post('/60'))).toBe(ASKED);
    expect(answer(await mobile.verify(token.code(), { factor: token.factor }))).toBe('403 forbidden');
    await mobile.post('/vip/send', { factor });
    await mobile.verify(app.lastCode());
    expect(answer(await mobile.post('/60'))).toBe('200');
  });

  it("keeps a user's waiting and passed tokens, however many more are opened", async () => {
    const { app, token, mobile, call } = await setUp();
    const asking = mobile.copy();
    await mobile.stepUp(token);
    const opened = Array.from({ length: 60 }, () => asking.copy());
    for (const each of opened) await each.post('/60');

    expect(answer(await opened[0].get('/vip'))).toBe('200');
    expect(eventsOf(app, 'challenge_cancelled')).toEqual([]);
    expect(await call('/60')).toBe('200');
  });
});

describe('a passed token', () => {
  it("manages factors, and outlives the user's own changes", async () => {
    const { app, token, mobile } = await setUp();
    const browser = await app.browser().signIn('alice', token);
    await mobile.stepUp(token);

    await mobile.post('/vip/enroll/sms', { phone: PHONE });
    await mobile.post('/vip/enroll/confirm', { code: app.lastCode() });
    await mobile.post(`/vip/factors/${token.factor}/remove`);
    await mobile.post('/vip/sessions/end-others');
    await mobile.post('/vip/recovery-codes');

    const { body } = await mobile.get('/vip/factors');
    expect(body).toMatchObject({ factors: [{ type: 'sms' }], recoveryCodesLeft: 10 });
    expect(await browser.whoAmI()).toBeUndefined();
  });

  it.each<[string, (app: ApiApp, token: any) => unknown]>([
    ['a revocation', (app) => app.vip.admin.revokeSessions('alice')],
    ['the loss of its factor', (app, token) => app.vip.admin.remove('alice', token.factor)],
    [
      'end-others',
      async (app, token) => (await app.browser().signIn('alice', token)).post('/vip/sessions/end-others'),
    ],
  ])('ends at once with %s in another process', async (_name, end) => {
    const stores = memoryStores();
    const { app, token, mobile, call } = await setUp(stores);
    const spare = await app.giveToken('alice');
    await mobile.stepUp(token);
    await app.vip.admin.remove('alice', spare.factor);
    expect(await call('/60')).toBe('200');

    await end(await start.withApi(stores), token);

    expect(await call('/60')).toBe(ASKED);
    expect(answer(await mobile.get('/vip/factors'))).toBe('401 no_challenge');
  });

  it('costs no recovery code if it cannot be stored', async () => {
    const stores = memoryStores();
    const { token, mobile } = await setUp(stores);
    const asking = mobile.copy();
    const [code] = (await (await mobile.stepUp(token)).post('/vip/recovery-codes')).body.recoveryCodes;
    await asking.post('/60');
    const swap = stores.challenges.swap.bind(stores.challenges);
    const spy = vi
      .spyOn(stores.challenges, 'swap')
      .mockImplementation((group, changes) =>
        changes[0].key.startsWith('token:') ? Promise.reject(new Error('down')) : swap(group, changes),
      );

    expect(answer(await asking.post('/vip/recover', { code }))).toBe('503 unavailable');
    spy.mockRestore();

    expect(answer(await asking.post('/60'))).toBe(ASKED);
    expect(answer(await asking.post('/vip/recover', { code }))).toBe('200');
  });
});
