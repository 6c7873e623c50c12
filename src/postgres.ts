export { PostgresChallengeStore } from './store/postgres/challenge-store';
export { PostgresEnrollmentStore } from './store/postgres/enrollment-store';
export { type PostgresMigration, postgresMigrations } from './store/postgres/migrations';
export type {
  PostgresChallengeStoreOptions,
  PostgresPool,
  PostgresStoreOptions,
  PostgresTableOptions,
} from './store/postgres/options';
export { postgresStore } from './store/postgres/store';
