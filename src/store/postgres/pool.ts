import type { Deadline } from '../../support/time';
import { whileBorrowed } from '../sql/borrow';

/** Columns are selected as text: an app may have changed how pg parses other types. */
export interface Result<Row> {
  rows: Row[];
  rowCount: number | null;
}

export interface Client {
  query<Row>(sql: string, values?: unknown[]): Promise<Result<Row>>;
  release(destroy: boolean): void;
  on(event: 'error', listener: () => void): unknown;
  off(event: 'error', listener: () => void): unknown;
}

export interface Pool {
  readonly ending?: boolean;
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
      `${storeName} takes a Pool from pg, as in new ${storeName}(new Pool({ connectionString })). A single Client will not do: it cannot reconnect.`,
    );
  }
  const pool = candidate as Pool;
  // One listener, however many stores share the pool.
  pool.off('error', ignoreError);
  pool.on('error', ignoreError);
  return pool;
}

export async function withClient<T>(
  pool: Pool,
  deadline: Deadline,
  work: (client: Client) => Promise<T>,
): Promise<T> {
  const client = await pool.connect();
  client.on('error', ignoreError);
  const giveBack = (destroy: boolean): void => {
    client.release(destroy);
    client.off('error', ignoreError);
  };
  return whileBorrowed(deadline, giveBack, () => work(client));
}
