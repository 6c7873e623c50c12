export { MysqlChallengeStore } from './store/mysql/challenge-store';
export { MysqlEnrollmentStore } from './store/mysql/enrollment-store';
export { type MysqlMigration, mysqlMigrations } from './store/mysql/migrations';
export type {
  MysqlChallengeStoreOptions,
  MysqlPool,
  MysqlStoreOptions,
  MysqlTableOptions,
} from './store/mysql/options';
export { mysqlStore } from './store/mysql/store';
