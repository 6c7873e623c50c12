/** The app's own open database, from `better-sqlite3`, `sqlite3` or `node:sqlite`. */
export interface SqliteDatabase {
  exec(sql: string): unknown;
  prepare(sql: string): unknown;
}

export interface SqliteStoreOptions {
  /** Starts the name of every table. Default: `'vip_'`. */
  prefix?: string;
  /** How often expired rows are deleted. They are never read, deleted or not. Default: 60. */
  sweepSeconds?: number;
}
