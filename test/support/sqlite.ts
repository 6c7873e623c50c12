import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { SqliteDatabase } from '../../src/sqlite';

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

/** The drivers that this version of Node has. */
export const SQLITE_DRIVERS = (Object.keys(openSqlite) as SqliteDriver[]).filter(
  (name) => name !== 'node:sqlite' || isBuiltin(name),
);

/** Stands in for a server: `url` is the path of a new file, which `stop` deletes. */
export async function startSqlite() {
  const dir = mkdtempSync(join(tmpdir(), 'vip-sqlite-'));
  return { url: join(dir, 'app.db'), stop: async () => rmSync(dir, { recursive: true, force: true }) };
}
