import { describe, expect, it } from 'vitest';
import { hasRedis } from '../support/redis';
import { change, collect } from './contract';
import { redisServer, throughIoRedis } from './redis-set-up';

describe.skipIf(!hasRedis).each(['allowed', 'forbidden'])('reads from Redis, where INFO is %s', (info) => {
  async function openWithAlice() {
    const config = info === 'forbidden' ? ['user default on nopass ~* &* +@all -info'] : [];
    const stores = throughIoRedis(await redisServer({ config }), { enableReadyCheck: false });
    await stores.enrollments.replace('alice', null, '1');
    await stores.challenges.swap('alice', [change('k', null, '2')]);
    return stores;
  }

  it('work while the primary takes no writes for lack of a replica', async () => {
    const { client, challenges, enrollments } = await openWithAlice();
    await client.config('SET', 'min-replicas-to-write', '1');
    expect(await enrollments.get('alice')).toBe('1');
    expect(await challenges.read('alice', ['k'])).toEqual(['2']);
    await expect(enrollments.replace('alice', '1', '3')).rejects.toThrow(/NOREPLICAS/);
  });

  it('fail once the server has become a replica', async () => {
    const { client, enrollments } = await openWithAlice();
    await client.replicaof('127.0.0.1', (await redisServer()).port);
    await expect(enrollments.get('alice')).rejects.toThrow(/READONLY this server is a replica/);
    await expect(collect(enrollments.scan(''))).rejects.toThrow(/READONLY this server is a replica/);
  });
});
