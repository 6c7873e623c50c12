import session from 'express-session';
import { Redis } from 'ioredis';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { MemoryChallengeStore, MemoryEnrollmentStore } from '../../src';
import { RedisChallengeStore, RedisEnrollmentStore } from '../../src/redis';
import { startApp } from '../support/app';
import { hasRedis, startRedis } from '../support/redis';
import { passSeconds } from '../support/clock';
import { enrollNewToken, missSlowly, parked } from '../support/steps';

describe('clearing a lockout', () => {
  it('lets in a user who has reached maxMisses', async () => {
    const app = await startApp({ limits: { maxMisses: 6 } });
    const token = await app.giveToken('alice');
    await missSlowly(app, 'alice', 6);
    passSeconds(7200);
    const browser = await parked(app, 'alice');
    expect((await browser.verify(token.code())).status).toBe(429);
    expect((await app.vip.admin.inspect('alice')).lockout.lockedOut).toBe(true);

    await app.vip.admin.clearLockout('alice');
    expect((await browser.verify(token.code())).status).toBe(200);
  });
});

describe('revoking', () => {
  it('ends sessions here at once, and in another instance within revocationSeconds', async () => {
    const shared = {
      challenges: new MemoryChallengeStore(),
      enrollments: new MemoryEnrollmentStore(),
      session: { store: new session.MemoryStore() },
      limits: { revocationSeconds: 20 },
    };
    const one = await startApp(shared);
    const two = await startApp({ ...shared, sim: one.sim });
    const token = await one.giveToken('alice');
    const here = await one.browser().signIn('alice', token);
    const there = await two.browser().signIn('alice', token);
    const bob = await two.browser().signIn('bob', await one.giveToken('bob'));
    expect([await here.whoAmI(), await there.whoAmI()]).toEqual(['alice', 'alice']);

    await one.vip.admin.revokeSessions('alice');
    expect(await here.whoAmI()).toBeUndefined();
    passSeconds(20);
    expect([await there.whoAmI(), await bob.whoAmI()]).toEqual([undefined, 'bob']);
    expect(await (await there.signIn('alice', token)).whoAmI()).toBe('alice');
  });

  it('ends an open challenge', async () => {
    const app = await startApp();
    const token = await app.giveToken('alice');
    const browser = await parked(app, 'alice');
    await app.vip.admin.revokeSessions('alice');
    expect((await browser.verify(token.code())).body.error).toBe('no_challenge');
  });

  it('voids an approval that has not been used', async () => {
    const paid = vi.fn((_req, res) => void res.json({}));
    const app = await startApp({
      routes: ({ app, vip }) =>
        app.post(
          '/pay',
          vip.confirm(() => ({ Amount: '5 EUR' })),
          paid,
        ),
    });
    const token = await app.giveToken('alice');
    const browser = await app.browser().signIn('alice', token);
    const { location } = (await browser.post('/pay')).body;
    expect((await browser.post(`${location}/verify`, { code: token.code() })).status).toBe(200);

    await app.vip.admin.revokeSessions('alice');
    await browser.signIn('alice', token);
    expect((await browser.post('/pay')).body.error).toBe('confirmation_required');
    expect(paid).not.toHaveBeenCalled();
  });
});

describe('a remembered device', () => {
  it.each(['revokeSessions', 'reset', 'erase', 'remove', 'suspend'] as const)(
    'is forgotten on %s',
    async (method) => {
      const app = await startApp({ rememberDays: 30 });
      const token = await app.giveToken('alice');
      const spare = await app.giveToken('alice');
      const browser = await app.browser().signIn('alice', token, { remember: true });
      const isRemembered = async () => {
        await browser.post('/logout');
        await browser.password('alice');
        return (await browser.whoAmI()) === 'alice';
      };
      expect(await isRemembered()).toBe(true);

      await app.vip.admin[method]('alice', spare.factor);
      await app.giveToken('alice');
      expect(await isRemembered()).toBe(false);
    },
  );
});

