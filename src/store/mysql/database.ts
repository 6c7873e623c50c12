import { aBoolean, type Check } from '../../support/check-options';
import { DatabaseCalls, hasCode } from '../database-calls';
import { aNamePrefix, checkStoreOptions } from '../options';
import { type Names, namesFrom } from './migrations';
import type { MysqlStoreOptions } from './options';
import { adoptPool, type Connection, type Pool, withConnection } from './pool';
import { prepareSchema } from './schema';

/** The transaction conflicted with another and was rolled back. ER_CHECKREAD is from MariaDB's snapshot isolation. */
const TRANSACTION_CONFLICTS = ['ER_LOCK_DEADLOCK', 'ER_CHECKREAD'];

/** A row with no key, whose value says why this connection's reads could be stale, if they could. */
const STALENESS = `SELECT NULL, CAST(CASE
  WHEN CONCAT(@@read_only) NOT IN ('0', 'OFF') OR @@innodb_read_only
    THEN 'this server is read-only; point the pool at the primary'
  WHEN NOT @@autocommit THEN 'autocommit is off; give the stores a pool that has it on'
END AS BINARY)`;

/** Runs reads and transactions through the app's pool. */
export class Database {
  readonly names: Names;
  private readonly pool: Pool;
  private readonly calls: DatabaseCalls;

  constructor(
    storeName: string,
    pool: unknown,
    options: MysqlStoreOptions,
    ownChecks?: Record<string, Check>,
  ) {
    checkStoreOptions(storeName, options, { prefix: aNamePrefix, migrate: aBoolean, ...ownChecks });
    this.names = namesFrom(options);
    this.pool = adoptPool(storeName, pool);
    this.calls = new DatabaseCalls('MySQL', (deadline) =>
      withConnection(this.pool, deadline, (connection) =>
        prepareSchema(connection, this.names, options.migrate ?? true),
      ),
    );
  }

  get isClosed(): boolean {
    return this.pool.pool._closed === true;
  }

  /** `sql` selects a key and a value. */
  read(sql: string): Promise<Map<string, string>> {
    return this.call(async (connection) => {
      const rows = await connection.select<[string | null, string | null]>(`(${sql}) UNION ALL ${STALENESS}`);
      const entries = new Map<string, string>();
      for (const [key, value] of rows) {
        if (value === null) continue;
        if (key === null) throw new Error(value);
        entries.set(key, value);
      }
      return entries;
    });
  }

  /** Runs `work` again after a deadlock. Past the deadline nothing is sent, so a late write is never committed. */
  transaction<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    return this.call(async (connection) => {
      for (;;) {
        try {
          await connection.run('START TRANSACTION');
          const result = await work(connection);
          await connection.run('COMMIT');
          return result;
        } catch (error) {
          if (!hasCode(error, ...TRANSACTION_CONFLICTS)) throw error;
          await connection.run('ROLLBACK');
        }
      }
    });
  }

  private call<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    return this.calls.run((deadline) => withConnection(this.pool, deadline, work).catch(withoutQuotedSql));
  }
}

/** Some messages quote the statement or a value, which may be in hexadecimal. */
function withoutQuotedSql(error: unknown): never {
  if (error instanceof Error) error.message = error.message.replace(/( near|(?<=entry|value):?) '.*/s, '');
  throw error;
}
