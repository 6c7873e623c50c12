import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, vi } from 'vitest';
import type { ChallengeStore, EnrollmentStore } from '../../src/store/stores';
import { change, PATIENTLY } from './contract';

interface Server {
  /** Stores on a new pool of five connections, which is the app's too. */
  open(prefix: string): {
    challenges: ChallengeStore;
    enrollments: EnrollmentStore;
    pool: { query(sql: string): Promise<unknown> };
  };
  /** Each of these locks in a transaction of its own, and gives a function that ends it. */
  lockRows(prefix: string): Promise<() => void>;
  lockTable(table: string): Promise<() => void>;
  /** How many of the server's sessions are running a statement on the tables with this prefix. */
  busySessions(prefix: string): Promise<number>;
}

const many = <T>(call: (index: number) => Promise<T>) =>
  Array.from({ length: 12 }, (_, index) => call(index));
/** Well below the 50 seconds for which MySQL waits by default. */
const SOON = { timeout: 15_000, interval: 50 };

/** The tests run at the same time, since each waits for a deadline. */
export function outlivesStuckLocks({ open, lockRows, lockTable, busySessions }: Server) {
  it.concurrent(
    "spend one connection for each of a user's stuck locks, and leave none waiting",
    async (test) => {
      const { challenges, enrollments } = open('stuck_row_');
      await enrollments.replace('alice', null, '1');
      await challenges.swap('alice', [change('k', null, '1')]);
      test.onTestFinished(await lockRows('stuck_row_'));

      const stuck = Promise.allSettled([
        ...many(() => challenges.swap('alice', [change('k', '1', '2')])),
        ...many(() => enrollments.replace('alice', '1', '2')),
      ]);
      await vi.waitFor(async () => expect(await busySessions('stuck_row_')).toBeGreaterThan(1), PATIENTLY);
      expect(await challenges.swap('bob', [change('k', null, '1')])).toBe(true);
      expect(await enrollments.replace('bob', null, '1')).toBe(true);
      expect(await busySessions('stuck_row_')).toBe(2);

      for (const { status } of await stuck) expect(status).toBe('rejected');
      await vi.waitFor(async () => expect(await busySessions('stuck_row_')).toBe(0), SOON);
    },
  );

  it.concurrent(
    'leave the app a connection while a table is locked, and leave none waiting',
    async (test) => {
      const { pool, enrollments } = open('stuck_table_');
      await enrollments.get('k');
      test.onTestFinished(await lockTable('stuck_table_enrollments'));

      const calls = many<unknown>((i) =>
        i % 2 ? enrollments.get(`k${i}`) : enrollments.replace(`k${i}`, null, '1'),
      );
      const stuck = Promise.allSettled(calls);
      await vi.waitFor(async () => expect(await busySessions('stuck_table_')).toBeGreaterThan(3), PATIENTLY);
      const firstToEnd = Promise.race([pool.query('SELECT 1').then(() => 'the app'), ...calls]).catch(
        () => 'a store',
      );
      expect(await firstToEnd).toBe('the app');

      for (const { status } of await stuck) expect(status).toBe('rejected');
      await vi.waitFor(async () => expect(await busySessions('stuck_table_')).toBe(0), SOON);
    },
  );

  it.concurrent(
    'open no more connections than the pool holds while calls for a stuck user keep coming',
    async (test) => {
      const { enrollments } = open('stuck_long_');
      await enrollments.replace('alice', null, '1');
      test.onTestFinished(await lockRows('stuck_long_'));

      const busy: number[] = [];
      for (const end = performance.now() + 4000; performance.now() < end; await sleep(50)) {
        void enrollments.replace('alice', '1', '2').catch(() => {});
        busy.push(await busySessions('stuck_long_'));
      }
      expect(Math.max(...busy)).toBeOneOf([1, 2]);
    },
  );
}
