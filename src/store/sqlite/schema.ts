import type { Tables } from '../sql/tables';
import { ensureVersion, type Versions } from '../sql/versions';
import type { Driver } from './drivers';

type Connection = Pick<Driver, 'select' | 'change'>;

/**
 * The statements of each version, oldest first. Releases only add to it. Each statement is idempotent, so it is
 * safe after a failure, or in two processes at once. WITHOUT ROWID leaves the app's last_insert_rowid() alone.
 */
function migrationsFor(tables: Tables): string[][] {
  return [
    [
      `CREATE TABLE IF NOT EXISTS ${tables.version} (version INTEGER PRIMARY KEY) WITHOUT ROWID`,
      `CREATE TABLE IF NOT EXISTS ${tables.enrollments} (
  entry_key TEXT PRIMARY KEY,
  value TEXT NOT NULL
) WITHOUT ROWID`,
      `CREATE TABLE IF NOT EXISTS ${tables.challenges} (
  group_key TEXT,
  entry_key TEXT,
  value TEXT NOT NULL,
  expires_at INTEGER NOT NULL,
  PRIMARY KEY (group_key, entry_key)
) WITHOUT ROWID`,
      `CREATE INDEX IF NOT EXISTS ${tables.challenges}_expiry ON ${tables.challenges} (expires_at)`,
      `INSERT OR IGNORE INTO ${tables.version} (version) VALUES (1)`,
    ],
  ];
}

export function prepareSchema(tables: Tables, connection: Connection): Promise<void> {
  const migrations = migrationsFor(tables);
  return ensureVersion({
    versionTable: tables.version,
    needed: migrations.length,
    versionsServed: () => versionsServed(tables, connection),
    async migrate() {
      const { newest } = await versionsServed(tables, connection);
      for (const sql of migrations.slice(newest).flat()) await connection.change(sql);
      return versionsServed(tables, connection);
    },
  });
}

async function versionsServed(tables: Tables, connection: Connection): Promise<Versions> {
  try {
    const [row] = await connection.select(
      `SELECT min(version) AS oldest, max(version) AS newest FROM ${tables.version}`,
    );
    return { oldest: Number(row?.oldest ?? 0), newest: Number(row?.newest ?? 0) };
  } catch (error) {
    if (String(error).includes('no such table')) return { oldest: 0, newest: 0 };
    throw error;
  }
}
