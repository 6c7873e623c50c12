import { hasCode } from '../database-calls';
import { scanPages } from '../scan-pages';
import { EnrollmentStatements } from '../sql/statements';
import type { EnrollmentStore } from '../stores';
import { Database } from './database';
import type { MysqlPool, MysqlStoreOptions } from './options';
import { literal } from './pool';

/** Enrollments in MySQL or MariaDB. It makes its tables on first use. */
export class MysqlEnrollmentStore implements EnrollmentStore {
  private readonly database: Database;
  private readonly statements: EnrollmentStatements;

  constructor(pool: MysqlPool, options: MysqlStoreOptions = {}) {
    this.database = new Database('MysqlEnrollmentStore', pool, options);
    this.statements = new EnrollmentStatements(this.database.names.enrollments, literal);
  }

  async get(key: string): Promise<string | null> {
    const entries = await this.database.read(this.statements.select(key));
    return entries.get(key) ?? null;
  }

  async replace(key: string, expected: string | null, value: string | null): Promise<boolean> {
    // Whether an UPDATE that changes nothing counts as affecting its row depends on the pool's flags.
    if (expected === value) return (await this.get(key)) === expected;
    const sql = this.statements.replace(key, expected, value);
    return this.database.swap(key, [{ key, expected, value }], async (connection) => {
      try {
        return (await connection.run(sql)) === 1;
      } catch (error) {
        if (hasCode(error, 'ER_DUP_ENTRY')) return false;
        throw error;
      }
    });
  }

  scan(prefix: string): AsyncIterable<string> {
    return scanPages(prefix, (page) => this.database.read(this.statements.selectPage(page)));
  }

  async warnings(): Promise<string[]> {
    const setting = 'innodb_flush_log_at_trx_commit';
    const found = await this.database.read(`SELECT '${setting}', CAST(@@${setting} AS BINARY)`);
    const value = found.get(setting);
    if (value !== '0' && value !== '2') return [];
    return [`MySQL may lose enrollments in a crash: ${setting} is ${value}. Set it to 1.`];
  }
}
