import type { ChallengeStore, StoreChange } from '../stores';
import { SWEEP_OPTIONS, Sweeper } from '../sweeper';
import { Database } from './database';
import type { PostgresChallengeStoreOptions, PostgresPool } from './options';

const SWEEP_BATCH = 1000;

/** Challenges in PostgreSQL. It makes its tables on first use, and from then on deletes expired rows. */
export class PostgresChallengeStore implements ChallengeStore {
  private readonly database: Database;
  private readonly sweeper: Sweeper;

  constructor(pool: PostgresPool, options: PostgresChallengeStoreOptions = {}) {
    this.database = new Database('PostgresChallengeStore', pool, options, SWEEP_OPTIONS);
    this.sweeper = new Sweeper(this.database, () => this.sweep(), options.sweepSeconds);
  }

  async read(group: string, keys: readonly string[]): Promise<(string | null)[]> {
    this.sweeper.start();
    const entries = await this.database.read(
      `SELECT key, value FROM ${this.database.names.challenges}
        WHERE group_key = $1 AND key = ANY ($2) AND expires_at > now()`,
      [group, keys],
    );
    return keys.map((key) => entries.get(key) ?? null);
  }

  async swap(group: string, changes: readonly StoreChange[]): Promise<boolean> {
    this.sweeper.start();
    const columns = (['key', 'expected', 'value', 'ttlMs'] as const).map((field) =>
      changes.map((change) => change[field]),
    );
    const sql = `SELECT FROM ${this.database.names.swap}($1, $2, $3, $4, $5) AS won WHERE won`;
    return this.database.swap(group, changes, sql, [group, ...columns]);
  }

  async clear(group: string): Promise<void> {
    await this.database.write(group, `SELECT ${this.database.names.clear}($1)`, [group]);
  }

  /** Skips locked rows, so it waits neither for a swap nor for another process's sweep. */
  private async sweep(): Promise<void> {
    const table = this.database.names.challenges;
    let deleted: number | null = SWEEP_BATCH;
    while (deleted === SWEEP_BATCH) {
      ({ rowCount: deleted } = await this.database.query(
        `DELETE FROM ${table} WHERE ctid = ANY (ARRAY(
          SELECT ctid FROM ${table} WHERE expires_at <= now() LIMIT $1 FOR UPDATE SKIP LOCKED))`,
        [SWEEP_BATCH],
      ));
    }
  }
}
