import { callTo } from '../options';
import { PoolShare } from '../sql/borrow';
import { cancelStatement, type Session } from './cancel';

/** Columns are selected as text: an app may have changed how pg parses other types. */
export interface Result<Row> {
  rows: Row[];
  rowCount: number | null;
}

export interface Client extends Session {
  query<Row>(sql: string, values?: unknown[]): Promise<Result<Row>>;
  release(destroy: boolean): void;
  on(event: 'error', listener: () => void): unknown;
  off(event: 'error', listener: () => void): unknown;
}

export interface Pool {
  readonly ending?: boolean;
  readonly options?: { max?: number };
  connect(): Promise<Client>;
  on(event: 'error', listener: () => void): unknown;
  off(event: 'error', listener: () => void): unknown;
}

/** An `error` event with no listener ends the process. The connection's query, if any, reports the failure. */
function ignoreError(): void {}

export function adoptPool(storeName: string, candidate: unknown): Pool {
  const { connect, on, totalCount } = Object(candidate) as Partial<Record<string, unknown>>;
  if (typeof connect !== 'function' || typeof on !== 'function' || typeof totalCount !== 'number') {
    throw new TypeError(
      `${storeName} takes a Pool from pg, as in ${callTo(storeName)}(new Pool({ connectionString })). A single Client will not do: it cannot reconnect.`,
    );
  }
  const pool = candidate as Pool;
  // One listener, however many stores share the pool.
  pool.off('error', ignoreError);
  pool.on('error', ignoreError);
  return pool;
}

export function shareOf(pool: Pool): PoolShare<Client> {
  return new PoolShare(pool, pool.options?.max, async () => {
    const client = await pool.connect();
    client.on('error', ignoreError);
    return {
      connection: client,
      cancel: () => cancelStatement(client),
      giveBack(destroy) {
        client.release(destroy);
        client.off('error', ignoreError);
      },
    };
  });
}
