import { scanPages } from '../scan-pages';
import type { EnrollmentStore } from '../stores';
import { Database } from './database';
import type { PostgresPool, PostgresStoreOptions } from './options';

/** Enrollments in PostgreSQL. It makes its tables on first use. */
export class PostgresEnrollmentStore implements EnrollmentStore {
  private readonly database: Database;
  private readonly table: string;

  constructor(pool: PostgresPool, options: PostgresStoreOptions = {}) {
    this.database = new Database('PostgresEnrollmentStore', pool, options);
    this.table = this.database.names.enrollments;
  }

  async get(key: string): Promise<string | null> {
    const entries = await this.database.read(`SELECT key, value FROM ${this.table} WHERE key = $1`, [key]);
    return entries.get(key) ?? null;
  }

  async replace(key: string, expected: string | null, value: string | null): Promise<boolean> {
    if (expected === null && value === null) return (await this.get(key)) === null;
    const swap = (sql: string, values: unknown[]): Promise<boolean> =>
      this.database.swap(key, [{ key, expected, value }], sql, values);
    if (expected === null) {
      return swap(`INSERT INTO ${this.table} (key, value) VALUES ($1, $2) ON CONFLICT DO NOTHING`, [
        key,
        value,
      ]);
    }
    if (value === null)
      return swap(`DELETE FROM ${this.table} WHERE key = $1 AND value = $2`, [key, expected]);
    return swap(`UPDATE ${this.table} SET value = $3 WHERE key = $1 AND value = $2`, [key, expected, value]);
  }

  scan(prefix: string): AsyncIterable<string> {
    return scanPages(prefix, ({ from, below, after, limit }) =>
      this.database.read(
        `SELECT key, value FROM ${this.table} WHERE key >= $1 AND key < $2 AND key > $3 ORDER BY key LIMIT $4`,
        [from, below, after, limit],
      ),
    );
  }

  async warnings(): Promise<string[]> {
    const { rows } = await this.database.query<{ name: string }>(
      "SELECT name FROM pg_settings WHERE name = ANY ($1) AND setting = 'off' ORDER BY name",
      [['fsync', 'synchronous_commit']],
    );
    return rows.map(({ name }) => `PostgreSQL may lose enrollments in a crash: ${name} is off. Turn it on.`);
  }
}
