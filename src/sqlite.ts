export type { SqliteDatabase, SqliteStoreOptions } from './store/sqlite/options';
export { sqliteStore } from './store/sqlite/store';
