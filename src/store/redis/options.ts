import { aTextLike } from '../../support/check-options';
import { checkStoreOptions } from '../options';

/** The app's own client, from ioredis or node-redis: for one server, for Sentinel or for a Cluster. */
export type RedisClient = { evalsha(...args: never[]): unknown } | { evalSha(...args: never[]): unknown };

export interface RedisStoreOptions {
  /** Starts every key, after the client's own `keyPrefix`. Default: `'vip:'`. */
  prefix?: string;
}

const prefix = aTextLike(
  /^[^{}]*$/,
  "a string without braces, such as 'shop:vip:'. The store sets its own hash tags",
);

/** @internal */
export function prefixFrom(storeName: string, options: RedisStoreOptions): string {
  checkStoreOptions(storeName, options, { prefix });
  return options.prefix ?? 'vip:';
}
