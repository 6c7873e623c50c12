import { callTo } from '../options';
import { PoolShare } from '../sql/borrow';

interface DriverConnection {
  query(options: object): Promise<[unknown, unknown]>;
  release(): void;
  destroy(): void;
}

export interface Pool {
  readonly pool: { _closed?: boolean; config?: { connectionLimit?: number } };
  getConnection(): Promise<DriverConnection>;
}

export interface Connection {
  /** Gives every column as text. */
  select<Row extends (string | null)[]>(sql: string): Promise<Row[]>;
  /** Gives the number of affected rows. */
  run(sql: string): Promise<number>;
}

/** Overrides whatever the app has told its pool about the shape of rows. */
const ROWS_OF_TEXT = {
  rowsAsArray: true,
  nestTables: false,
  typeCast: (field: { buffer(): Buffer | null }) => field.buffer()?.toString() ?? null,
};

/** Text as a hexadecimal literal, which means the same bytes under any character set and any `sql_mode`. */
export function literal(text: string): string {
  return `X'${Buffer.from(text).toString('hex')}'`;
}

export function adoptPool(storeName: string, candidate: unknown): Pool {
  const { getConnection, promise, pool } = Object(candidate) as Partial<Record<string, unknown>>;
  if (typeof getConnection === 'function') {
    if (typeof promise === 'function') return (candidate as { promise(): Pool }).promise();
    if (pool) return candidate as Pool;
  }
  throw new TypeError(
    `${storeName} takes a pool from mysql2, as in ${callTo(storeName)}(createPool(url)). A single connection will not do: it cannot reconnect.`,
  );
}

export function shareOf(pool: Pool): PoolShare<Connection> {
  return new PoolShare(pool.pool, pool.pool.config?.connectionLimit, async (deadline) => {
    const connection = await pool.getConnection();
    const query = async (sql: string): Promise<unknown> => {
      if (deadline.hasPassed) throw new Error('the call ran out of time');
      const [result] = await connection.query({ sql, ...ROWS_OF_TEXT });
      return result;
    };
    return {
      connection: {
        select: async <Row>(sql: string) => (await query(sql)) as Row[],
        run: async (sql) => ((await query(sql)) as { affectedRows: number }).affectedRows,
      },
      giveBack: (destroy) => (destroy ? connection.destroy() : connection.release()),
    };
  });
}
