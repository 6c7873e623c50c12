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
    const entries = await this.database.read(this.selectLive(group, keys));
    return keys.map((key) => entries.get(key) ?? null);
  }

  async swap(group: string, changes: readonly StoreChange[]): Promise<boolean> {
    this.sweeper.start();
    if (changes.length === 0) return true;
    const keys = changes.map(({ key }) => key);
    return this.database.transaction(async (connection) => {
      await this.lock(connection, group);
      // A transaction's snapshot starts at its first SELECT, so this shows what the lock's last holder wrote.
      const held = new Map(await connection.select<[string, string]>(this.selectLive(group, keys)));
      if (changes.some(({ key, expected }) => (held.get(key) ?? null) !== expected)) return false;
      for (const { key, value, ttlMs } of changes) {
        if (value !== null) await connection.run(this.upsert(group, key, value, ttlMs));
        else if (held.has(key)) await connection.run(`DELETE FROM ${this.table} WHERE ${isRow(group, key)}`);
      }
      return true;
    });
  }

  async clear(group: string): Promise<void> {
    await this.database.transaction(async (connection) => {
      await this.lock(connection, group);
      await connection.run(`DELETE FROM ${this.table} WHERE group_key = ${literal(group)}`);
    });
  }

  /** One lock for the whole group covers absent rows too. It lasts until the transaction ends. */
  private async lock(connection: Connection, group: string): Promise<void> {
    await connection.run(this.upsert(group, LOCK_KEY, '', LOCK_ROW_MS));
  }

  private selectLive(group: string, keys: readonly string[]): string {
    return `SELECT entry_key, value FROM ${this.table}
      WHERE group_key = ${literal(group)} AND entry_key IN (${keys.map(literal).join()}) AND expires_at > ${NOW}`;
  }

  private upsert(group: string, key: string, value: string, ttlMs: number): string {
    return `INSERT INTO ${this.table} (group_key, entry_key, value, expires_at)
      VALUES (${[group, key, value].map(literal).join()}, ${NOW} + INTERVAL ${ttlMs * 1000} MICROSECOND)
      ON DUPLICATE KEY UPDATE value = VALUES(value), expires_at = VALUES(expires_at)`;
  }

  /** Finds the rows first and deletes them by key, since a DELETE by expiry would lock a range that swaps write to. */
  private async sweep(): Promise<void> {
    let found = SWEEP_BATCH;
    while (found === SWEEP_BATCH) {
      found = await this.database.transaction(async (connection) => {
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

function isRow(group: string, key: string): string {
  return `(group_key = ${literal(group)} AND entry_key = ${literal(key)})`;
}
