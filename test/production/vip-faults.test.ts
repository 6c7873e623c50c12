import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { hasRedis } from '../support/redis';
import {
  answerOf,
  bothOn,
  callsFor,
  expectLogin,
  park,
  PATIENTLY,
  startSite,
  type AppProcess,
  type Site,
} from './processes';

const BOUNDS = { maxSockets: 4, maxQueued: 6 };

describe.skipIf(!hasRedis)('when VIP', () => {
  let site: Site;
  let app: AppProcess;
  let impatientApp: AppProcess;

  beforeAll(async () => {
    site = await startSite();
    const stores = bothOn({ redis: { port: site.sessions.port } });
    [app, impatientApp] = await Promise.all([
      site.startApp({ ...stores, client: BOUNDS }),
      site.startApp({ ...stores, client: { timeout: 2000 } }),
    ]);
  });
  afterEach(() => site.sim.clearFaults());
  afterAll(() => site.stop());

  const outagesOf = async (where: AppProcess, name: string) =>
    (await where.ask('events', name)).flatMap((event) =>
      event.type === 'outage' ? [`${event.part} ${event.code}`] : [],
    );

  it("is slower than a store may be, the login waits, and other users' requests do not", async () => {
    const [user, other] = [await site.newUser(app), await site.newUser(app)];
    const browser = await park(app, user.name);
    site.sim.delay(3000, { operation: 'Validate', times: 1 });
    const hold = site.sim.hold({ operation: 'Validate', times: 1 });
    const verifying = browser.verify(user.token.code());
    await vi.waitUntil(() => callsFor(site.sim, user.token).length > 0, PATIENTLY);

    await expectLogin(app, other);
    hold.release();
    expect(answerOf(await verifying)).toBe('200');
  });

  it.each([
    ['hang', 'timeout'],
    ['reset', 'connection_lost'],
    ['garbage', 'http_error'],
    ['truncated', 'invalid_reply'],
    ['soap_fault', 'soap_fault'],
  ] as const)(
    'accepts a code and then fails with %s, nobody gets in until it is well',
    async (kind, code) => {
      const where = kind === 'hang' ? impatientApp : app;
      const { name, token } = await site.newUser(where);
      const browser = await park(where, name);
      const fault = site.sim.fail(kind, { when: 'after' });

      const [reply, health] = await Promise.all([browser.verify(token.code()), where.ask('health')]);
      expect(answerOf(reply)).toBe('503 unavailable');
      expect(health).toMatchObject({ ok: false, vip: { ok: false }, challenges: { ok: true } });
      expect(await browser.whoAmI()).toBeUndefined();
      expect(callsFor(site.sim, token)).toEqual(['Validate']);
      expect(await outagesOf(where, name)).toEqual([`vip ${code}`]);

      fault.clear();
      expect(answerOf(await browser.verify(token.code()))).toBe('200');
    },
  );

  it('hangs, calls past the bound fail without waiting, and cost no attempt', async () => {
    const logins = [];
    for (let count = 0; count < 30; count++) {
      const user = await site.newUser(app);
      logins.push({ ...user, browser: await park(app, user.name) });
    }
    const callsBefore = site.sim.calls.length;
    const hold = site.sim.hold();
    const refused: typeof logins = [];
    const replies = logins.map(async (login) => {
      const reply = await login.browser.verify(login.token.code());
      if (reply.status === 503) refused.push(login);
      return answerOf(reply);
    });

    await vi.waitFor(() => expect(refused).toHaveLength(20), PATIENTLY);
    await vi.waitFor(() => expect(site.sim.calls).toHaveLength(callsBefore + BOUNDS.maxSockets), PATIENTLY);
    hold.release();
    expect((await Promise.all(replies)).filter((answer) => answer === '200')).toHaveLength(10);
    expect(await outagesOf(app, refused[0].name)).toEqual(['vip overloaded']);
    expect((await refused[0].browser.verify('000000')).body.attemptsLeft).toBe(4);
  });

  it('is down, a recovery code signs in', async () => {
    const [name, token] = [site.newName(), site.sim.addToken()];
    const enrolling = await park(app, name);
    const { body } = await enrolling.post('/vip/enroll/token', {
      credentialId: token.id,
      code: token.code(),
    });
    site.sim.fail('reset');

    const browser = await park(app, name);
    expect(answerOf(await browser.post('/vip/recover', { code: body.recoveryCodes[0] }))).toBe('200');
    expect([await browser.whoAmI(), await enrolling.whoAmI()]).toEqual([name, name]);
  });

  it('is on its secondary site, tokens sign in, and enrollment waits for the primary', async () => {
    const fault = site.sim.fail('secondary');
    await expectLogin(app, await site.newUser(app));
    expect(await app.ask('health')).toMatchObject({ ok: true, vip: { ok: true, degraded: true } });

    const token = site.sim.addToken();
    const browser = await park(app, site.newName());
    const enroll = () => browser.post('/vip/enroll/token', { credentialId: token.id, code: token.code() });
    expect(answerOf(await enroll())).toBe('503 unavailable');
    expect(answerOf(await browser.post('/vip/enroll/sms', { phone: '+12025550100' }))).toBe(
      '503 unavailable',
    );
    expect(await browser.whoAmI()).toBeUndefined();

    fault.clear();
    expect(answerOf(await enroll())).toBe('200');
  });
});
