import { inspect } from 'node:util';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { RedisEnrollmentStore } from '../../src/redis';
import { hasRedis } from '../support/redis';
import { change, collect, PATIENTLY } from './contract';
import { proxyTo, redisServer, throughIoRedis, throughNodeRedis } from './redis-set-up';

const PHONE = '{"phone":"12025550123"}';

describe.skipIf(!hasRedis)('the Redis stores', () => {
  it('open keys in the first layout', async () => {
    const { client, challenges, enrollments } = throughIoRedis(await redisServer());
    await client.set('vip:e1:{user:a}', '"enrolled"');
    await client.set('vip:c1:{a}:misses', '3', 'PX', 600_000);
    await client.zadd('vip:c1:{a}', Date.now() + 600_000, ':misses');

    expect(await collect(enrollments.scan('user:'))).toEqual(['"enrolled"']);
    expect(await challenges.read('a', ['misses'])).toEqual(['3']);
    await challenges.clear('a');
    expect(await client.exists('vip:c1:{a}', 'vip:c1:{a}:misses')).toBe(0);
  });

  it('give every key an expiry, but for enrollments', async () => {
    const { client, challenges, enrollments } = throughIoRedis(await redisServer());
    await challenges.swap('g', [change('a', null, '1'), change('b', null, '1')]);
    await challenges.swap('g', [change('a', '1', '2'), change('b', '1', null)]);
    await challenges.swap('lost', [change('a', '1', '2')]);
    await challenges.clear('other');
    await enrollments.replace('user', null, '1');

    const lasting = [];
    for (const key of await client.keys('*')) if ((await client.pttl(key)) === -1) lasting.push(key);
    expect(lasting).toEqual(['vip:e1:{user}']);
  });

  it("keep only live entries in a group's index, which goes with the last of them", async () => {
    const { client, challenges } = throughIoRedis(await redisServer());
    await challenges.swap('g', [change('kept', null, '1'), change('deleted', null, '1')]);
    for (let i = 0; i < 50; i++) await challenges.swap('g', [change(`brief${i}`, null, '1', 1)]);
    await vi.waitFor(async () => expect(await challenges.read('g', ['brief49'])).toEqual([null]), PATIENTLY);

    await challenges.swap('g', [change('deleted', '1', null)]);
    // A write prunes what expired before that millisecond on the server's clock, so it may take another.
    await vi.waitFor(async () => {
      await challenges.swap('g', [change('kept', '1', '1')]);
      expect(await client.zrange('vip:c1:{g}', '0', '-1')).toEqual([':kept']);
    }, PATIENTLY);
    await challenges.swap('g', [change('kept', '1', '1', 1)]);
    await vi.waitFor(async () => expect(await client.exists('vip:c1:{g}')).toBe(0), PATIENTLY);
  });

  it('write nothing when a lifetime is wrong', async () => {
    const { client, challenges } = throughIoRedis(await redisServer());
    await expect(challenges.swap('g', [change('a', null, '1'), change('b', null, '1', NaN)])).rejects.toThrow(
      /ttlMs/,
    );
    expect(await client.dbsize()).toBe(0);
  });

  it("do not scan another prefix's entries, though it matches as a pattern", async () => {
    const { client } = throughIoRedis(await redisServer());
    const [starred, plain] = ['a*:', 'ab:'].map((prefix) => new RedisEnrollmentStore(client, { prefix }));
    await starred.replace('k', null, '"starred"');
    await plain.replace('k', null, '"plain"');
    expect(await collect(starred.scan(''))).toEqual(['"starred"']);
  });

  it('scan with a script call for each page, or for each key where that is refused', async () => {
    const { client, enrollments } = throughIoRedis(await redisServer());
    await client.mset(Array.from({ length: 600 }, (_, at) => [`vip:e1:{user:${at}}`, `${at}`]).flat());
    expect(new Set(await collect(enrollments.scan('user:'))).size).toBe(600);
    expect(await client.info('commandstats')).not.toContain('cmdstat_mget');

    await client.call('ACL', 'SETUSER', 'default', '-get');
    expect(new Set(await collect(enrollments.scan('user:'))).size).toBe(600);
  });

  it.each([throughIoRedis, throughNodeRedis])('make one round trip per call, $name', async (through) => {
    const proxy = await proxyTo(await redisServer());
    const { challenges, enrollments } = await through(proxy);
    const calls = [
      () => challenges.swap('g', [change('a', null, '1'), change('b', null, '1')]),
      () => challenges.read('g', ['a', 'b']),
      () => challenges.clear('g'),
      () => enrollments.replace('k', null, '1'),
      () => enrollments.get('k'),
    ];
    for (const call of calls) await call();
    for (const call of calls) expect(await proxy.roundTripsOf(call)).toBe(1);
  });

  it.each([-3_600_000, 3_600_000])("write when the app's clock is off by %i ms", async (skew) => {
    const server = await redisServer();
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + skew });
    onTestFinished(() => void vi.useRealTimers());
    const { challenges } = throughIoRedis(server);
    expect(await challenges.swap('g', [change('a', null, '1')])).toBe(true);
    expect(await challenges.read('g', ['a'])).toEqual(['1']);
  });

  it.each([
    ['is full', 'maxmemory 1', /OOM/],
    ['has no scripts, and quotes the command', 'rename-command EVALSHA ""', /unknown command/],
  ])('keep values out of the error when Redis %s', async (_, line, reason) => {
    const server = await redisServer({ config: [line] });
    for (const { enrollments } of [throughIoRedis(server), await throughNodeRedis(server)]) {
      const error = await enrollments.replace('k', null, PHONE).catch((error) => error);
      expect(error.message).toMatch(reason);
      expect(inspect(error, { depth: null, showHidden: true })).not.toMatch(/phone|2025550/);
    }
  });

  const NO_CONFIG = 'rename-command CONFIG ""';
  it.each<[string[], RegExp[]]>([
    [['maxmemory-policy allkeys-lru'], [/may evict enrollments.*allkeys-lru/]],
    [['maxmemory-policy volatile-lru', 'maxmemory 1gb'], [/counts of wrong codes/]],
    [['maxmemory-policy volatile-lru'], []],
    [['appendonly no'], [/no persistence/]],
    [['appendonly no', 'save 60 1'], [/since the last snapshot/]],
    [[NO_CONFIG], []],
    [
      [NO_CONFIG, 'appendonly no', 'maxmemory-policy allkeys-random'],
      [/may evict/, /no append-only/],
    ],
    [['rename-command INFO ""'], [/not disclose its maxmemory-policy/, /not disclose its persistence/]],
  ])('under %j warn of %s', async (config, expected) => {
    const server = await redisServer({ config });
    for (const { enrollments } of [
      throughIoRedis(server, { enableReadyCheck: false }),
      await throughNodeRedis(server),
    ]) {
      expect(await enrollments.warnings()).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
    }
  });
});
