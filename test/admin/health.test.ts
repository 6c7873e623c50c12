import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { connect, createServer } from 'node:tls';
import { Redis } from 'ioredis';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { createVip, MemoryChallengeStore, VipClient, type VipEvent } from '../../src';
import { RedisEnrollmentStore } from '../../src/redis';
import { startSimulator } from '../../src/simulator';
import { ca, DAY, issue } from '../client/pki';
import { startApp } from '../support/app';
import { hasRedis, startRedis } from '../support/redis';
import { PATIENTLY } from '../production/processes';

const ofType = (events: VipEvent[], type: string) => events.filter((event) => event.type === type);

/** The simulator knows one client certificate. This front takes any from the tests' authority, and notes its name. */
async function startVipFront() {
  const sim = await startSimulator();
  const { url, certificate, key, ca: simulatorCa } = sim.clientOptions;
  const own = issue('front');
  const namesSeen: unknown[] = [];
  const front = createServer({ cert: own.certificate, key: own.key, ca, requestCert: true }, (socket) => {
    const port = Number(new URL(url).port);
    const onward = connect({ host: '127.0.0.1', port, cert: certificate, key, ca: simulatorCa });
    const cut = () => [socket, onward].forEach((each) => each.destroy());
    const name = socket.getPeerCertificate().subject.CN;
    socket.on('data', () => namesSeen.push(name));
    socket.on('error', cut).pipe(onward).on('error', cut).pipe(socket);
  });
  await once(front.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(async () => {
    front.close();
    await sim.close();
  });

  function clientFor(days: number) {
    const client = new VipClient({
      ...issue('old', { until: Date.now() + days * DAY }),
      ca,
      url: `https://127.0.0.1:${(front.address() as AddressInfo).port}`,
    });
    onTestFinished(() => client.close());
    return client;
  }
  return { sim, namesSeen, clientFor };
}

describe('vip.health', () => {
  it('reports each part, with its time', async () => {
    const { vip, client, operations } = await startApp();
    const part = { ok: true, ms: expect.any(Number) };
    expect(await vip.health()).toEqual({
      ok: true,
      vip: { ...part, degraded: false, warnings: [], certificateExpiresAt: client.certificateExpiresAt },
      challenges: part,
      enrollments: { ...part, warnings: [] },
    });
    expect(operations()).toEqual(['GetServerTime']);
  });

  it('fails a challenge store that still reads but takes no writes', async () => {
    const challenges = new MemoryChallengeStore();
    challenges.swap = () => Promise.reject(new Error('out of memory'));
    const { vip } = await startApp({ challenges });
    expect(await vip.health()).toMatchObject({
      ok: false,
      vip: { ok: true },
      challenges: { ok: false, error: expect.stringContaining('out of memory') },
      enrollments: { ok: true },
    });
  });

  it.skipIf(!hasRedis)('warns of a Redis that may lose enrollments, as does an event, once', async () => {
    const server = await startRedis({ persistence: false, config: ['maxmemory-policy allkeys-lru'] });
    const redis = new Redis(server.url);
    onTestFinished(async () => {
      redis.disconnect();
      await server.stop();
    });
    await redis.ping();
    const { vip, events } = await startApp({ enrollments: new RedisEnrollmentStore(redis) });
    await vi.waitFor(() => expect(ofType(events, 'store_warning')).toHaveLength(3), PATIENTLY);

    const { ok, enrollments } = await vip.health();
    expect(ok).toBe(true);
    expect(enrollments.warnings!.join()).toMatch(/allkeys-lru.*append.*no account/is);
    const emitted = events.flatMap((event) => (event.type === 'store_warning' ? event.message : []));
    expect(emitted.sort()).toEqual(enrollments.warnings!.sort());
  });
});

describe('the certificate', () => {
  it('is announced at start-up when under 30 days are left, and not again on each health check', async () => {
    const { sim, clientFor } = await startVipFront();
    const client = clientFor(29);
    const { vip, events } = await startApp({ sim, client });
    await vi.waitFor(() => expect(events).toHaveLength(1), PATIENTLY);

    expect((await vip.health()).vip).toMatchObject({
      ok: true,
      warnings: [expect.stringMatching(/expires.*renewCertificate/)],
    });
    expect(events).toMatchObject([{ type: 'certificate_expiring', expiresAt: client.certificateExpiresAt }]);
  });

  it('is announced daily from then on, even if the app keeps nothing but the router', async () => {
    const client = (await startVipFront()).clientFor(32.5);
    vi.useFakeTimers({ toFake: ['Date', 'setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const events: VipEvent[] = [];
    const router = (() => {
      const vip = createVip({ client });
      vip.on('certificate_expiring', events.push.bind(events));
      return vip.router;
    })();
    await new Promise(setImmediate);
    setFlagsFromString('--expose-gc');
    runInNewContext('gc')();

    await vi.advanceTimersByTimeAsync(2 * DAY);
    expect(events).toHaveLength(0);
    await vi.advanceTimersByTimeAsync(2 * DAY);
    expect(events).toHaveLength(2);
    expect(router).toBeTypeOf('function');
  });

  it('is swapped under load without failing a login', async () => {
    const { sim, namesSeen, clientFor } = await startVipFront();
    const client = clientFor(10);
    const app = await startApp({ sim, client });
    const renewed = issue('new');
    const hold = sim.hold({ operation: 'Validate', times: 1 });

    let logins = 0;
    const users = Array.from({ length: 10 }, async (_, index) => {
      const name = `user${index}`;
      const token = await app.giveToken(name);
      for (let round = 0; round < 8; round++) {
        expect(await (await app.browser().signIn(name, token)).whoAmI()).toBe(name);
        if (++logins === 30) client.useCertificate(renewed);
        // One call has been under way on the old certificate all along.
        if (logins === 40) hold.release();
      }
    });
    await Promise.all(users);

    expect([namesSeen[0], ...new Set(namesSeen.slice(-20))]).toEqual(['old', 'new']);
    expect(ofType(app.events, 'outage')).toEqual([]);
    expect((await app.vip.health()).vip).toMatchObject({ ok: true, warnings: [] });
  });
});
