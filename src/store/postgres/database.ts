import { aBoolean, type Check } from '../../support/check-options';
import type { Deadline } from '../../support/time';
import { DatabaseCalls, hasCode } from '../database-calls';
import { checkStoreOptions } from '../options';
import type { PoolShare } from '../sql/borrow';
import { type Change, Writers } from '../sql/writers';
import { type Names, namesFrom, TABLE_OPTIONS } from './names';
import type { PostgresStoreOptions } from './options';
import { adoptPool, type Client, type Pool, type Result, shareOf } from './pool';
import { prepareSchema } from './schema';

export const STORE_OPTIONS = { ...TABLE_OPTIONS, migrate: aBoolean };

const SERIALIZATION_FAILURE = '40001';

/** Runs single statements through the app's pool: on ready tables, within a deadline, with errors safe to log. */
export class Database {
  readonly names: Names;
  private readonly pool: Pool;
  private readonly share: PoolShare<Client>;
  private readonly calls: DatabaseCalls;
  private readonly writers = new Writers();

  constructor(
    storeName: string,
    pool: unknown,
    options: PostgresStoreOptions,
    ownChecks?: Record<string, Check>,
  ) {
    checkStoreOptions(storeName, options, { ...STORE_OPTIONS, ...ownChecks });
    this.names = namesFrom(options);
    this.pool = adoptPool(storeName, pool);
    this.share = shareOf(this.pool);
    this.calls = new DatabaseCalls('PostgreSQL', (deadline) =>
      this.share.withConnection(deadline, (client) =>
        prepareSchema(client, this.names, options.migrate ?? true),
      ),
    );
  }

  get isClosed(): boolean {
    return this.pool.ending === true;
  }

  query<Row>(sql: string, values: unknown[]): Promise<Result<Row>> {
    return this.calls.run((deadline) => this.send<Row>(deadline, sql, values));
  }

  /** Like `query`, but in turn with the other writes to this group. */
  async write(group: string, sql: string, values: unknown[]): Promise<void> {
    await this.calls.run((deadline) =>
      this.writers.run(group, deadline, () => this.send(deadline, sql, values)),
    );
  }

  /** Makes a compare-and-swap in its turn. `sql` gives or changes one row if it wins, and none if it loses. */
  swap(groupOrKey: string, changes: readonly Change[], sql: string, values: unknown[]): Promise<boolean> {
    return this.calls.run((deadline) =>
      this.writers.swap(
        groupOrKey,
        changes,
        deadline,
        async () => (await this.send(deadline, sql, values)).rowCount === 1,
      ),
    );
  }

  /** Like `query`, but refuses a standby, whose rows may be stale. `sql` selects `key` and `value`. */
  read(sql: string, values: unknown[]): Promise<Map<string, string>> {
    return this.calls.run((deadline) =>
      this.share.withConnection(deadline, async (client) => {
        const { rows } = await querySerialized<{ key: string | null; value: string }>(
          client,
          deadline,
          `(${sql}) UNION ALL SELECT NULL, NULL WHERE pg_is_in_recovery()`,
          values,
        );
        const entries = new Map<string, string>();
        for (const { key, value } of rows) {
          if (key === null) throw new Error('this server is a standby; point the pool at the primary');
          entries.set(key, value);
        }
        return entries;
      }),
    );
  }

  private send<Row>(deadline: Deadline, sql: string, values: unknown[]): Promise<Result<Row>> {
    return this.share.withConnection(deadline, (client) =>
      querySerialized<Row>(client, deadline, sql, values),
    );
  }
}

/** Where the default isolation is above READ COMMITTED, a statement can fail to serialize, and is retried. */
async function querySerialized<Row>(
  client: Client,
  deadline: Deadline,
  sql: string,
  values: unknown[],
): Promise<Result<Row>> {
  for (;;) {
    try {
      return await client.query<Row>(sql, values);
    } catch (error) {
      if (!hasCode(error, SERIALIZATION_FAILURE) || deadline.hasPassed) throw error;
    }
  }
}
