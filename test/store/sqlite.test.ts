import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect, promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it, type TestContext, vi } from 'vitest';
import { sqliteStore } from '../../src/sqlite';
import { hasSqlite, openSqlite, SQLITE_DRIVERS, type SqliteDriver, startSqlite } from '../support/sqlite';
import { change, keepsTheContract, PATIENTLY } from './contract';
import { inTurn } from './several';

const FIRST_VERSION = readFileSync(join(__dirname, 'fixtures/sqlite-1.sql'), 'utf8');

/** A new file with the app's own table. `connect` opens another connection to it. */
async function openFile(driver: SqliteDriver, { onTestFinished }: TestContext, setUp = '') {
  const file = await startSqlite();
  onTestFinished(file.stop);
  async function connect() {
    const app = openSqlite[driver](file.url);
    onTestFinished(async () => void (await app.close().catch(() => {})));
    await app.exec('PRAGMA synchronous = OFF; PRAGMA busy_timeout = 45000');
    return { ...app, ...sqliteStore(app.db) };
  }
  const app = await connect();
  await app.exec(`${setUp}; CREATE TABLE orders (id INTEGER PRIMARY KEY)`);
  return { ...app, connect };
}

describe.skipIf(!hasSqlite)('sqliteStore', () => {
  it.each([[undefined], ['app.db'], [{ query() {} }]])('refuses non-database %#', (db: any) => {
    expect(() => sqliteStore(db)).toThrow(/^sqliteStore takes an open database/);
  });

  it('says how to unwrap a database of the package sqlite', () => {
    const wrapper = { exec() {}, prepare() {}, all() {}, serialize() {}, getDatabaseInstance() {} };
    expect(() => sqliteStore(wrapper)).toThrow(/pass db.getDatabaseInstance\(\)/);
  });

  it('refuses an unknown option', () => {
    expect(() => sqliteStore({} as any, { table: 'vip' } as any)).toThrow(/no option "table"/);
  });
});

describe.each(SQLITE_DRIVERS)('on %s, with two connections to one file,', (driver) => {
  let stores: ReturnType<typeof sqliteStore>[];
  let close: () => Promise<void>;
  beforeAll(async () => {
    const file = await startSqlite();
    const apps = [openSqlite[driver](file.url), openSqlite[driver](file.url)];
    await apps[0].exec('PRAGMA journal_mode = WAL');
    for (const app of apps) await app.exec('PRAGMA synchronous = OFF');
    stores = apps.map(({ db }) => sqliteStore(db, { sweepSeconds: 0.5 }));
    close = () => Promise.all(apps.map((app) => app.close())).then(file.stop);
  });
  afterAll(() => close());
  keepsTheContract(
    () => inTurn(stores.map(({ challenges }) => challenges)),
    () => inTurn(stores.map(({ enrollments }) => enrollments)),
  );
});

