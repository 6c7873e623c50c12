import { aBoolean, type Check } from '../../support/check-options';
import type { Deadline } from '../../support/time';
import { DatabaseCalls, hasCode } from '../database-calls';
import { aNamePrefix, checkStoreOptions } from '../options';
import type { PoolShare } from '../sql/borrow';
import { type Tables, tablesFrom } from '../sql/tables';
import { type Change, Writers } from '../sql/writers';
import type { MysqlStoreOptions } from './options';
import { adoptPool, type Connection, type Pool, shareOf } from './pool';
import { prepareSchema } from './schema';
import { LIMITED_SELECT, withTimeLimits } from './time-limits';

export const STORE_OPTIONS = { prefix: aNamePrefix, migrate: aBoolean };

/** The transaction conflicted with another and was rolled back. ER_CHECKREAD is from MariaDB's snapshot isolation. */
const TRANSACTION_CONFLICTS = ['ER_LOCK_DEADLOCK', 'ER_CHECKREAD'];

/** A row with no key, whose value says why this connection's reads could be stale, if they could. */
const STALENESS = `NULL, CAST(CASE
  WHEN CONCAT(@@read_only) NOT IN ('0', 'OFF') OR @@innodb_read_only
    THEN 'this server is read-only; point the pool at the primary'
  WHEN NOT @@autocommit THEN 'autocommit is off; give the stores a pool that has it on'
END AS BINARY)`;

/** Runs reads and transactions through the app's pool. */
export class Database {
  readonly names: Tables;
  private readonly pool: Pool;
  private readonly share: PoolShare<Connection>;
  private readonly calls: DatabaseCalls;
  private readonly writers = new Writers();

  constructor(
    storeName: string,
    pool: unknown,
    options: MysqlStoreOptions,
    ownChecks?: Record<string, Check>,
  ) {
    checkStoreOptions(storeName, options, { ...STORE_OPTIONS, ...ownChecks });
    this.names = tablesFrom(options);
    this.pool = adoptPool(storeName, pool);
    this.share = shareOf(this.pool);
    this.calls = new DatabaseCalls('MySQL', (deadline) =>
      this.share.withConnection(deadline, (connection) =>
        withTimeLimits(connection, () => prepareSchema(connection, this.names, options.migrate ?? true)),
      ),
    );
  }

  get isClosed(): boolean {
    return this.pool.pool._closed === true;
  }

  /** `sql` selects a key and a value. */
  read(sql: string): Promise<Map<string, string>> {
    const query = `${LIMITED_SELECT} ${STALENESS} UNION ALL (${sql})`;
    return this.calls.run((deadline) =>
      this.withConnection(deadline, async (connection) => {
        const entries = new Map<string, string>();
        for (const [key, value] of await connection.select<[string | null, string | null]>(query)) {
          if (value === null) continue;
          if (key === null) throw new Error(value);
          entries.set(key, value);
        }
        return entries;
      }),
    );
  }

  /** Runs `work` in a transaction, in turn with the other writes to this group. */
  transaction<T>(group: string, work: (connection: Connection) => Promise<T>): Promise<T> {
    return this.calls.run((deadline) => this.writers.run(group, deadline, () => this.commit(deadline, work)));
  }

  /** Like `transaction`, for a compare-and-swap that makes these changes. */
  swap(
    groupOrKey: string,
    changes: readonly Change[],
    work: (connection: Connection) => Promise<boolean>,
  ): Promise<boolean> {
    return this.calls.run((deadline) =>
      this.writers.swap(groupOrKey, changes, deadline, () => this.commit(deadline, work)),
    );
  }

  private commit<T>(deadline: Deadline, work: (connection: Connection) => Promise<T>): Promise<T> {
    return this.withConnection(deadline, (connection) =>
      withTimeLimits(connection, () => untilCommitted(connection, work)),
    );
  }

  private withConnection<T>(deadline: Deadline, work: (connection: Connection) => Promise<T>): Promise<T> {
    return this.share.withConnection(deadline, work).catch(withoutQuotedSql);
  }
}

/** Runs `work` again after a deadlock. Past the deadline nothing is sent, so a late write is never committed. */
async function untilCommitted<T>(
  connection: Connection,
  work: (connection: Connection) => Promise<T>,
): Promise<T> {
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
}

/** Some messages quote the statement or a value, which may be in hexadecimal. */
function withoutQuotedSql(error: unknown): never {
  if (error instanceof Error) error.message = error.message.replace(/( near|(?<=entry|value):?) '.*/s, '');
  throw error;
}
