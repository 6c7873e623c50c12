import { aTextLike } from '../../support/check-options';
import { aNamePrefix } from '../options';
import { type Tables, tablesFrom } from '../sql/tables';
import type { PostgresTableOptions } from './options';

/** The names of our tables and functions, ready to go into SQL. */
export type Names = Tables & Record<'swap' | 'clear', string>;

/** These go into SQL as they are. PostgreSQL cuts names at 63 bytes without an error. */
export const TABLE_OPTIONS = {
  prefix: aNamePrefix,
  schema: aTextLike(/^[\w-]{1,63}$/, "1 to 63 letters, digits, underscores or dashes, such as 'auth'"),
};

/** Takes options that have passed `TABLE_OPTIONS`. */
export function namesFrom({ prefix = 'vip_', schema }: PostgresTableOptions): Names {
  const start = schema === undefined ? prefix : `"${schema}".${prefix}`;
  return {
    ...tablesFrom({ prefix: start }),
    swap: `${start}swap_challenges`,
    clear: `${start}clear_challenges`,
  };
}