describe.concurrent.each(SQLITE_DRIVERS)('the stores on %s', (driver) => {
  it("fail, and say why, while the app's transaction stays open", async (test) => {
    const { exec, column, enrollments } = await openFile(driver, test, FIRST_VERSION);
    await enrollments.get('k');
    await exec('BEGIN; INSERT INTO orders VALUES (1)');
    const calls = [enrollments.get('k'), enrollments.replace('k', null, '1')];
    await Promise.all(
      calls.map((call) => expect(call).rejects.toThrow(/^SQLite: the app kept a transaction/)),
    );
    await exec('COMMIT');
    expect(await column('SELECT id FROM orders')).toEqual([1]);
    expect(await enrollments.get('k')).toBeNull();
  });

  it("give up on another connection's lock, and leave the app's timeout as it was", async (test) => {
    const { column, connect, enrollments } = await openFile(driver, test);
    const other = await connect();
    await other.exec('BEGIN EXCLUSIVE');
    await expect(enrollments.replace('k', null, '1')).rejects.toThrow(/^SQLite: another connection kept/);
    expect(await column('PRAGMA busy_timeout')).toEqual([45_000]);
    await other.exec('COMMIT');
    expect(await enrollments.replace('k', null, '2')).toBe(true);
    expect(await column('PRAGMA busy_timeout')).toEqual([45_000]);
  });

  it("go on reading, as the app does, while a write waits for another connection's lock", async (test) => {
    const { column, connect, enrollments } = await openFile(driver, test, 'PRAGMA journal_mode = WAL');
    await enrollments.replace('k', null, '1');
    const other = await connect();
    await other.exec('BEGIN IMMEDIATE');
    const replaced = enrollments.replace('k', '1', '2');
    await sleep(50);
    expect([await enrollments.get('k'), await column('SELECT id FROM orders')]).toEqual(['1', []]);
    await other.exec('COMMIT');
    expect(await replaced).toBe(true);
  });

  it("keep their writes when the app rolls back, and the app's when a swap loses", async (test) => {
    const { exec, column, challenges, enrollments } = await openFile(driver, test, FIRST_VERSION);
    await enrollments.get('k');
    await exec('BEGIN; INSERT INTO orders VALUES (1)');
    const replaced = enrollments.replace('k', null, '1');
    await sleep(50);
    await exec('ROLLBACK; BEGIN; INSERT INTO orders VALUES (2)');
    const swapped = challenges.swap('g', [change('k', 'other', '1')]);
    await sleep(50);
    await exec('COMMIT');
    expect([await replaced, await swapped, await enrollments.get('k')]).toEqual([true, false, '1']);
    expect(await column('SELECT id FROM orders')).toEqual([2]);
  });

  it("leave the app's last row id, and a timeout that it sets meanwhile", async (test) => {
    const { exec, column, challenges, enrollments } = await openFile(driver, test);
    await exec('INSERT INTO orders VALUES (77)');
    await enrollments.replace('k', null, '1');
    const read = challenges.read('g', ['k']);
    for (let ticks = 0; ticks < 20; ticks++) await null;
    await Promise.all([exec('PRAGMA busy_timeout = 1234'), read]);
    expect(await column('SELECT last_insert_rowid()')).toEqual([77]);
    expect(await column('PRAGMA busy_timeout')).toEqual([1234]);
  });

  it('make their tables once when many start together', async (test) => {
    const { connect } = await openFile(driver, test);
    const all = await Promise.all([1, 2, 3, 4].map(connect));
    const results = await Promise.all(all.map(({ enrollments }) => enrollments.replace('k', null, '1')));
    expect(results.filter(Boolean)).toHaveLength(1);
  });

  it('open a file as the first version left it, and make the same tables', async (test) => {
    const [old, fresh] = [await openFile(driver, test, FIRST_VERSION), await openFile(driver, test)];
    expect(await old.enrollments.get('user:a')).toBe('"Zoë"');
    expect(await old.challenges.read('a', ['live', 'old', 'gone'])).toEqual(['3', null, null]);
    await fresh.enrollments.get('k');
    const schema = 'SELECT sql FROM sqlite_master ORDER BY name';
    expect(await fresh.column(schema)).toEqual(await old.column(schema));
  });

  it('use newer tables, until this version is withdrawn', async (test) => {
    const newer = `${FIRST_VERSION} ALTER TABLE vip_challenges ADD note; INSERT INTO vip_schema_version VALUES (2)`;
    const { exec, connect, challenges } = await openFile(driver, test, newer);
    expect(await challenges.swap('a', [change('live', '3', '4')])).toBe(true);
    await exec('DELETE FROM vip_schema_version WHERE version = 1');
    await expect((await connect()).enrollments.get('k')).rejects.toThrow(/none below 2.*upgrade/);
  });

  it('delete expired rows, and only those', async (test) => {
    const { db, exec, column } = await openFile(driver, test);
    await sqliteStore(db, { prefix: 'swept_', sweepSeconds: 0.05 }).challenges.swap('g', [
      change('live', null, '1'),
    ]);
    await exec(`WITH n (i) AS (SELECT 1 UNION SELECT i + 1 FROM n WHERE i < 1200)
      INSERT INTO swept_challenges SELECT 'g', i, '1', 1 FROM n`);
    await vi.waitFor(
      async () => expect(await column('SELECT entry_key FROM swept_challenges')).toEqual(['live']),
      PATIENTLY,
    );
  });

  it('reject, with no value in the error, when they cannot write or the database is closed', async (test) => {
    const { exec, close, enrollments } = await openFile(driver, test, FIRST_VERSION);
    await exec('PRAGMA query_only = ON');
    const error = await enrollments.replace('k', null, '"alice@example.com"').catch((error) => error);
    expect(error.message).toMatch(/^SQLite: .*readonly/);
    expect(inspect(error, { depth: null, showHidden: true })).not.toContain('alice');
    await close();
    await expect(enrollments.get('k')).rejects.toThrow(/^SQLite: .*(not open|closed)/);
  });

  it('warn when enrollments may not last', async (test) => {
    const { exec, enrollments } = await openFile(driver, test, 'PRAGMA journal_mode = MEMORY');
    expect((await enrollments.warnings!()).join()).toMatch(/journal_mode is memory.*synchronous is off/);
    await exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL');
    expect(await enrollments.warnings!()).toEqual([]);

    const memory = openSqlite[driver](':memory:');
    expect(await sqliteStore(memory.db).enrollments.warnings!()).toEqual([
      expect.stringContaining('in memory'),
    ]);
    await memory.close();
  });
});

