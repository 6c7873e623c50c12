export { RedisChallengeStore } from './store/redis/challenge-store';
export { RedisEnrollmentStore } from './store/redis/enrollment-store';
export { redisStore } from './store/redis/store';
export type { RedisClient, RedisStoreOptions } from './store/redis/options';
