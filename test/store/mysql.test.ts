import { inspect } from 'node:util';
import { createPool as createCallbackPool } from 'mysql2';
import { createPool, type Pool, type PoolOptions } from 'mysql2/promise';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  MysqlChallengeStore,
  MysqlEnrollmentStore,
  mysqlMigrations,
  type MysqlPool,
  mysqlStore,
} from '../../src/mysql';
import { hasMysql, startMysql } from '../support/mysql';
import type { TestServer } from '../support/server-process';
import { change, keepsTheContract, PATIENTLY } from './contract';
import { several } from './several';
import { servesAnApp } from './in-an-app';
import { outlivesOutages } from './outages';
import { outlivesStuckLocks } from './stuck-locks';

const numbers = (count: number) => Array.from({ length: count }, (_, index) => index);

it('the MySQL stores refuse what is not a pool', () => {
  expect(() => new MysqlEnrollmentStore({ query() {} } as any)).toThrow(/takes a pool from mysql2/);
  expect(() => mysqlStore({ query() {} } as any)).toThrow(
    /^mysqlStore takes a pool from mysql2, as in mysqlStore\(/,
  );
});

describe.skipIf(!hasMysql)('the MySQL stores', () => {
  let server: TestServer;
  let admin: Pool;
  beforeAll(async () => {
    server = await startMysql();
    admin = createPool(server.url);
  });
  afterAll(async () => {
    await admin?.end().catch(() => {});
    await server?.stop();
  });

  function open(options = {}, config: PoolOptions = {}) {
    const pool = createPool({ uri: server.url, ...config });
    onTestFinished(() => pool.end().catch(() => {}));
    return { pool, ...mysqlStore(pool, options) };
  }
  const column = async (sql: string) =>
    ((await admin.query({ sql, rowsAsArray: true }))[0] as unknown[][]).flat().map(String);

  describe.each(['a promise pool', 'a callback pool with odd settings'])('on %s', (name) => {
    let pool: MysqlPool & { end(): unknown };
    beforeAll(() => {
      if (name === 'a promise pool') return void (pool = createPool(server.url));
      const odd = { charset: 'latin1', flags: ['-FOUND_ROWS'], nestTables: true, namedPlaceholders: true };
      pool = createCallbackPool({ uri: server.url, ...odd, typeCast: () => 'cast' }).on(
        'connection',
        (connection) => {
          connection.query(
            `SET time_zone = '+0${connection.threadId % 9}:00', sql_mode = 'ANSI,NO_BACKSLASH_ESCAPES'`,
          );
          connection.query('SET SESSION TRANSACTION ISOLATION LEVEL SERIALIZABLE');
        },
      );
    });
    afterAll(() => pool.end());
    keepsTheContract(
      () => several(() => new MysqlChallengeStore(pool, { sweepSeconds: 0.5 })),
      () => several(() => new MysqlEnrollmentStore(pool)),
    );
  });

  it('make their tables once when many start together', async () => {
    const all = Array.from({ length: 6 }, () => open({ prefix: 'many_' }));
    const results = await Promise.all(all.map(({ enrollments }) => enrollments.replace('k', null, '1')));
    expect(results.filter(Boolean)).toHaveLength(1);
  });

  it("use the team's tables, also newer ones, until this version is withdrawn", async () => {
    const options = { prefix: 'own_', migrate: false };
    const { enrollments } = open(options);
    await expect(enrollments.get('k')).rejects.toThrow(/tables are missing.*mysqlMigrations/);
    for (const sql of mysqlMigrations({ prefix: 'own_' })[0].statements) await admin.query(sql);
    await admin.query('ALTER TABLE own_enrollments ADD COLUMN note TEXT');
    await admin.query('INSERT INTO own_schema_version VALUES (2)');
    await admin.query("INSERT INTO own_enrollments VALUES ('k', '1', 'kept')");
    expect(await enrollments.replace('k', '1', '2')).toBe(true);
    expect(await column('SELECT value, note FROM own_enrollments')).toEqual(['2', 'kept']);

    await admin.query('DELETE FROM own_schema_version WHERE version = 1');
    await expect(open(options).enrollments.get('k')).rejects.toThrow(/none below 2.*upgrade/);
  });

  it('delete expired rows, and only those', async () => {
    await open({ prefix: 'swept_', sweepSeconds: 0.05 }).challenges.swap('g', [change('live', null, '1')]);
    await admin.query(
      `INSERT INTO swept_challenges VALUES ${numbers(1200).map((n) => `('g', ${n}, '1', UTC_TIMESTAMP())`)}`,
    );
    const keys = "SELECT entry_key FROM swept_challenges WHERE entry_key <> '#'";
    await vi.waitFor(async () => expect(await column(keys)).toEqual(['live']), PATIENTLY);
  });

  it('try a swap again after a deadlock', async () => {
    const { challenges } = open({ prefix: 'locked_' });
    await challenges.swap('g', [change('k', null, '1')]);
    const rival = await admin.getConnection();
    onTestFinished(() => rival.destroy());
    await rival.query('START TRANSACTION');
    // The server undoes the smaller transaction.
    await rival.query(
      `INSERT INTO locked_challenges VALUES ${numbers(50).map((n) => `('z', ${n}, '1', NOW())`)}`,
    );
    await rival.query("SELECT 1 FROM locked_challenges WHERE group_key = 'g' AND entry_key = 'k' FOR UPDATE");
    const swapped = challenges.swap('g', [change('k', '1', '2')]);
    const waits = "SHOW STATUS LIKE 'Innodb_row_lock_current_waits'";
    await vi.waitFor(async () => expect((await column(waits))[1]).toBe('1'), PATIENTLY);
    await rival.query("SELECT 1 FROM locked_challenges WHERE group_key = 'g' AND entry_key = '#' FOR UPDATE");
    await rival.query('ROLLBACK');
    expect(await swapped).toBe(true);
  });

  /** A pool that asks `rewrite` what to send in place of each statement. It closes no connection by itself. */
  function rewriting(pool: Pool, rewrite: (sql: string) => string | Promise<string>): MysqlPool {
    async function getConnection() {
      const connection = await pool.getConnection();
      return {
        query: async (options: { sql: string }) =>
          connection.query({ ...options, sql: await rewrite(options.sql) }),
        release: () => connection.release(),
        destroy() {},
      };
    }
    return { pool: pool.pool, getConnection } as MysqlPool;
  }

  it('let one racer win when the snapshot begins with the transaction, as on TiDB', async () => {
    const pool = rewriting(open().pool, (sql) =>
      sql.replace('START TRANSACTION', '$& WITH CONSISTENT SNAPSHOT'),
    );
    const racers = numbers(8).map(() => new MysqlChallengeStore(pool, { prefix: 'snapshot_' }));
    await Promise.all(racers.map((store) => store.read('g', ['k'])));
    for (const [expected, value] of [
      [null, '1'],
      ['1', '2'],
      ['2', null],
    ]) {
      const results = await Promise.all(
        racers.map((store) => store.swap('g', [change('k', expected, value)])),
      );
      expect(results.filter(Boolean)).toHaveLength(1);
    }
  });

  it("give a connection back with the app's own timeouts", async () => {
    const { pool, challenges } = open({}, { connectionLimit: 1 });
    await pool.query('SET innodb_lock_wait_timeout = 41, lock_wait_timeout = 42, wait_timeout = 43');
    await challenges.swap('timeouts', [change('k', null, '1')]);
    await challenges.read('timeouts', ['k']);
    const sql = 'SELECT @@innodb_lock_wait_timeout, @@lock_wait_timeout, @@wait_timeout';
    expect((await pool.query({ sql, rowsAsArray: true }))[0]).toEqual([[41, 42, 43]]);
  });

  describe('under a lock that is not released', () => {
    const pools: Pool[] = [];
    afterAll(() => Promise.allSettled(pools.map((pool) => pool.end())));

    function openShared(prefix: string) {
      const pool = createPool({ uri: server.url, connectionLimit: 5 });
      pools.push(pool);
      return { pool, ...mysqlStore(pool, { prefix }) };
    }

    async function hold(...statements: string[]) {
      const connection = await admin.getConnection();
      for (const sql of statements) await connection.query(sql);
      return () => connection.destroy();
    }

    outlivesStuckLocks({
      open: openShared,
      lockRows: (prefix) =>
        hold(
          'SET TRANSACTION ISOLATION LEVEL READ COMMITTED',
          'START TRANSACTION',
          `SELECT * FROM ${prefix}enrollments FOR UPDATE`,
          `SELECT * FROM ${prefix}challenges FOR UPDATE`,
        ),
      lockTable: (table) => hold(`LOCK TABLES ${table} WRITE`),
      busySessions: async (prefix) =>
        (
          await column(
            `SELECT id FROM information_schema.processlist WHERE info LIKE '%${prefix}%' AND id <> CONNECTION_ID() AND info NOT LIKE '%processlist%'`,
          )
        ).length,
    });

    it.concurrent(
      'hold up no other user when a COMMIT never arrives, and free its user in the end',
      async () => {
        const { pool, challenges } = openShared('no_commit_');
        await challenges.read('a', ['k']);
        let isHeld = false;
        const cutOff = rewriting(pool, (sql) =>
          sql === 'COMMIT' ? new Promise(() => (isHeld = true)) : sql,
        );
        const lost = new MysqlChallengeStore(cutOff, { prefix: 'no_commit_' }).swap('b', [
          change('k', null, '1'),
        ]);
        const hasFailed = expect(lost).rejects.toThrow(/no answer/);
        await vi.waitUntil(() => isHeld, PATIENTLY);

        for (const group of ['a', 'c'])
          expect(await challenges.swap(group, [change('k', null, '1')])).toBe(true);
        await hasFailed;
        expect(await vi.waitFor(() => challenges.swap('b', [change('k', null, '2')]), PATIENTLY)).toBe(true);
      },
    );
  });

  it('keep values out of errors', async () => {
    const { enrollments } = open({ prefix: 'narrow_' });
    await enrollments.get('k');
    await admin.query('ALTER TABLE narrow_enrollments MODIFY value INT');
    const error = await enrollments.replace('k', null, '"alice@example.com"').catch((error) => error);
    expect(error.message).toMatch(/^MySQL: /);
    expect(inspect(error, { depth: null, showHidden: true })).not.toMatch(/alice|616c696365/);
  });

  it('warn when a commit may not last, and refuse reads that may be stale', async () => {
    const { pool, enrollments } = open({}, { connectionLimit: 1 });
    expect(await enrollments.warnings!()).toEqual([]);
    onTestFinished(
      async () =>
        void (await admin.query('SET GLOBAL read_only = 0, GLOBAL innodb_flush_log_at_trx_commit = 1')),
    );
    await admin.query('SET GLOBAL innodb_flush_log_at_trx_commit = 2');
    expect(await enrollments.warnings!()).toEqual([expect.stringContaining('trx_commit is 2')]);
    await pool.query('SET autocommit = 0');
    await expect(enrollments.get('k')).rejects.toThrow(/autocommit is off/);
    await admin.query('SET GLOBAL read_only = 1');
    await expect(enrollments.get('k')).rejects.toThrow(/read-only/);
  });

  outlivesOutages('MySQL', () => server, open);
  servesAnApp(() => server, open);
});
