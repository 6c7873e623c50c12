import type { PostgresTableOptions } from './options';

/** The names of our tables and functions, ready to go into SQL. */
export type Names = Record<'version' | 'enrollments' | 'challenges' | 'swap' | 'clear', string>;

export function namesFrom(owner: string, { prefix = 'vip_', schema }: PostgresTableOptions): Names {
  // PostgreSQL cuts names at 63 bytes without an error.
  if (typeof prefix !== 'string' || !/^[a-z_][a-z0-9_]{0,39}$/.test(prefix)) {
    throw new TypeError(
      `${owner}: "prefix" must be 1 to 40 lower-case letters, digits or underscores, and not start with a digit, such as 'shop_vip_'.`,
    );
  }
  if (schema !== undefined && (typeof schema !== 'string' || !/^[\w-]{1,63}$/.test(schema))) {
    throw new TypeError(
      `${owner}: "schema" must be 1 to 63 letters, digits, underscores or dashes, such as 'auth'.`,
    );
  }
  const start = schema === undefined ? prefix : `"${schema}".${prefix}`;
  return {
    version: `${start}schema_version`,
    enrollments: `${start}enrollments`,
    challenges: `${start}challenges`,
    swap: `${start}swap_challenges`,
    clear: `${start}clear_challenges`,
  };
}
