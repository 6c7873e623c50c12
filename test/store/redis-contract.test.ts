import { Cluster, Redis } from 'ioredis';
import { createClient, createClientPool, createCluster, createSentinel, RESP_TYPES } from 'redis';
import { createClient as createClient4 } from 'redis-4';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { RedisChallengeStore, RedisEnrollmentStore } from '../../src/redis';
import { hasRedis, startRedis, type TestRedis } from '../support/redis';
import { change, collect, keepsTheContract } from './contract';
import { addressOf, ask, ignore, startCluster, startSentinel } from './redis-topologies';

const GLOB_PREFIX = 'a[p]p*?\\é:';

describe.skipIf(!hasRedis)('the Redis stores', () => {
  let alone: TestRedis;
  let watched: Awaited<ReturnType<typeof startSentinel>>;
  let cluster: Awaited<ReturnType<typeof startCluster>>;

  beforeAll(async () => {
    [alone, watched, cluster] = await Promise.all([startRedis(), startSentinel(), startCluster()]);
  });
  afterAll(() => Promise.all([alone?.stop(), watched?.stop(), cluster?.stop()]));

  const clients: Record<string, () => any> = {
    ioredis: () => new Redis(alone.url),
    'ioredis with a keyPrefix full of glob characters, and other options': () =>
      new Redis(alone.url, {
        keyPrefix: GLOB_PREFIX,
        lazyConnect: true,
        enableOfflineQueue: false,
        enableAutoPipelining: true,
        stringNumbers: true,
      }),
    'ioredis under Sentinel': () => new Redis({ name: 'main', sentinels: [addressOf(watched.sentinel)] }),
    'an ioredis Cluster that has a keyPrefix and reads from replicas': () =>
      new Cluster(cluster.primaries.map(addressOf), { keyPrefix: GLOB_PREFIX, scaleReads: 'slave' }),
    'node-redis': () => createClient({ url: alone.url }).connect(),
    'node-redis with a keyPrefix, RESP2 and buffers': async () => {
      const client = await createClient({ url: alone.url, keyPrefix: GLOB_PREFIX, RESP: 2 }).connect();
      return client.withTypeMapping({ [RESP_TYPES.BLOB_STRING]: Buffer });
    },
    'node-redis 4 in legacyMode': async () => {
      const client = createClient4({ url: alone.url, legacyMode: true });
      await client.connect();
      return client;
    },
    'a node-redis pool': async () => {
      const pool = createClientPool({ url: alone.url }, { maximum: 4 });
      await pool.connect();
      return pool;
    },
    'node-redis under Sentinel, reading from replicas': () =>
      createSentinel({ name: 'main', sentinelRootNodes: [addressOf(watched.sentinel)], replicaPoolSize: 1 })
        .on('error', ignore)
        .connect(),
    'a node-redis Cluster that reads from replicas': () =>
      createCluster({
        rootNodes: cluster.primaries.map(({ url }) => ({ url })),
        useReplicas: true,
      }).connect(),
  };

  describe.each(Object.keys(clients))('through %s', (name) => {
    let client: any;
    beforeAll(async () => {
      client = await clients[name]();
    });
    afterAll(() => (client.destroy ? client.destroy() : client.disconnect()));

    keepsTheContract(
      () => new RedisChallengeStore(client),
      () => new RedisEnrollmentStore(client),
    );

    it('work after SCRIPT FLUSH', async () => {
      const [challenges, enrollments] = [new RedisChallengeStore(client), new RedisEnrollmentStore(client)];
      const key = crypto.randomUUID();
      await enrollments.replace(key, null, '1');
      await challenges.swap(key, [change('a', null, '1')]);
      for (const server of [alone, watched.primary, ...cluster.primaries])
        await ask(server, 'SCRIPT', 'FLUSH');

      expect(await enrollments.replace(key, '1', '2')).toBe(true);
      expect(await collect(enrollments.scan(key))).toEqual(['2']);
      expect(await challenges.swap(key, [change('a', '1', '2')])).toBe(true);
      expect(await challenges.read(key, ['a'])).toEqual(['2']);
    });

    it('scan whole pages, and read no key by a call of its own', async () => {
      const store = new RedisEnrollmentStore(client);
      const prefix = crypto.randomUUID();
      for (let at = 0; at < 20; at++) await store.replace(`${prefix}${at}`, null, `${at}`);
      const servers = [alone, watched.primary, ...cluster.primaries];
      for (const server of servers) await ask(server, 'CONFIG', 'RESETSTAT');

      expect(new Set(await collect(store.scan(prefix))).size).toBe(20);
      for (const server of servers)
        expect(await ask(server, 'INFO', 'commandstats')).not.toContain('cmdstat_mget');
    });

    it('have no warning about well set up servers', async () => {
      expect(await new RedisEnrollmentStore(client).warnings()).toEqual([]);
    });
  });

  describe('on a Cluster', () => {
    let client: Cluster;
    beforeAll(() => void (client = new Cluster(cluster.primaries.map(addressOf))));
    afterAll(() => client.disconnect());

    it('spread users over every primary', async () => {
      const options = { prefix: 'spread:' };
      for (let user = 0; user < 30; user++) {
        await new RedisEnrollmentStore(client, options).replace(`user${user}`, null, '1');
        await new RedisChallengeStore(client, options).swap(`user${user}`, [change('a', null, '1')]);
      }
      for (const node of cluster.primaries) {
        expect(await ask(node, 'KEYS', 'spread:e1:*}')).not.toEqual([]);
        expect(await ask(node, 'KEYS', 'spread:c1:*:a')).not.toEqual([]);
      }
    });

    it('warn when one primary may evict', async ({ onTestFinished }) => {
      const setPolicy = (policy: string) =>
        ask(cluster.primaries[2], 'CONFIG', 'SET', 'maxmemory-policy', policy);
      onTestFinished(() => setPolicy('noeviction'));
      await setPolicy('allkeys-lfu');
      expect(await new RedisEnrollmentStore(client).warnings()).toEqual([
        expect.stringContaining('allkeys-lfu'),
      ]);
    });
  });

  it('refuse to read from a replica', async ({ onTestFinished }) => {
    const client = new Redis(watched.replica.url);
    onTestFinished(() => client.disconnect());
    await expect(new RedisEnrollmentStore(client).get('a')).rejects.toThrow(/READONLY/);
    await expect(new RedisChallengeStore(client).read('g', ['a'])).rejects.toThrow(/READONLY/);
  });
});
