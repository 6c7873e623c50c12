import { aNamePrefix, checkStoreOptions } from '../options';
import { type Tables, tablesFrom } from '../sql/tables';
import type { MysqlTableOptions } from './options';

export interface MysqlMigration {
  version: number;
  /** To run one by one, in order. Each is idempotent, and the last records the version. */
  statements: string[];
}

/** The SQL behind both stores, oldest first, for teams that run their own migrations. Releases only add to it. */
export function mysqlMigrations(options: MysqlTableOptions = {}): MysqlMigration[] {
  checkStoreOptions('mysqlMigrations', options, { prefix: aNamePrefix });
  return migrationsFor(tablesFrom(options));
}

/** @internal A migration that breaks an older release must delete that version's row, and all before it. */
export function migrationsFor(names: Tables): MysqlMigration[] {
  return [{ version: 1, statements: firstVersion(names) }];
}

/** Columns are binary, since collations ignore case, accents or trailing spaces, and some character sets lack emoji. */
function firstVersion(names: Tables): string[] {
  return [
    `CREATE TABLE IF NOT EXISTS ${names.version} (version INT PRIMARY KEY) ENGINE = InnoDB`,
    `CREATE TABLE IF NOT EXISTS ${names.enrollments} (
  entry_key VARBINARY(100) PRIMARY KEY,
  value MEDIUMBLOB NOT NULL
) ENGINE = InnoDB`,
    `CREATE TABLE IF NOT EXISTS ${names.challenges} (
  group_key VARBINARY(100),
  entry_key VARBINARY(100),
  value MEDIUMBLOB NOT NULL,
  expires_at DATETIME(3) NOT NULL,
  PRIMARY KEY (group_key, entry_key),
  INDEX (expires_at)
) ENGINE = InnoDB`,
    `INSERT IGNORE INTO ${names.version} (version) VALUES (1)`,
  ];
}
