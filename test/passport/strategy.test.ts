import express from 'express';
import { describe, expect, it } from 'vitest';
import type { AppOptions, Context } from '../support/app';
import { passSeconds } from '../support/clock';
import { useApps } from '../support/set-up';
import { credentials, miss, parked, wrongCode } from '../support/steps';

const start = useApps();

function routes({ app, passport }: Context) {
  const [first, second] = ['local', 'vip'].map((name) => passport.authenticate(name, { session: false }));
  const reply = (req: any, res: any) => res.json(req.user);
  app.post('/api', first, second, reply);
  app.post('/api/alone', second, reply);
  app.post('/api/callback', first, (req, res, next) =>
    passport.authenticate('vip', { session: false }, (_error: any, user: any, info: any, status: number) =>
      res.json({ user, info, status, isAuthenticated: req.isAuthenticated() }),
    )(req, res, next),
  );
}

async function setUp(options: AppOptions = {}) {
  const app = await start({ routes, ...options });
  const client = app.browser();
  const call = (code?: unknown, user = 'alice', path = '/api') =>
    client.post(path, { ...credentials(user), code });
  return { app, client, call, token: await app.giveToken('alice', { kind: 'time' }) };
}

describe("the 'vip' strategy", () => {
  it('takes a code from the body, and starts no session', async () => {
    const { app, client, call, token } = await setUp();
    expect(await call(token.code())).toMatchObject({ status: 200, body: { id: 'alice' } });
    expect(app.operations()).toEqual(['Validate']);
    expect(client.cookies.size).toBe(0);
  });

  it('works on a route that has no session middleware', async () => {
    const { call, token } = await setUp({
      first(context) {
        context.app.use(express.json());
        routes(context);
      },
    });
    expect(await call(token.code())).toMatchObject({ status: 200, body: { id: 'alice' } });
  });

  it("takes any of the user's tokens' codes from X-VIP-Code", async () => {
    const { app, client, call } = await setUp();
    client.headers = { 'X-VIP-Code': (await app.giveToken('alice')).code() };
    expect((await call()).status).toBe(200);
    expect(app.operations()).toEqual(['ValidateMultiple']);
  });

  it('answers 401 to a missing, malformed or wrong code', async () => {
    const { app, call } = await setUp();
    for (const code of [undefined, null, 'typo', ['123456'], wrongCode()])
      expect((await call(code)).status).toBe(401);
    expect(app.operations()).toEqual(['Validate']);
  });

  it('answers 401 with no first factor, to a locked token, and to a user with only a phone', async () => {
    const { app, call, token } = await setUp({ enrollment: 'optional' });
    expect((await call(token.code(), 'alice', '/api/alone')).status).toBe(401);
    token.state = 'locked';
    expect((await call(token.code())).status).toBe(401);

    const factor = await app.givePhone('bob');
    await (await parked(app, 'bob')).post('/vip/send', { factor });
    expect((await call(app.lastCode(), 'bob')).status).toBe(401);
  });

  it('takes a code once, also from requests at the same time', async () => {
    const { app, call, token } = await setUp();
    const code = token.code();
    const responses = await Promise.all([call(code), call(code), call(code)]);
    expect(responses.map(({ status }) => status).sort()).toEqual([200, 401, 401]);
    expect((await (await parked(app)).verify(code)).status).toBe(422);
  });

  it("shares the login's count of misses, and answers 429", async () => {
    const { app, call, token } = await setUp({ limits: { attempts: 2 } });
    passSeconds(0);
    await call(wrongCode());
    expect((await miss(await parked(app))).body.attemptsLeft).toBe(0);
    expect(await call(token.code())).toMatchObject({ status: 429, headers: { 'retry-after': '30' } });
  });

  it('answers 503 when VIP is down', async () => {
    const { app, call, token } = await setUp();
    app.sim.fail('reset');
    expect((await call(token.code())).status).toBe(503);
  });

  it.each([
    [401, 'required'],
    [200, 'optional'],
    [200, new Date('2999-01-01')],
    [401, new Date('2000-01-01')],
  ] as const)('answers %i to a user with no factor where enrollment is %s', async (status, enrollment) => {
    const { call } = await setUp({ enrollment });
    expect((await call(undefined, 'bob')).status).toBe(status);
  });

  it('tells a user whom it cannot serve where to go, in their language', async () => {
    const { app, client, call, token } = await setUp();
    await app.givePhone('bob');
    const messageFor = async (user: string, code?: string) =>
      (await call(code, user, '/api/callback')).body.info.message;
    const elsewhere = 'sign in on the website or in the app.';

    expect(await messageFor('bob', wrongCode())).toMatch(/^Only a code from your token/);
    expect(await messageFor('bob')).toContain(elsewhere);
    expect(await messageFor('carol')).toContain(`To add one, ${elsewhere}`);
    app.sim.fail('4923', { operation: 'Validate', times: 1 });
    expect(await messageFor('alice', token.code())).toContain(`To put that right, ${elsewhere}`);
    expect(await messageFor('alice', wrongCode())).not.toContain(elsewhere);
    client.headers = { 'Accept-Language': 'de' };
    expect(await messageFor('carol')).toContain('auf der Website oder in der App');
  });

  it('tells a custom callback why, and leaves no user on the request', async () => {
    const { call } = await setUp();
    expect((await call(wrongCode(), 'alice', '/api/callback')).body).toMatchObject({
      user: false,
      status: 401,
      info: { error: 'invalid_code', attemptsLeft: 4 },
      isAuthenticated: false,
    });
  });
});
