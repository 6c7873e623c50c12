import { checkStoreOptions } from '../options';
import { type Names, namesFrom, TABLE_OPTIONS } from './names';
import type { PostgresTableOptions } from './options';

export interface PostgresMigration {
  version: number;
  /** Several statements, to run in one transaction. They record the version too. */
  sql: string;
}

/** The SQL behind both stores, oldest first, for teams that run their own migrations. Releases only add to it. */
export function postgresMigrations(options: PostgresTableOptions = {}): PostgresMigration[] {
  checkStoreOptions('postgresMigrations', options, TABLE_OPTIONS);
  return migrationsFor(namesFrom(options));
}

/** @internal A migration that breaks an older release must delete that version's row, and all before it. */
export function migrationsFor(names: Names): PostgresMigration[] {
  return [{ version: 1, sql: firstVersion(names) }];
}

/** @internal */
export function createVersionTable(names: Names): string {
  return `CREATE TABLE IF NOT EXISTS ${names.version} (version integer PRIMARY KEY);`;
}

function firstVersion(names: Names): string {
  const lockGroup = "PERFORM pg_advisory_xact_lock(hashtext('passport-symantec-vip'), hashtext(in_group));";
  return `${createVersionTable(names)}

CREATE TABLE ${names.enrollments} (
  key text COLLATE "C" PRIMARY KEY,
  value text NOT NULL
);

CREATE TABLE ${names.challenges} (
  group_key text COLLATE "C",
  key text COLLATE "C",
  value text NOT NULL,
  expires_at timestamptz NOT NULL,
  PRIMARY KEY (group_key, key)
);
CREATE INDEX ON ${names.challenges} (expires_at);

CREATE FUNCTION ${names.swap}(in_group text, keys text[], expected text[], new_values text[], ttl_ms bigint[])
RETURNS boolean LANGUAGE plpgsql SET lock_timeout = '2s' AS $$
DECLARE
  held text;
BEGIN
  -- One lock for the whole group covers absent rows too, and leaves no order to deadlock over.
  ${lockGroup}
  FOR i IN 1 .. cardinality(keys) LOOP
    SELECT value INTO held FROM ${names.challenges}
      WHERE group_key = in_group AND key = keys[i] AND expires_at > clock_timestamp() FOR UPDATE;
    IF held IS DISTINCT FROM expected[i] THEN RETURN false; END IF;
  END LOOP;
  FOR i IN 1 .. cardinality(keys) LOOP
    -- Also for a row that must stay absent: under REPEATABLE READ only a write notices a rival's new row.
    IF new_values[i] IS NOT NULL OR expected[i] IS NULL THEN
      INSERT INTO ${names.challenges} (group_key, key, value, expires_at)
        VALUES (in_group, keys[i], coalesce(new_values[i], ''), clock_timestamp() + ttl_ms[i] * interval '1 ms')
        ON CONFLICT (group_key, key) DO UPDATE SET value = excluded.value, expires_at = excluded.expires_at;
    END IF;
    IF new_values[i] IS NULL THEN
      DELETE FROM ${names.challenges} WHERE group_key = in_group AND key = keys[i];
    END IF;
  END LOOP;
  RETURN true;
END $$;

CREATE FUNCTION ${names.clear}(in_group text)
RETURNS void LANGUAGE plpgsql SET lock_timeout = '2s' AS $$
BEGIN
  ${lockGroup}
  DELETE FROM ${names.challenges} WHERE group_key = in_group;
END $$;

INSERT INTO ${names.version} (version) VALUES (1);
`;
}
