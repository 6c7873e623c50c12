import { scanPages } from '../scan-pages';
import { EnrollmentStatements } from '../sql/statements';
import type { EnrollmentStore } from '../stores';
import type { Database } from './database';
import { literal } from './drivers';

export class SqliteEnrollmentStore implements EnrollmentStore {
  private readonly statements: EnrollmentStatements;

  constructor(private readonly database: Database) {
    this.statements = new EnrollmentStatements(database.tables.enrollments, literal);
  }

  async get(key: string): Promise<string | null> {
    const entries = await this.database.read(this.statements.select(key));
    return entries.get(key) ?? null;
  }

  async replace(key: string, expected: string | null, value: string | null): Promise<boolean> {
    if (expected === value) return (await this.get(key)) === expected;
    const sql = this.statements.replace(key, expected, value);
    return this.database.change(expected === null ? `${sql} ON CONFLICT DO NOTHING` : sql);
  }

  scan(prefix: string): AsyncIterable<string> {
    return scanPages(prefix, (page) => this.database.read(this.statements.selectPage(page)));
  }

  async warnings(): Promise<string[]> {
    const databases = await this.database.select('PRAGMA database_list');
    if (!databases.find(({ name }) => name === 'main')?.file) {
      return [
        'SQLite will lose all enrollments when the process ends: the database is in memory or temporary. Open a file.',
      ];
    }
    const [journal] = await this.database.select('PRAGMA journal_mode');
    const [sync] = await this.database.select('PRAGMA synchronous');
    const mode = String(journal?.journal_mode);
    const warnings = [];
    if (mode === 'off' || mode === 'memory') {
      warnings.push(`SQLite may lose enrollments in a crash: journal_mode is ${mode}. Set it to WAL.`);
    }
    if (Number(sync?.synchronous) === 0) {
      warnings.push('SQLite may lose enrollments in a power cut: synchronous is off. Set it to FULL.');
    }
    return warnings;
  }
}
