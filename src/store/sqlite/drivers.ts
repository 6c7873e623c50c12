/*
 * The app uses the same connection for its own work. So a driver runs one statement at a time, which commits by
 * itself, and never leaves a transaction open for the app's statements to fall into.
 */

import { waitAtMost } from '../../support/time';

export type Row = Record<string, unknown>;

/** Both methods fail at once if the file is locked, or if the app has a transaction open. */
export interface Driver {
  readonly isClosed: boolean;
  select(sql: string): Row[] | Promise<Row[]>;
  /** Whether the statement changed a row. */
  change(sql: string): boolean | Promise<boolean>;
}

/** A database from better-sqlite3 or node:sqlite. */
interface SyncDatabase {
  /** A boolean in better-sqlite3, and a method in node:sqlite. */
  open?: unknown;
  isOpen?: boolean;
  exec(sql: string): unknown;
  prepare(sql: string): { all(): Row[]; run(): { changes: number | bigint } };
}

/** A database from sqlite3. */
interface CallbackDatabase {
  open: boolean;
  serialize(schedule?: () => void): void;
  parallelize(): void;
  exec(sql: string, done: (error: Error | null) => void): unknown;
  all(sql: string, done: (error: Error | null, rows: Row[]) => void): unknown;
}

/**
 * Runs before each statement. SAVEPOINT fails while a write of the app's is half done, and BEGIN fails inside its
 * transaction. Neither takes a lock. Without a busy timeout, SQLite reports a lock and does not sleep on it.
 */
const GUARD = 'SAVEPOINT vip_guard; RELEASE vip_guard; BEGIN; COMMIT; PRAGMA busy_timeout = 0;';
const GET_TIMEOUT = 'PRAGMA busy_timeout';
const timeoutIn = ([row]: Row[]): number => Number(Object.values(row ?? {})[0]);
const setTimeoutTo = (ms: number): string => `PRAGMA busy_timeout = ${ms};`;

class SyncDriver implements Driver {
  constructor(private readonly db: SyncDatabase) {}

  get isClosed(): boolean {
    return this.db.open === false || this.db.isOpen === false;
  }

  select(sql: string): Row[] {
    return this.guarded(() => this.db.prepare(sql).all());
  }

  change(sql: string): boolean {
    return this.guarded(() => this.db.prepare(sql).run().changes > 0);
  }

  private guarded<T>(work: () => T): T {
    const timeout = timeoutIn(this.db.prepare(GET_TIMEOUT).all());
    this.db.exec(GUARD);
    try {
      return work();
    } finally {
      this.db.exec(setTimeoutTo(timeout));
    }
  }
}

/** A script can report nothing but an error. abs() of the lowest integer is one, so this fails if no row changed. */
const FAIL_IF_UNCHANGED = 'SELECT abs(-9223372036854775808 + changes());';

const STARVING_AFTER_MS = 10;

class CallbackDriver implements Driver {
  private previous: Promise<unknown> = Promise.resolve();
  private hasOpened = false;

  constructor(private readonly db: CallbackDatabase) {}

  get isClosed(): boolean {
    return this.hasOpened && !this.db.open;
  }

  async select(sql: string): Promise<Row[]> {
    const [guard, rows] = await this.keepingTimeout(() =>
      Promise.allSettled([this.exec(GUARD), this.all(sql)]),
    );
    if (guard.status === 'rejected') throw guard.reason;
    if (rows.status === 'rejected') throw rows.reason;
    return rows.value;
  }

  /** The guard and the write are one script, since only a script keeps out all of the app's statements. */
  async change(sql: string): Promise<boolean> {
    try {
      await this.keepingTimeout((restore) => this.exec(`${GUARD} ${sql}; ${restore} ${FAIL_IF_UNCHANGED}`));
      return true;
    } catch (error) {
      if (error instanceof Object && String(Reflect.get(error, 'message')).endsWith('integer overflow'))
        return false;
      throw error;
    }
  }

  /** Queues the statements of `schedule`, and right behind them one that restores the app's busy timeout. */
  private keepingTimeout<T>(schedule: (restore: string) => Promise<T>): Promise<T> {
    const result = this.previous.then(async () => {
      const timeout = timeoutIn(await this.all(GET_TIMEOUT));
      this.hasOpened = true;
      const restore = setTimeoutTo(timeout);
      const steps = this.inOrder(
        () => [this.all(GET_TIMEOUT), schedule(restore), this.exec(restore)] as const,
      );
      await this.withoutStarving(Promise.allSettled(steps));
      // The app may have set another timeout since we first asked.
      const latest = timeoutIn(await steps[0]);
      if (latest !== timeout) await this.exec(setTimeoutTo(latest));
      return steps[1];
    });
    this.previous = result.catch(() => {});
    return result;
  }

  /**
   * Our statements start only when the connection is idle. In parallel mode, the default, later queries overtake
   * them, so a busy app never lets them start. If a query of ours overtakes them too, that mode is on, and we
   * turn it off until they have run.
   */
  private async withoutStarving(steps: Promise<unknown>): Promise<void> {
    const hasEnded = steps.then(() => true);
    if (await waitAtMost(STARVING_AFTER_MS, hasEnded)) return;
    const overtook = this.all('SELECT 1').then(
      () => false,
      () => hasEnded,
    );
    if (await Promise.race([hasEnded, overtook])) return;
    this.db.serialize();
    await steps;
    this.db.parallelize();
  }

  private inOrder<T>(schedule: () => T): T {
    let scheduled!: T;
    this.db.serialize(() => (scheduled = schedule()));
    return scheduled;
  }

  private exec(sql: string): Promise<void> {
    return new Promise((resolve, reject) =>
      this.db.exec(sql, (error) => (error ? reject(error) : resolve())),
    );
  }

  private all(sql: string): Promise<Row[]> {
    return new Promise((resolve, reject) =>
      this.db.all(sql, (error, rows) => (error ? reject(error) : resolve(rows))),
    );
  }
}

/** Stores on one sqlite3 database share a driver, so that none takes another's timeout of 0 for the app's. */
const callbackDrivers = new WeakMap<object, Driver>();

export function driverFor(candidate: unknown): Driver {
  const { exec, prepare, serialize, all, getDatabaseInstance } = Object(candidate) as Row;
  if (typeof exec === 'function' && typeof prepare === 'function') {
    if (all === undefined) return new SyncDriver(candidate as SyncDatabase);
    if (typeof serialize === 'function' && getDatabaseInstance === undefined) {
      const db = candidate as CallbackDatabase;
      const driver = callbackDrivers.get(db) ?? new CallbackDriver(db);
      callbackDrivers.set(db, driver);
      return driver;
    }
  }
  const advice = getDatabaseInstance ? ' With the package sqlite, pass db.getDatabaseInstance().' : '';
  throw new TypeError(
    `sqliteStore takes an open database from better-sqlite3, sqlite3 or node:sqlite, as in sqliteStore(new Database('app.db')).${advice}`,
  );
}

/** Text as an SQL literal. A script of sqlite3 takes no parameters. */
export function literal(text: string): string {
  if (text.includes('\0')) throw new Error('SQLite: a key or value holds a NUL character');
  return `'${text.replaceAll("'", "''")}'`;
}
