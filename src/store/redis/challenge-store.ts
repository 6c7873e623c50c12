import type { ChallengeStore, StoreChange } from '../stores';
import { Connection } from './connection';
import { prefixFrom, type RedisClient, type RedisStoreOptions } from './options';
import { CLEAR, encode, SWAP } from './scripts';

/** Challenges in Redis. Every key it writes expires. */
export class RedisChallengeStore implements ChallengeStore {
  private readonly redis: Connection;
  private readonly prefix: string;

  constructor(client: RedisClient, options: RedisStoreOptions = {}) {
    this.redis = new Connection('RedisChallengeStore', client);
    this.prefix = prefixFrom('RedisChallengeStore', options);
  }

  async read(group: string, keys: readonly string[]): Promise<(string | null)[]> {
    if (keys.length === 0) return [];
    const index = this.indexOf(group);
    const entries = keys.map((key) => `${index}:${key}`);
    return this.redis.read(index, entries);
  }

  async swap(group: string, changes: readonly StoreChange[]): Promise<boolean> {
    // Redis does not undo a script that fails halfway, as it would at a lifetime that is no number.
    if (changes.some(({ value, ttlMs }) => value !== null && !(Number.isSafeInteger(ttlMs) && ttlMs > 0))) {
      throw new RangeError('RedisChallengeStore: ttlMs must be a whole number above zero.');
    }
    const index = this.indexOf(group);
    const entries = changes.map(({ key }) => `${index}:${key}`);
    const args = changes.flatMap(({ expected, value, ttlMs }) => [
      encode(expected),
      encode(value),
      String(ttlMs),
    ]);
    return this.redis.write(SWAP, index, [...entries, index], args);
  }

  async clear(group: string): Promise<void> {
    const index = this.indexOf(group);
    await this.redis.write(CLEAR, index, [index], []);
  }

  private indexOf(group: string): string {
    return `${this.prefix}c1:{${group}}`;
  }
}
