import { RedisStore } from 'connect-redis';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { RedisChallengeStore, RedisEnrollmentStore } from '../../src/redis';
import type { AppOptions, TestApp } from './app';
import { hasRedis, startRedis, type TestRedis } from './redis';
import type { Start } from './set-up';

/** One Redis for the suite. `pair` starts two instances of an app that share nothing but it and VIP. */
export function useRedis(start: Start) {
  let server: TestRedis;
  beforeAll(async () => void (server = await startRedis({ persistence: false })));
  afterAll(() => server.stop());

  function connect() {
    const redis = new Redis(server.url);
    onTestFinished(() => redis.disconnect());
    return redis;
  }

  function instance(options: AppOptions) {
    const redis = connect();
    return start({
      challenges: new RedisChallengeStore(redis),
      enrollments: new RedisEnrollmentStore(redis),
      session: { store: new RedisStore({ client: redis }) },
      ...options,
    });
  }

  async function pair(options: AppOptions = {}): Promise<[TestApp, TestApp]> {
    await connect().flushall();
    return [await instance(options), await instance(options)];
  }
  return { pair, connect };
}

/** For `describe.each`: the same tests on one instance in memory, and on two that share Redis. */
export const DEPLOYMENTS = [
  {
    name: 'one instance in memory',
    use: (start: Start) => async (options?: AppOptions) => {
      const app = await start(options);
      return [app, app] as const;
    },
  },
  ...(hasRedis ? [{ name: 'two instances on Redis', use: (start: Start) => useRedis(start).pair }] : []),
];
