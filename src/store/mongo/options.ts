/** The app's own `Db` or `MongoClient` from `mongodb`, or a Mongoose connection. It need not be connected yet. */
export type MongoDatabase = { collection(...args: never[]): unknown } | { db(...args: never[]): unknown };

export interface MongoStoreOptions {
  /** Starts the name of every collection. Default: `'vip_'`. */
  prefix?: string;
}

export interface MongoChallengeStoreOptions extends MongoStoreOptions {
  /** How often expired values are deleted. They are never read, deleted or not. Default: 60. */
  sweepSeconds?: number;
}
