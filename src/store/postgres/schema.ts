import { hasCode } from '../database-calls';
import { ensureVersion, type Versions } from '../sql/versions';
import { createVersionTable, migrationsFor } from './migrations';
import type { Names } from './names';
import type { Client } from './pool';

const UNDEFINED_TABLE = '42P01';
const INSUFFICIENT_PRIVILEGE = '42501';

export function prepareSchema(client: Client, names: Names, mayMigrate: boolean): Promise<void> {
  return ensureVersion({
    versionTable: names.version,
    needed: migrationsFor(names).length,
    migrationsName: 'postgresMigrations',
    versionsServed: () => versionsServed(client, names),
    migrate: mayMigrate ? () => migrate(client, names).catch(explainRefusal) : undefined,
  });
}

async function versionsServed(client: Client, names: Names): Promise<Versions> {
  try {
    const { rows } = await client.query<Record<keyof Versions, string | null>>(
      `SELECT min(version)::text AS oldest, max(version)::text AS newest FROM ${names.version}`,
    );
    return { oldest: Number(rows[0]?.oldest ?? 0), newest: Number(rows[0]?.newest ?? 0) };
  } catch (error) {
    if (hasCode(error, UNDEFINED_TABLE)) return { oldest: 0, newest: 0 };
    throw error;
  }
}

/** A failure needs no ROLLBACK: the connection is closed. */
async function migrate(client: Client, names: Names): Promise<Versions> {
  // An advisory lock serializes concurrent migrations, and READ COMMITTED shows each the previous holder's work.
  await client.query(`
    BEGIN ISOLATION LEVEL READ COMMITTED;
    SET LOCAL lock_timeout = '10s';
    SET LOCAL idle_in_transaction_session_timeout = '10s';
    SELECT pg_advisory_xact_lock(hashtext('passport-symantec-vip schema'));
    ${createVersionTable(names)}`);
  const { newest } = await versionsServed(client, names);
  for (const { sql } of migrationsFor(names).slice(newest)) await client.query(sql);
  await client.query('COMMIT');
  return versionsServed(client, names);
}

function explainRefusal(error: unknown): never {
  if (!hasCode(error, INSUFFICIENT_PRIVILEGE)) throw error;
  throw new Error(
    'this role may not create or change the tables; grant it CREATE on the schema, or run the SQL from postgresMigrations() as a role that may',
  );
}
