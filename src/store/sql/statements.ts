import type { PageRequest } from '../scan-pages';

/** The statements on the enrollments table that MySQL and SQLite share. Each has its own way to write a text. */
export class EnrollmentStatements {
  constructor(
    private readonly table: string,
    private readonly literal: (text: string) => string,
  ) {}

  select(key: string): string {
    return `SELECT entry_key, value FROM ${this.table} WHERE entry_key = ${this.literal(key)}`;
  }

  selectPage({ from, below, after, limit }: PageRequest): string {
    const { table, literal } = this;
    return `SELECT entry_key, value FROM ${table}
      WHERE entry_key >= ${literal(from)} AND entry_key < ${literal(below)} AND entry_key > ${literal(after)}
      ORDER BY entry_key LIMIT ${limit}`;
  }

  /** Changes one row if the entry is as expected. With `expected: null` it is an INSERT, which can meet a duplicate. */
  replace(key: string, expected: string | null, value: string | null): string {
    const { table, literal } = this;
    const isAsExpected = `entry_key = ${literal(key)} AND value = ${literal(expected ?? '')}`;
    if (value === null) return `DELETE FROM ${table} WHERE ${isAsExpected}`;
    if (expected !== null) return `UPDATE ${table} SET value = ${literal(value)} WHERE ${isAsExpected}`;
    return `INSERT INTO ${table} (entry_key, value) VALUES (${literal(key)}, ${literal(value)})`;
  }
}

/** Selects a group's unexpired challenges, in MySQL or SQLite. `now` is that database's SQL for the present time. */
export function selectLiveChallenges(
  { table, literal, now }: { table: string; literal: (text: string) => string; now: string },
  group: string,
  keys: readonly string[],
): string {
  return `SELECT entry_key, value FROM ${table}
    WHERE group_key = ${literal(group)} AND entry_key IN (${keys.map(literal).join()}) AND expires_at > ${now}`;
}