describe('resetting', () => {
  it('removes factors and recovery codes, frees the credentials, and has the user enroll again', async () => {
    const app = await startApp();
    const browser = await parked(app, 'alice');
    const token = await enrollNewToken(app, browser);
    await app.givePhone('alice');
    await missSlowly(app, 'alice', 5);

    const { removed } = await app.vip.admin.reset('alice');
    expect(removed.map(({ vip }) => vip)).toEqual(['followed', 'left_alone']);
    expect(await browser.whoAmI()).toBeUndefined();
    await app.vip.admin.addFactor('bob', { type: 'token', credential: token.id });

    await browser.password('alice');
    expect((await browser.post('/vip/recover', { code: token.recoveryCodes[0] })).status).not.toBe(200);
    expect((await enrollNewToken(app, browser)).recoveryCodes).toHaveLength(10);
  });
});

describe.skipIf(!hasRedis)('erasing', () => {
  it('leaves one anonymous mark in Redis, with VIP down, and says what VIP still holds', async () => {
    const server = await startRedis();
    const redis = new Redis(server.url);
    onTestFinished(() => {
      redis.disconnect();
      return server.stop();
    });
    const app = await startApp({
      challenges: new RedisChallengeStore(redis),
      enrollments: new RedisEnrollmentStore(redis),
      rememberDays: 30,
      email: { send() {} },
      routes: ({ app, vip }) =>
        app.post(
          '/pay',
          vip.confirm(() => ({ To: 'DE02 1203' })),
        ),
    });
    const user = 'alice@example.com';
    const token = await enrollNewToken(app, await parked(app, user));
    const phone = await app.givePhone(user);
    const browser = await app.browser().signIn(user, token, { remember: true });
    expect((await browser.post('/pay')).body.error).toBe('confirmation_required');
    await browser.post('/vip/enroll/email', { email: 'private@example.org' });
    const waiting = await parked(app, user);
    await waiting.post('/vip/send', { factor: phone });
    await waiting.verify('000000');
    await app.vip.admin.temporaryCode(user, token.factor);

    async function dump() {
      const keys = await redis.keys('*');
      const values = await redis.mget(keys);
      // A write's receipt is one digit, and gone in seconds.
      const isReceipt = (key: string, value: string | null) => key.includes('}#') && (value ?? '').length < 2;
      return keys.flatMap((key, at) => (isReceipt(key, values[at]) ? [] : [[key, values[at]]]));
    }
    const before = JSON.stringify(await dump());
    for (const fact of [user, token.id, '12025550100', 'private@example.org']) {
      expect(before).toContain(fact);
    }

    app.sim.fail('reset');
    expect((await app.vip.admin.erase(user)).vipStillHolds).toEqual([
      { type: 'token', hint: `•••• ${token.id.slice(-4)}`, deactivated: false },
      { type: 'sms', hint: '•••• 0100', deactivated: false },
    ]);
    expect(await browser.whoAmI()).toBeUndefined();
    // The mark of the code that enrolled the token names nobody, and must stop a replay for its few minutes.
    const left = await dump();
    const marks = left.filter(([key]) => key!.includes('{code:'));
    for (const [key, value] of marks) {
      expect(value ?? '').toMatch(/^(\{"v":1,"id":"[\w-]{8}","expiresAt":\d+\})?$/);
      expect(await redis.ttl(key!)).toSatisfy((seconds) => seconds > 0 && seconds <= 600);
    }
    // A reply that waits for a double click is sealed for the browser that asked, and gone in seconds.
    const replies = left.filter(([key]) => key!.includes('{repeat:'));
    for (const [key, value] of replies) {
      expect(value ?? '').toMatch(/^(\{"v":1,"\w+":"[\w-]+"\})?$/);
      expect(await redis.ttl(key!)).toSatisfy((seconds) => seconds > 0 && seconds <= 15);
    }
    expect(left.filter((entry) => !marks.includes(entry) && !replies.includes(entry))).toEqual([
      [
        expect.stringMatching(/\{user:[\w-]{32}\}$/),
        '{"v":1,"generation":1,"factors":[],"recoveryHashes":[],"devices":[]}',
      ],
    ]);
  });
});

describe('an agent', () => {
  it('is named in the events of `as`, and in no others', async () => {
    const app = await startApp();
    const { factor } = await app.giveToken('alice');
    await app.vip.admin.as(42, { ip: '192.0.2.1' }).suspend('alice', factor);
    await app.vip.admin.resume('alice', factor);

    expect(app.events.map(({ type, actor, ip }) => [type, actor, ip])).toEqual([
      ['factor_added', undefined, undefined],
      ['factor_suspended', '42', '192.0.2.1'],
      ['factor_resumed', undefined, undefined],
    ]);
  });
});
