import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { SqliteDatabase } from '../../src/sqlite';
import { isInstalled } from './server-process';

// Each driver is loaded on first use: better-sqlite3 loads only in the version of Node that built it.
const load = createRequire(__filename);

/** An app's connection, with the same methods whatever the driver. */
export interface TestSqlite {
  db: SqliteDatabase;
  exec(sql: string): Promise<unknown>;
  /** Every value of every row. */
  column(sql: string): Promise<unknown[]>;
  close(): Promise<unknown>;
}

const valuesIn = (rows: object[]) => rows.flatMap((row) => Object.values(row));

const synchronous = (db: any): TestSqlite => ({
  db,
  exec: async (sql) => db.exec(sql),
  column: async (sql) => valuesIn(db.prepare(sql).all()),
  close: async () => db.close(),
});

const withCallbacks = (db: any): TestSqlite => ({
  db,
  exec: promisify(db.exec.bind(db)),
  column: (sql) => promisify(db.all.bind(db))(sql).then(valuesIn),
  close: promisify(db.close.bind(db)),
});

export const openSqlite = {
  'better-sqlite3': (file: string) => synchronous(new (load('better-sqlite3'))(file)),
  sqlite3: (file: string) => withCallbacks(new (load('sqlite3').Database)(file)),
  'node:sqlite': (file: string) => synchronous(new (load('node:sqlite').DatabaseSync)(file)),
};

export type SqliteDriver = keyof typeof openSqlite;

/** Whether scripts/build-drivers.mjs has built the native drivers. It cannot on a machine that has no compiler. */
export const hasSqlite =
  ['better-sqlite3/build/Release/better_sqlite3.node', 'sqlite3/build/Release/node_sqlite3.node'].every(
    (file) => existsSync(`node_modules/${file}`),
  ) || isInstalled(undefined, 'A build of the SQLite drivers', 'python3 make g++');

/** The drivers that this machine and this version of Node have. */
export const SQLITE_DRIVERS = (Object.keys(openSqlite) as SqliteDriver[]).filter((name) =>
  name === 'node:sqlite' ? isBuiltin(name) : hasSqlite,
);

/** Stands in for a server: `url` is the path of a new file, which `stop` deletes. */
export async function startSqlite() {
  const dir = mkdtempSync(join(tmpdir(), 'vip-sqlite-'));
  return { url: join(dir, 'app.db'), stop: async () => rmSync(dir, { recursive: true, force: true }) };
}
