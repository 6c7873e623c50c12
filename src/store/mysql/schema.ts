import { hasCode } from '../database-calls';
import type { Tables } from '../sql/tables';
import { ensureVersion, type Versions } from '../sql/versions';
import { migrationsFor } from './migrations';
import type { Connection } from './pool';

export async function prepareSchema(
  connection: Connection,
  names: Tables,
  mayMigrate: boolean,
): Promise<void> {
  try {
    await ensureVersion({
      versionTable: names.version,
      needed: migrationsFor(names).length,
      migrationsName: 'mysqlMigrations',
      versionsServed: () => versionsServed(connection, names),
      migrate: mayMigrate ? () => migrate(connection, names) : undefined,
    });
  } catch (error) {
    if (!hasCode(error, 'ER_TABLEACCESS_DENIED_ERROR')) throw error;
    throw new Error(
      'this user may not create or read the tables; grant it CREATE and SELECT, or run the SQL from mysqlMigrations() as a user who may',
      { cause: error },
    );
  }
}

async function versionsServed(connection: Connection, names: Tables): Promise<Versions> {
  try {
    const [row] = await connection.select(`SELECT MIN(version), MAX(version) FROM ${names.version}`);
    return { oldest: Number(row?.[0] ?? 0), newest: Number(row?.[1] ?? 0) };
  } catch (error) {
    if (hasCode(error, 'ER_NO_SUCH_TABLE')) return { oldest: 0, newest: 0 };
    throw error;
  }
}

/** MySQL cannot roll back a CREATE TABLE, so each statement is idempotent: safe after a failure, or concurrently. */
async function migrate(connection: Connection, names: Tables): Promise<Versions> {
  const { newest } = await versionsServed(connection, names);
  for (const { statements } of migrationsFor(names).slice(newest)) {
    for (const sql of statements) await connection.run(sql);
  }
  await connection.run('COMMIT');
  return versionsServed(connection, names);
}
