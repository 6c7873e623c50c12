/** The names of the tables that every SQL store has, ready to go into SQL. */
export type Tables = Record<'version' | 'enrollments' | 'challenges', string>;

export function tablesFrom({ prefix = 'vip_' }: { prefix?: string }): Tables {
  return {
    version: `${prefix}schema_version`,
    enrollments: `${prefix}enrollments`,
    challenges: `${prefix}challenges`,
  };
}
