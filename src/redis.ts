export { RedisChallengeStore } from './store/redis/challenge-store';
export { RedisEnrollmentStore } from './store/redis/enrollment-store';
export type { RedisClient, RedisStoreOptions } from './store/redis/options';
