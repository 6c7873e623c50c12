import { checkStoreOptions } from '../options';
import type { Stores } from '../stores';
import { SWEEP_OPTIONS } from '../sweeper';
import { PostgresChallengeStore } from './challenge-store';
import { STORE_OPTIONS } from './database';
import { PostgresEnrollmentStore } from './enrollment-store';
import type { PostgresChallengeStoreOptions, PostgresPool } from './options';
import { adoptPool } from './pool';

/** Both stores in PostgreSQL, for the option `store` of `createVip`. */
export function postgresStore(pool: PostgresPool, options: PostgresChallengeStoreOptions = {}): Stores {
  // Checked here too, so that an error names the function that the app called.
  checkStoreOptions('postgresStore', options, { ...STORE_OPTIONS, ...SWEEP_OPTIONS });
  adoptPool('postgresStore', pool);
  const { sweepSeconds, ...common } = options;
  return {
    challenges: new PostgresChallengeStore(pool, options),
    enrollments: new PostgresEnrollmentStore(pool, common),
  };
}
