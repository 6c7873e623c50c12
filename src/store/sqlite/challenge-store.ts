import { selectLiveChallenges } from '../sql/statements';
import type { ChallengeStore, StoreChange } from '../stores';
import { Sweeper } from '../sweeper';
import type { Database } from './database';
import { literal } from './drivers';

const SWEEP_BATCH = 500;
/** Milliseconds since 1970. It stays the same within one statement. */
const NOW = "CAST(round((julianday('now') - 2440587.5) * 86400000) AS INTEGER)";

export class SqliteChallengeStore implements ChallengeStore {
  private readonly table: string;
  private readonly sweeper: Sweeper;

  constructor(
    private readonly database: Database,
    sweepSeconds: number | undefined,
  ) {
    this.table = database.tables.challenges;
    this.sweeper = new Sweeper(database, () => this.sweep(), sweepSeconds);
  }

  async read(group: string, keys: readonly string[]): Promise<(string | null)[]> {
    this.sweeper.start();
    const entries = await this.database.read(
      selectLiveChallenges({ table: this.table, literal, now: NOW }, group, keys),
    );
    return keys.map((key) => entries.get(key) ?? null);
  }

  /** One statement writes every row or none. It cannot also delete, so it empties a row and leaves it to the sweep. */
  async swap(group: string, changes: readonly StoreChange[]): Promise<boolean> {
    this.sweeper.start();
    if (changes.length === 0) return true;
    const rows = changes.map(({ key, expected, value, ttlMs }) => {
      const written = value === null ? "'', 0" : `${literal(value)}, ${NOW} + ${ttlMs}`;
      return `(${literal(key)}, ${expected === null ? 'NULL' : literal(expected)}, ${written})`;
    });
    return this.database.change(
      `WITH wanted (entry_key, expected, value, expires_at) AS (VALUES ${rows.join()})
        INSERT INTO ${this.table} (group_key, entry_key, value, expires_at)
        SELECT ${literal(group)}, entry_key, value, expires_at FROM wanted
        WHERE NOT EXISTS (
          SELECT 1 FROM wanted LEFT JOIN ${this.table} AS held
            ON held.group_key = ${literal(group)} AND held.entry_key = wanted.entry_key AND held.expires_at > ${NOW}
          WHERE held.value IS NOT wanted.expected)
        ON CONFLICT (group_key, entry_key) DO UPDATE SET value = excluded.value, expires_at = excluded.expires_at`,
    );
  }

  async clear(group: string): Promise<void> {
    await this.database.change(`DELETE FROM ${this.table} WHERE group_key = ${literal(group)}`);
  }

  private async sweep(): Promise<void> {
    let hasDeleted = true;
    while (hasDeleted) {
      hasDeleted = await this.database.change(
        `DELETE FROM ${this.table} WHERE (group_key, entry_key) IN (
          SELECT group_key, entry_key FROM ${this.table} WHERE expires_at <= ${NOW} LIMIT ${SWEEP_BATCH})`,
      );
    }
  }
}
