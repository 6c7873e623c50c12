import { Cluster, Redis } from 'ioredis';
import { createSentinel } from 'redis';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { hasRedis } from '../support/redis';
import { change, collect, PATIENTLY } from './contract';
import { proxyTo, redisServer, storesOn, throughIoRedis, throughNodeRedis } from './redis-set-up';
import { addressOf, ask, ignore, startCluster, startSentinel } from './redis-topologies';

type Stores = ReturnType<typeof storesOn>;

const pause = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

async function enrollAlice({ challenges, enrollments }: Stores) {
  await enrollments.replace('alice', null, '"enrolled"');
  await challenges.swap('alice', [change('misses', null, '3')]);
}

function expectEveryCallToFail({ challenges, enrollments }: Stores) {
  const calls = [
    enrollments.get('alice'),
    enrollments.replace('alice', '"enrolled"', null),
    enrollments.warnings(),
    collect(enrollments.scan('')),
    challenges.read('alice', ['misses']),
    challenges.swap('alice', [change('misses', '3', '0')]),
    challenges.clear('alice'),
  ];
  return Promise.all(calls.map((call) => expect(call).rejects.toThrow(/^Redis: /)));
}

async function expectAliceUntouched({ challenges, enrollments }: Stores) {
  expect(await vi.waitFor(() => enrollments.get('alice'), PATIENTLY)).toBe('"enrolled"');
  expect(await vi.waitFor(() => challenges.read('alice', ['misses']), PATIENTLY)).toEqual(['3']);
  expect(await enrollments.replace('alice', '"enrolled"', '"enrolled"')).toBe(true);
}

