import type { Deadline } from '../../support/time';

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

export function adoptPool(owner: string, candidate: unknown): Pool {
  const { connect, on, totalCount } = Object(candidate) as Partial<Record<string, unknown>>;
  if (typeof connect !== 'function' || typeof on !== 'function' || typeof totalCount !== 'number') {
    throw new TypeError(
      `${owner} takes a Pool from pg, as in new ${owner}(new Pool({ connectionString })). A single Client will not do: it cannot reconnect.`,
    );
  }
  const pool = candidate as Pool;
  // One listener, however many stores share the pool.
  pool.off('error', ignoreError);
  pool.on('error', ignoreError);
  return pool;
}

/** Lends `work` a connection. One that fails or is still busy at the deadline is closed, which frees its place. */
export async function withClient<T>(
  pool: Pool,
  deadline: Deadline,
  work: (client: Client) => Promise<T>,
): Promise<T> {
  const client = await pool.connect();
  let isReleased = false;
  const release = (destroy: boolean): void => {
    if (isReleased) return;
    isReleased = true;
    client.release(destroy);
    client.off('error', ignoreError);
  };
  if (deadline.hasPassed) {
    release(false);
    throw new Error('the pool had no connection in time');
  }
  client.on('error', ignoreError);
  deadline.onPassed = () => release(true);
  try {
    const result = await work(client);
    release(false);
    return result;
  } finally {
    release(true);
  }
}

export function hasSqlState(error: unknown, state: string): boolean {
  return (error as { code?: unknown } | undefined)?.code === state;
}