describe.skipIf(!hasSqlite)("the stores, beside the app's own statements,", () => {
  it("on sqlite3 never write inside the app's transactions", async (test) => {
    const { db, column, enrollments } = await openFile('sqlite3', test, FIRST_VERSION);
    const statements: any[] = ['BEGIN', 'INSERT INTO orders VALUES (NULL)', 'ROLLBACK'].map((sql) =>
      db.prepare(sql),
    );
    const writes = Promise.all(Array.from({ length: 40 }, (_, i) => enrollments.replace(`k${i}`, null, '1')));
    for (let round = 0; round < 40; round++) {
      for (const statement of statements) await promisify(statement.run.bind(statement))();
      await sleep(1);
    }
    for (const statement of statements) statement.finalize();
    expect(await writes).not.toContain(false);
    expect(await column("SELECT count(*) FROM vip_enrollments WHERE value = '1'")).toEqual([40]);
    expect(await column('SELECT id FROM orders')).toEqual([]);
  });

  it("on sqlite3 get a turn while the app's queries overlap without a pause", async (test) => {
    const { column, enrollments } = await openFile('sqlite3', test, FIRST_VERSION);
    let isBusy = true;
    const count =
      'WITH n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 3000) SELECT count(*) FROM n';
    const load = Array.from({ length: 6 }, async () => {
      while (isBusy) await column(count);
    });
    const replaced = await enrollments.replace('k', null, '1').catch((error) => error);
    isBusy = false;
    await Promise.all(load);
    expect(replaced).toBe(true);
  });

  it('on sqlite3 wait for a write that is half done', async (test) => {
    const { db, connect, enrollments } = await openFile('sqlite3', test, FIRST_VERSION);
    await enrollments.get('k');
    const statement: any = db.prepare('INSERT INTO orders VALUES (1) RETURNING id');
    await promisify(statement.get.bind(statement))();
    const replaced = enrollments.replace('k', null, '1');
    await sleep(50);
    statement.finalize();
    expect(await replaced).toBe(true);
    expect(await (await connect()).column('SELECT id FROM orders')).toEqual([1]);
  });

  it('on better-sqlite3 wait for an open iterator', async (test) => {
    const { db, enrollments } = await openFile('better-sqlite3', test, FIRST_VERSION);
    const rows = (db.prepare('SELECT 1') as any).iterate();
    rows.next();
    const replaced = enrollments.replace('k', null, '1');
    await sleep(50);
    rows.return();
    expect(await replaced).toBe(true);
  });
});