describe.skipIf(!hasRedis)('the Redis stores', () => {
  it('fail while Redis is dead, queue nothing, and recover with their data', async () => {
    const server = await redisServer();
    const all = [throughIoRedis(server), await throughNodeRedis(server)];
    await enrollAlice(all[0]);
    const noticed = all.map(({ client }) => new Promise((resolve) => client.once('reconnecting', resolve)));
    await server.kill();
    await Promise.all(noticed);

    await Promise.all(all.map(expectEveryCallToFail));
    await server.restart();
    for (const stores of all) await expectAliceUntouched(stores);
  });

  it('fail while Redis is frozen, and it drops the writes that it finds on waking', async () => {
    const server = await redisServer();
    const all = [throughIoRedis(server), await throughNodeRedis(server)];
    await all[0].challenges.clear('alice');
    for (const stores of all) await enrollAlice(stores);
    server.freeze();

    await Promise.all(all.map(expectEveryCallToFail));
    await pause(100);
    server.thaw();
    for (const stores of all) await expectAliceUntouched(stores);
  });

  it('fail a scan that a restart interrupts, since it could have missed entries', async () => {
    const server = await redisServer();
    const stores = throughIoRedis(server);
    await enrollAlice(stores);
    const scan = stores.enrollments.scan('')[Symbol.asyncIterator]();
    await scan.next();
    await server.restart();
    await expectAliceUntouched(stores);
    await expect(scan.next()).rejects.toThrow(/run it again/);
  });

  it('follow a Sentinel failover', async () => {
    const { primary, replica, sentinel, stop } = await startSentinel();
    const sentinels = [addressOf(sentinel)];
    const ioRedis = new Redis({ name: 'main', sentinels }).on('error', ignore);
    const nodeRedis = createSentinel({ name: 'main', sentinelRootNodes: sentinels }).on('error', ignore);
    onTestFinished(async () => {
      ioRedis.disconnect();
      await nodeRedis.destroy();
      await stop();
    });
    const all = [storesOn(ioRedis), storesOn(await nodeRedis.connect())];
    await enrollAlice(all[0]);
    await ioRedis.wait(1, 0);

    await primary.kill();
    for (const stores of all) await expectAliceUntouched(stores);
    expect(await ask(replica, 'INFO', 'replication')).toContain('role:master');
  });

  it('fail a scan while one primary of a Cluster is dead, and recover', async () => {
    const { primaries, stop } = await startCluster();
    const client = new Cluster(primaries.map(addressOf)).on('error', ignore);
    onTestFinished(async () => {
      client.disconnect();
      await stop();
    });
    const { enrollments } = storesOn(client);
    for (let i = 0; i < 30; i++) await enrollments.replace(`user${i}`, null, `${i}`);

    await primaries[1].kill();
    await vi.waitFor(() => expect(client.nodes('master')).toHaveLength(2), PATIENTLY);
    await expect(collect(enrollments.scan(''))).rejects.toThrow(/^Redis: /);
    await primaries[1].restart();
    const values = await vi.waitFor(() => collect(enrollments.scan('')), PATIENTLY);
    expect(new Set(values).size).toBe(30);
  });

  describe.each(['swap', 'replace'])('when ioredis repeats a %s whose reply was lost', (method) => {
    const entryIn = ({ challenges, enrollments }: Stores) => ({
      write: (expected: string | null, value: string | null) =>
        method === 'swap'
          ? challenges.swap('g', [change('k', expected, value)])
          : enrollments.replace('k', expected, value),
      read: async () => (method === 'swap' ? (await challenges.read('g', ['k']))[0] : enrollments.get('k')),
    });

    async function setUp() {
      const server = await redisServer();
      const proxy = await proxyTo(server);
      const [ours, rival] = [entryIn(throughIoRedis(proxy)), entryIn(throughIoRedis(server))];
      await ours.write(null, '1');
      return { proxy, ours, rival };
    }

    it.each(['2', null])('a winner that wrote %j is told so', async (value) => {
      const { proxy, ours } = await setUp();
      const [won] = await Promise.all([ours.write('1', value), proxy.loseNextReply()]);
      expect([won, await ours.read()]).toEqual([true, value]);
    });

    it.each(['2', null])('a loser stays one, though the winner wrote the same %j', async (value) => {
      const { proxy, ours, rival } = await setUp();
      await rival.write('1', value);
      const [won] = await Promise.all([ours.write('1', value), proxy.loseNextReply()]);
      expect(won).toBe(false);
    });

    it('a winner does not write again when the old value has come back', async () => {
      const { proxy, ours, rival } = await setUp();
      const results = await Promise.all([
        ours.write('1', '2'),
        proxy.loseNextReply(() => rival.write('2', '1')),
      ]);
      expect([...results, await ours.read()]).toEqual([true, true, '1']);
    });

    it('a loser stays one when the value it expected has come since', async () => {
      const { proxy, ours, rival } = await setUp();
      const results = await Promise.all([
        ours.write('2', '3'),
        proxy.loseNextReply(() => rival.write('1', '2')),
      ]);
      expect([...results, await ours.read()]).toEqual([false, true, '2']);
    });
  });

  it('do not clear twice when the reply was lost', async () => {
    const server = await redisServer();
    const proxy = await proxyTo(server);
    const [ours, rival] = [throughIoRedis(proxy).challenges, throughIoRedis(server).challenges];
    await ours.clear('g');
    await Promise.all([
      ours.clear('g'),
      proxy.loseNextReply(() => rival.swap('g', [change('k', null, '1')])),
    ]);
    expect(await ours.read('g', ['k'])).toEqual(['1']);
  });

  it('reject when node-redis, which repeats nothing, loses a reply', async () => {
    const proxy = await proxyTo(await redisServer());
    const { enrollments } = await throughNodeRedis(proxy);
    await enrollments.replace('k', null, '1');
    void proxy.loseNextReply();
    await expect(enrollments.replace('k', '1', '2')).rejects.toThrow(/^Redis: /);
    expect(await vi.waitFor(() => enrollments.get('k'), PATIENTLY)).toBe('2');
  });
});
