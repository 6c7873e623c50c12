/** The app's own `Pool` from pg. */
export interface PostgresPool {
  readonly totalCount: number;
  connect(): Promise<unknown>;
}

/** Where the tables are. */
export interface PostgresTableOptions {
  /** Starts the name of every table and function. Default: `'vip_'`. */
  prefix?: string;
  /** An existing schema to hold them. Default: the connection's `search_path` decides. */
  schema?: string;
}

export interface PostgresStoreOptions extends PostgresTableOptions {
  /** `false` leaves the tables to your own migrations: see `postgresMigrations`. Default: `true`. */
  migrate?: boolean;
}

export interface PostgresChallengeStoreOptions extends PostgresStoreOptions {
  /** How often expired rows are deleted. They are never read, deleted or not. Default: 60. */
  sweepSeconds?: number;
}
