import { checkStoreOptions } from '../options';
import type { Stores } from '../stores';
import { SWEEP_OPTIONS } from '../sweeper';
import { MysqlChallengeStore } from './challenge-store';
import { STORE_OPTIONS } from './database';
import { MysqlEnrollmentStore } from './enrollment-store';
import type { MysqlChallengeStoreOptions, MysqlPool } from './options';
import { adoptPool } from './pool';

/** Both stores in MySQL or MariaDB, for the option `store` of `createVip`. */
export function mysqlStore(pool: MysqlPool, options: MysqlChallengeStoreOptions = {}): Stores {
  // Checked here too, so that an error names the function that the app called.
  checkStoreOptions('mysqlStore', options, { ...STORE_OPTIONS, ...SWEEP_OPTIONS });
  adoptPool('mysqlStore', pool);
  const { sweepSeconds, ...common } = options;
  return {
    challenges: new MysqlChallengeStore(pool, options),
    enrollments: new MysqlEnrollmentStore(pool, common),
  };
}
