/** The app's own pool, from `mysql2` or `mysql2/promise`. */
export interface MysqlPool {
  getConnection(...args: never[]): unknown;
}

export interface MysqlTableOptions {
  /** Starts the name of every table. Default: `'vip_'`. */
  prefix?: string;
}

export interface MysqlStoreOptions extends MysqlTableOptions {
  /** `false` leaves the tables to your own migrations: see `mysqlMigrations`. Default: `true`. */
  migrate?: boolean;
}

export interface MysqlChallengeStoreOptions extends MysqlStoreOptions {
  /** How often expired rows are deleted. They are never read, deleted or not. Default: 60. */
  sweepSeconds?: number;
}
