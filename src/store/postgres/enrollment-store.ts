import type { EnrollmentStore } from '../stores';
import { Database } from './database';
import type { PostgresPool, PostgresStoreOptions } from './options';

const PAGE_SIZE = 500;
/** Sorts after every character that a key may hold. */
const AFTER_ALL = '~';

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
    if (expected === null) {
      return this.changesRow(
        `INSERT INTO ${this.table} (key, value) VALUES ($1, $2) ON CONFLICT DO NOTHING`,
        [key, value],
      );
    }
    if (value === null) {
      return this.changesRow(`DELETE FROM ${this.table} WHERE key = $1 AND value = $2`, [key, expected]);
    }
    return this.changesRow(`UPDATE ${this.table} SET value = $3 WHERE key = $1 AND value = $2`, [
      key,
      expected,
      value,
    ]);
  }

  /** Pages by key and not by cursor, so a slow reader holds no connection. */
  async *scan(prefix: string): AsyncIterable<string> {
    let after = '';
    for (;;) {
      const page = await this.database.read(
        `SELECT key, value FROM ${this.table} WHERE key >= $1 AND key < $2 AND key > $3 ORDER BY key LIMIT $4`,
        [prefix, prefix + AFTER_ALL, after, PAGE_SIZE],
      );
      for (const [key, value] of page) {
        if (key > after) after = key;
        yield value;
      }
      if (page.size < PAGE_SIZE) return;
    }
  }

  async warnings(): Promise<string[]> {
    const { rows } = await this.database.query<{ name: string }>(
      "SELECT name FROM pg_settings WHERE name = ANY ($1) AND setting = 'off' ORDER BY name",
      [['fsync', 'synchronous_commit']],
    );
    return rows.map(({ name }) => `PostgreSQL may lose enrollments in a crash: ${name} is off. Turn it on.`);
  }

  private async changesRow(sql: string, values: unknown[]): Promise<boolean> {
    return (await this.database.query(sql, values)).rowCount === 1;
  }
}
