import type express from 'express';
import { describe, expect, it } from 'vitest';
import type { AppOptions, TestApp } from '../support/app';
import { answer } from '../support/observe';
import { twoInstances, useApps } from '../support/set-up';
import { credentials } from '../support/steps';

const start = useApps({ frozenClock: true });

const options = { loadUser: (id: string) => ({ id }), onLogin: () => undefined };

/** Mounts an API under each path. With `isNamed`, the path is its name too. */
const apisAt = (paths: string[], { isNamed = false } = {}): AppOptions => ({
  routes({ app, vip, passport }) {
    const byPassword = passport.authenticate('local', { session: false });
    for (const path of paths) {
      const onLogin = (_req: unknown, res: express.Response) => res.json({ grantedBy: path });
      const api = vip.api({ ...options, onLogin, ...(isNamed && { name: path }) });
      app.use(`/${path}/vip`, api.router);
      app.post(`/${path}/login`, byPassword, api.login);
      app.post(`/${path}/secret`, byPassword, api.stepUp(), (_req, res) => void res.json({ ok: true }));
    }
  },
});

/** A client that has the token which `path` gave. */
async function withTokenFrom(app: TestApp, path: string) {
  const client = app.browser();
  client.headers['X-VIP-Challenge'] = (await client.post(path, credentials('alice'))).body.challengeToken;
  return client;
}

describe('two APIs of one instance', () => {
  it("do not finish each other's logins, or replay each other's replies", async () => {
    const app = await start(apisAt(['customers', 'staff']));
    const code = (await app.giveToken('alice')).code();
    const client = await withTokenFrom(app, '/customers/login');

    expect(answer(await client.get('/staff/vip'))).toBe('401 no_challenge');
    expect(answer(await client.post('/staff/vip/verify', { code }))).toBe('401 no_challenge');
    expect((await client.post('/customers/vip/verify', { code })).body).toEqual({ grantedBy: 'customers' });
    expect(answer(await client.post('/staff/vip/verify', { code }))).toBe('401 no_challenge');
  });

  it("do not take each other's step-ups", async () => {
    const app = await start(apisAt(['customers', 'staff']));
    const token = await app.giveToken('alice');
    const client = await withTokenFrom(app, '/customers/secret');
    await client.post('/customers/vip/verify', { code: token.code() });

    expect(answer(await client.post('/staff/secret', credentials('alice')))).toBe('403 step_up_required');
    expect(answer(await client.get('/staff/vip/factors'))).toBe('401 no_challenge');
    expect(answer(await client.post('/customers/secret', credentials('alice')))).toBe('200');
  });

  it.each([
    ['their order', ['customers', 'staff'], false],
    ['their names, in any order', ['staff', 'customers'], true],
  ])('are told apart in another process by %s', async (_name, orderThere, isNamed) => {
    const [app, other] = await twoInstances(
      start,
      apisAt(['customers', 'staff'], { isNamed }),
      apisAt(orderThere, { isNamed }),
    );
    await app.giveToken('alice');
    const client = (await withTokenFrom(app, '/customers/login')).copy(other.url);

    expect(answer(await client.get('/staff/vip'))).toBe('401 no_challenge');
    expect(answer(await client.get('/customers/vip'))).toBe('200');
  });

  it('cannot have the same name', async () => {
    const { vip } = await start();
    vip.api({ ...options, name: 'staff' });
    expect(() => vip.api({ ...options, name: 'staff' })).toThrow(/has an API with the name "staff" already/);
  });
});
