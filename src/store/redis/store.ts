import type { Stores } from '../stores';
import { RedisChallengeStore } from './challenge-store';
import { driverFor } from './drivers';
import { RedisEnrollmentStore } from './enrollment-store';
import { prefixFrom, type RedisClient, type RedisStoreOptions } from './options';

/** Both stores in Redis, for the option `store` of `createVip`. Redis must not be set up as a cache. */
export function redisStore(client: RedisClient, options: RedisStoreOptions = {}): Stores {
  // The classes check these too, but an error should name what the app has called.
  driverFor('redisStore', client);
  prefixFrom('redisStore', options);
  return {
    challenges: new RedisChallengeStore(client, options),
    enrollments: new RedisEnrollmentStore(client, options),
  };
}
