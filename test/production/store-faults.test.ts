import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { addressOf, ask, startSentinel } from '../store/redis-topologies';
import { hasRedis, startRedis } from '../support/redis';
import type { TestServer } from '../support/server-process';
import {
  answerOf,
  bothOn,
  expectLogin,
  park,
  PATIENTLY,
  SERVERS,
  startSite,
  untilHealthy,
  type AppProcess,
  type Site,
} from './processes';

/** So that every signed-in request needs the store. */
const limits = { revocationSeconds: 0 };

/** One user in every state, who has enrolled through the app and been told so. */
async function populate(site: Site, app: AppProcess) {
  const user = { name: site.newName(), token: site.sim.addToken() };
  const signedIn = await park(app, user.name);
  const enrolled = await signedIn.post('/vip/enroll/token', {
    credentialId: user.token.id,
    code: user.token.code(),
  });
  expect(answerOf(enrolled)).toBe('200');
  const [parked, recovering] = [await park(app, user.name), await park(app, user.name)];
  const [recoveryCode] = enrolled.body.recoveryCodes;
  const newcomer = app.browser();

  return {
    async expectOutage() {
      const strangersToken = site.sim.addToken();
      const replies = await Promise.all([
        newcomer.password(user.name),
        parked.copy().get('/vip'),
        parked.verify(user.token.code()),
        parked
          .copy()
          .post('/vip/enroll/token', { credentialId: strangersToken.id, code: strangersToken.code() }),
        recovering.post('/vip/recover', { code: recoveryCode }),
        signedIn.get('/me'),
      ]);
      expect(replies.map(answerOf)).toEqual(Array(6).fill('503 unavailable'));
      for (const browser of [newcomer, parked, recovering]) expect(await browser.whoAmI()).toBeUndefined();
      expect(await app.ask('events', user.name)).toContainEqual(expect.objectContaining({ type: 'outage' }));
    },

    async expectRecovery() {
      await untilHealthy(app);
      for (const browser of [newcomer, parked, recovering]) expect(await browser.whoAmI()).toBeUndefined();
      expect(await signedIn.whoAmI()).toBe(user.name);
      expect((await parked.get('/vip')).body).toMatchObject({ step: 'verify', factors: [{ type: 'token' }] });
      expect(answerOf(await parked.verify(user.token.code()))).toBe('200');
      expect(answerOf(await recovering.post('/vip/recover', { code: recoveryCode }))).toBe('200');
      await expectLogin(app, user);
    },
  };
}

describe.each(SERVERS)('an app whose stores are on $name', ({ isInstalled, start, at }) => {
  if (!isInstalled) return void it.skip('needs the server');
  let site: Site;
  let server: TestServer;
  let app: AppProcess;

  beforeAll(async () => {
    site = await startSite();
    server = await site.add(start());
    app = await site.startApp({ ...bothOn(at(server.port)), limits });
  });
  afterAll(() => site.stop());

  it('answers 503 while the server is dead, and carries on when it is back', async () => {
    const users = await populate(site, app);
    await server.kill();
    const [health] = await Promise.all([app.ask('health'), users.expectOutage()]);
    expect(health).toMatchObject({
      ok: false,
      vip: { ok: true },
      challenges: { ok: false },
      enrollments: { ok: false },
    });
    await server.restart();
    await users.expectRecovery();
  });

  it('answers 503 while the server is frozen, and carries on when it wakes', async () => {
    const users = await populate(site, app);
    server.freeze();
    await users.expectOutage().finally(server.thaw);
    await users.expectRecovery();
  });

  it("does not act on VIP's yes if the server has died meanwhile", async () => {
    const user = await site.newUser(app);
    const browser = await park(app, user.name);
    const hold = site.sim.hold({ operation: 'Validate' });
    const verifying = browser.verify(user.token.code());
    await hold.arrived;
    await server.kill();
    hold.release();
    expect(answerOf(await verifying)).toBe('503 unavailable');

    await server.restart();
    await untilHealthy(app);
    expect(await browser.whoAmI()).toBeUndefined();
    expect(answerOf(await browser.verify(user.token.code()))).toBe('200');
  });
});

describe.skipIf(!hasRedis)('an app', () => {
  let site: Site;
  beforeAll(async () => void (site = await startSite()));
  afterAll(() => site.stop());

  it('follows a Sentinel failover', { timeout: 120_000 }, async () => {
    const { primary, replica, sentinel } = await site.add(startSentinel());
    const redis = { name: 'main', sentinels: [addressOf(sentinel)] };
    const app = await site.startApp({ ...bothOn({ redis }), limits });
    const users = await populate(site, app);
    // Replication is asynchronous: only what has reached the replica can outlive the primary.
    await ask(primary, 'SET', 'caught-up', 'yes');
    await vi.waitFor(async () => expect(await ask(replica, 'GET', 'caught-up')).toBe('yes'), PATIENTLY);

    // Held back, so that the failover cannot be over before the requests are.
    const failOverAfter = (ms: number) =>
      ask(sentinel, 'SENTINEL', 'SET', 'main', 'down-after-milliseconds', ms);
    await failOverAfter(600_000);
    await primary.kill();
    await users.expectOutage();
    await failOverAfter(2000);
    await users.expectRecovery();
    expect(await ask(replica, 'INFO', 'replication')).toContain('role:master');
  });

  describe('whose sessions are on the Redis that dies', () => {
    async function startAndKill(sessionOptions: object) {
      const server = await site.add(startRedis());
      const sessions = { port: server.port, ...sessionOptions };
      const app = await site.startApp({ ...bothOn({ redis: { port: server.port } }), sessions });
      onTestFinished(app.kill);
      const user = await site.newUser(app);
      const [signedIn, parked] = [await expectLogin(app, user), await park(app, user.name)];
      await server.kill();
      return { server, app, user, signedIn, parked };
    }

    it("keeps a request with a cookie waiting in express-session, with ioredis's defaults", async () => {
      const { server, app, user, signedIn } = await startAndKill({});
      const waiting = signedIn.whoAmI();
      const withoutCookie = app.browser().password(user.name).then(answerOf);
      expect(await Promise.race([waiting, withoutCookie])).toBe('503 unavailable');

      await server.restart();
      expect(await waiting).toBe(user.name);
    });

    it("gives it to the app's error handler, with a command timeout", async () => {
      const { server, app, user, signedIn, parked } = await startAndKill({ commandTimeout: 2000 });
      const replies = await Promise.all([signedIn.get('/me'), parked.verify(user.token.code())]);
      expect(replies.map(({ body }) => body)).toEqual(Array(2).fill({ crashed: 'Command timed out' }));

      await server.restart();
      await untilHealthy(app);
      await vi.waitFor(async () => expect(await signedIn.whoAmI()).toBe(user.name), PATIENTLY);
      expect(await parked.whoAmI()).toBeUndefined();
      expect(answerOf(await parked.verify(user.token.code()))).toBe('200');
    });
  });
});
