import { aNamePrefix, checkStoreOptions } from '../options';
import { tablesFrom } from '../sql/tables';
import type { Stores } from '../stores';
import { SWEEP_OPTIONS } from '../sweeper';
import { SqliteChallengeStore } from './challenge-store';
import { Database } from './database';
import { driverFor } from './drivers';
import { SqliteEnrollmentStore } from './enrollment-store';
import type { SqliteDatabase, SqliteStoreOptions } from './options';

/** Both stores in SQLite, for the option `store` of `createVip`. They make their tables on first use. */
export function sqliteStore(db: SqliteDatabase, options: SqliteStoreOptions = {}): Stores {
  checkStoreOptions('sqliteStore', options, { prefix: aNamePrefix, ...SWEEP_OPTIONS });
  const database = new Database(driverFor(db), tablesFrom(options));
  return {
    challenges: new SqliteChallengeStore(database, options.sweepSeconds),
    enrollments: new SqliteEnrollmentStore(database),
  };
}
