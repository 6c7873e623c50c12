import { Redis, type RedisOptions as ClientOptions } from 'ioredis';
import { createClient } from 'redis';
import { onTestFinished } from 'vitest';
import { RedisChallengeStore, RedisEnrollmentStore } from '../../src/redis';
import { type RedisOptions, startRedis } from '../support/redis';
import { startLossyProxy } from './lossy-proxy';
import { addressOf, ignore } from './redis-topologies';

/* Each of these lasts until the end of the test that calls it. */

export async function redisServer(options?: RedisOptions) {
  const server = await startRedis(options);
  onTestFinished(() => server.stop());
  return server;
}

export async function proxyTo(server: { port: number }) {
  const proxy = await startLossyProxy(server.port);
  onTestFinished(() => proxy.close());
  return proxy;
}

export function storesOn<Client extends ConstructorParameters<typeof RedisChallengeStore>[0]>(
  client: Client,
) {
  return {
    client,
    challenges: new RedisChallengeStore(client),
    enrollments: new RedisEnrollmentStore(client),
  };
}

export function throughIoRedis(server: { port: number }, options: ClientOptions = {}) {
  const client = new Redis({ ...addressOf(server), retryStrategy: () => 20, ...options }).on('error', ignore);
  onTestFinished(() => client.disconnect());
  return storesOn(client);
}

export async function throughNodeRedis(server: { port: number }) {
  const client = createClient({ socket: { ...addressOf(server), reconnectStrategy: 20 } }).on(
    'error',
    ignore,
  );
  onTestFinished(() => client.destroy());
  return storesOn(await client.connect());
}
