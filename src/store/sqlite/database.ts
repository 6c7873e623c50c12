import { setImmediate, setTimeout } from 'node:timers/promises';
import type { Deadline } from '../../support/time';
import { CALL_MS, DatabaseCalls } from '../database-calls';
import type { Tables } from '../sql/tables';
import { Turns } from '../sql/turns';
import type { Driver, Row } from './drivers';
import { prepareSchema } from './schema';

/** A call stops trying this long before its deadline, so that its error can say what was in the way. */
const LAST_TRY_MS = 400;
const MAX_PAUSE_MS = 20;

/** What a statement waits for, by SQLite's message. The three drivers have no error codes in common. */
const OBSTACLES = [
  {
    message: /within a transaction|statements in progress|connection is busy/,
    reason:
      'the app kept a transaction or statement open on this connection; end it before you await anything of vip',
  },
  { message: /database (table |schema )?is locked/, reason: 'another connection kept the database locked' },
];

/** Runs single statements on the app's connection, and waits for locks without blocking the event loop. */
export class Database {
  private readonly calls: DatabaseCalls;
  /** Only the first read and the first write in line keep trying. In WAL mode, reads pass a write that waits. */
  private readonly turns = new Turns(1);

  constructor(
    private readonly driver: Driver,
    readonly tables: Tables,
  ) {
    this.calls = new DatabaseCalls('SQLite', (deadline) => {
      // The first call waits for this, and should also learn what was in the way.
      const until = Math.min(deadline.at, performance.now() + CALL_MS);
      return prepareSchema(tables, {
        select: (sql) => whenFree(until, () => driver.select(sql)),
        change: (sql) => whenFree(until, () => driver.change(sql)),
      });
    });
  }

  get isClosed(): boolean {
    return this.driver.isClosed;
  }

  select(sql: string): Promise<Row[]> {
    return this.call('read', (deadline) => whenFree(deadline.at, () => this.driver.select(sql)));
  }

  /** `sql` selects `entry_key` and `value`. */
  async read(sql: string): Promise<Map<string, string>> {
    const rows = (await this.select(sql)) as { entry_key: string; value: string }[];
    return new Map(rows.map((row) => [row.entry_key, row.value]));
  }

  /** Whether the statement changed a row. */
  change(sql: string): Promise<boolean> {
    return this.call('write', async (deadline) => {
      // A synchronous driver waits for the disk. Let the event loop run between one write and the next.
      await setImmediate();
      return whenFree(deadline.at, () => this.driver.change(sql));
    });
  }

  private call<T>(kind: 'read' | 'write', work: (deadline: Deadline) => Promise<T>): Promise<T> {
    return this.calls.run((deadline) => this.turns.run(kind, deadline, () => work(deadline)));
  }
}

/** Repeats a statement while something is in its way. Such a statement has changed nothing. */
async function whenFree<T>(until: number, attempt: () => T | Promise<T>): Promise<T> {
  for (let tries = 1; performance.now() < until; tries++) {
    try {
      return await attempt();
    } catch (error) {
      const obstacle = OBSTACLES.find(({ message }) => message.test(String(error)));
      if (!obstacle) throw error;
      if (until - performance.now() < LAST_TRY_MS) throw new Error(obstacle.reason, { cause: error });
    }
    // At random, so that two processes do not keep meeting.
    await setTimeout(Math.random() * Math.min(2 * tries, MAX_PAUSE_MS));
  }
  throw new Error('the call ran out of time');
}
