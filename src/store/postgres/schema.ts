import { createVersionTable, migrationsFor } from './migrations';
import type { Names } from './names';
import { type Client, hasSqlState } from './pool';

const UNDEFINED_TABLE = '42P01';
const INSUFFICIENT_PRIVILEGE = '42501';

/** Brings the tables to this release's version if it may, and rejects unless they are then at that version. */
export async function prepareSchema(client: Client, names: Names, mayMigrate: boolean): Promise<void> {
  const needed = migrationsFor(names).length;
  // Looking first lets a role that cannot create tables use those that are there.
  let found = await versionOf(client, names);
  if (found < needed && mayMigrate) found = await migrate(client, names).catch(explainRefusal);
  if (found > needed) {
    throw new Error(
      `${names.version} is at version ${found}, but this release knows only version ${needed}; upgrade passport-symantec-vip`,
    );
  }
  if (found < needed) {
    throw new Error(
      `the tables are ${found === 0 ? 'missing' : `at version ${found}`}, and this release needs version ${needed}; run the SQL from postgresMigrations(), or drop the option migrate: false`,
    );
  }
}

async function versionOf(client: Client, names: Names): Promise<number> {
  try {
    const { rows } = await client.query<{ version: string | null }>(
      `SELECT max(version)::text AS version FROM ${names.version}`,
    );
    return Number(rows[0]?.version ?? 0);
  } catch (error) {
    if (hasSqlState(error, UNDEFINED_TABLE)) return 0;
    throw error;
  }
}

/** A failure needs no ROLLBACK: the connection is closed. */
async function migrate(client: Client, names: Names): Promise<number> {
  // Processes that start together take turns, and READ COMMITTED shows each what the one before it did.
  await client.query(`
    BEGIN ISOLATION LEVEL READ COMMITTED;
    SET LOCAL lock_timeout = '10s';
    SET LOCAL idle_in_transaction_session_timeout = '10s';
    SELECT pg_advisory_xact_lock(hashtext('passport-symantec-vip schema'));
    ${createVersionTable(names)}`);
  let version = await versionOf(client, names);
  for (const migration of migrationsFor(names).slice(version)) {
    await client.query(migration.sql);
    version = migration.version;
  }
  await client.query('COMMIT');
  return version;
}

function explainRefusal(error: unknown): never {
  if (!hasSqlState(error, INSUFFICIENT_PRIVILEGE)) throw error;
  throw new Error(
    'this role may not create or change the tables; grant it CREATE on the schema, or run the SQL from postgresMigrations() as a role that may',
  );
}
