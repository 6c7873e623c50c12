import { selectLiveChallenges } from '../sql/statements';
import type { ChallengeStore, StoreChange } from '../stores';
import { SWEEP_OPTIONS, Sweeper } from '../sweeper';
import { Database } from './database';
import type { MysqlChallengeStoreOptions, MysqlPool } from './options';
import { type Connection, literal } from './pool';

const SWEEP_BATCH = 500;
/** The server's clock, whatever the connection's time zone. */
const NOW = 'UTC_TIMESTAMP(3)';
/** The key of the row that a group's writers lock. No entry's key holds this character. */
const LOCK_KEY = '#';
const LOCK_ROW_MS = 60_000;
const LONG_AGO = "'2000-01-01'";

/** Challenges in MySQL or MariaDB. It makes its tables on first use, and from then on deletes expired rows. */
export class MysqlChallengeStore implements ChallengeStore {
  private readonly database: Database;
  private readonly table: string;
  private readonly sweeper: Sweeper;

  constructor(pool: MysqlPool, options: MysqlChallengeStoreOptions = {}) {
    this.database = new Database('MysqlChallengeStore', pool, options, SWEEP_OPTIONS);
    this.table = this.database.names.challenges;
    this.sweeper = new Sweeper(this.database, () => this.sweep(), options.sweepSeconds);
  }

  async read(group: string, keys: readonly string[]): Promise<(string | null)[]> {
    this.sweeper.start();
    if (keys.length === 0) return [];
    const entries = await this.database.read(
      selectLiveChallenges({ table: this.table, literal, now: NOW }, group, keys),
    );
    return keys.map((key) => entries.get(key) ?? null);
  }

  async swap(group: string, changes: readonly StoreChange[]): Promise<boolean> {
    this.sweeper.start();
    if (changes.length === 0) return true;
    const keys = changes.map(({ key }) => key);
    return this.database.swap(group, changes, async (connection) => {
      await this.lock(connection, group, keys);
      const held = await this.readLatest(connection, group, keys);
      if (changes.some(({ key, expected }) => (held.get(key) ?? null) !== expected)) return false;
      for (const { key, value, ttlMs } of changes) {
        if (value !== null) await connection.run(this.upsert(group, key, value, ttlMs));
        else await connection.run(`DELETE FROM ${this.table} WHERE ${isRow(group, key)}`);
      }
      return true;
    });
  }

  async clear(group: string): Promise<void> {
    await this.database.transaction(group, async (connection) => {
      await this.lock(connection, group, []);
      await connection.run(`DELETE FROM ${this.table} WHERE group_key = ${literal(group)}`);
    });
  }

  /**
   * Locks the group until the transaction ends, and gives each absent key a row that has already expired.
   * A locking read of a missing row would lock the gap around it, and so hold up other groups.
   */
  private async lock(connection: Connection, group: string, keys: readonly string[]): Promise<void> {
    const rows = [
      `(${literal(group)}, ${literal(LOCK_KEY)}, '', ${expiryIn(LOCK_ROW_MS)})`,
      ...keys.map((key) => `(${literal(group)}, ${literal(key)}, '', ${LONG_AGO})`),
    ];
    await connection.run(
      `INSERT INTO ${this.table} (group_key, entry_key, value, expires_at) VALUES ${rows.join()}
        ON DUPLICATE KEY UPDATE expires_at = GREATEST(expires_at, VALUES(expires_at))`,
    );
  }

  /**
   * FOR UPDATE reads the latest rows. A plain SELECT reads the transaction's snapshot, which may be older than
   * the lock. Each row is read by its whole primary key, so that the server locks no range.
   */
  private async readLatest(
    connection: Connection,
    group: string,
    keys: readonly string[],
  ): Promise<Map<string, string | null>> {
    const selects = keys.map(
      (key) =>
        `(SELECT entry_key, IF(expires_at > ${NOW}, value, NULL) FROM ${this.table} WHERE ${isRow(group, key)} FOR UPDATE)`,
    );
    return new Map(await connection.select<[string, string | null]>(selects.join(' UNION ALL ')));
  }

  private upsert(group: string, key: string, value: string, ttlMs: number): string {
    return `INSERT INTO ${this.table} (group_key, entry_key, value, expires_at)
      VALUES (${[group, key, value].map(literal).join()}, ${expiryIn(ttlMs)})
      ON DUPLICATE KEY UPDATE value = VALUES(value), expires_at = VALUES(expires_at)`;
  }

  /** Finds the rows first and deletes them by key, since a DELETE by expiry would lock a range that swaps write to. */
  private async sweep(): Promise<void> {
    let found = SWEEP_BATCH;
    while (found === SWEEP_BATCH) {
      found = await this.database.transaction('#sweep', async (connection) => {
        const rows = await connection.select<[string, string]>(
          `SELECT group_key, entry_key FROM ${this.table} WHERE expires_at <= ${NOW} LIMIT ${SWEEP_BATCH}`,
        );
        if (rows.length === 0) return 0;
        const isFound = rows.map(([group, key]) => isRow(group, key)).join(' OR ');
        await connection.run(`DELETE FROM ${this.table} WHERE (${isFound}) AND expires_at <= ${NOW}`);
        return rows.length;
      });
    }
  }
}

function expiryIn(ms: number): string {
  return `${NOW} + INTERVAL ${ms * 1000} MICROSECOND`;
}

function isRow(group: string, key: string): string {
  return `(group_key = ${literal(group)} AND entry_key = ${literal(key)})`;
}
