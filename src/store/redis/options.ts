import { checkOptionNames } from '../options';

/** The app's own client, from ioredis or node-redis: for one server, for Sentinel or for a Cluster. */
export type RedisClient = { evalsha(...args: never[]): unknown } | { evalSha(...args: never[]): unknown };

export interface RedisStoreOptions {
  /** Starts every key, after the client's own `keyPrefix`. Default: `'vip:'`. */
  prefix?: string;
}

/** @internal */
export function prefixFrom(owner: string, options: RedisStoreOptions): string {
  checkOptionNames(owner, options, ['prefix']);
  const { prefix = 'vip:' } = options;
  if (typeof prefix !== 'string' || /[{}]/.test(prefix)) {
    throw new TypeError(
      `${owner}: "prefix" must be a string without braces, such as 'shop:vip:'. The store sets its own hash tags.`,
    );
  }
  return prefix;
}
