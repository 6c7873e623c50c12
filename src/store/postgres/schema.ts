import { createVersionTable, migrationsFor } from './migrations';
import type { Names } from './names';
import { type Client, hasSqlState } from './pool';

const UNDEFINED_TABLE = '42P01';
const INSUFFICIENT_PRIVILEGE = '42501';

type Versions = Record<'oldest' | 'newest', number>;

/**
 * Brings the tables to this release's version if it may, and rejects unless they then serve that version.
 * Newer tables do, unless a migration has deleted its row from the version table.
 */
export async function prepareSchema(client: Client, names: Names, mayMigrate: boolean): Promise<void> {
  const needed = migrationsFor(names).length;
  // Looking first lets a role that cannot create tables use those that are there.
  let served = await versionsServed(client, names);
  if (served.newest < needed && mayMigrate) served = await migrate(client, names).catch(explainRefusal);
  const { oldest, newest } = served;
  if (oldest > needed) {
    throw new Error(
      `${names.version} is at version ${newest} and serves none below ${oldest}, but this release knows only version ${needed}; upgrade passport-symantec-vip`,
    );
  }
  if (newest < needed) {
    throw new Error(
      `the tables are ${newest === 0 ? 'missing' : `at version ${newest}`}, and this release needs version ${needed}; run the SQL from postgresMigrations(), or drop the option migrate: false`,
    );
  }
}

async function versionsServed(client: Client, names: Names): Promise<Versions> {
  try {
    const { rows } = await client.query<Record<keyof Versions, string | null>>(
      `SELECT min(version)::text AS oldest, max(version)::text AS newest FROM ${names.version}`,
    );
    return { oldest: Number(rows[0]?.oldest ?? 0), newest: Number(rows[0]?.newest ?? 0) };
  } catch (error) {
    if (hasSqlState(error, UNDEFINED_TABLE)) return { oldest: 0, newest: 0 };
    throw error;
  }
}

/** A failure needs no ROLLBACK: the connection is closed. */
async function migrate(client: Client, names: Names): Promise<Versions> {
  // Processes that start together take turns, and READ COMMITTED shows each what the one before it did.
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
  if (!hasSqlState(error, INSUFFICIENT_PRIVILEGE)) throw error;
  throw new Error(
    'this role may not create or change the tables; grant it CREATE on the schema, or run the SQL from postgresMigrations() as a role that may',
  );
}
