/** The lowest and the highest row of the version table. Both are 0 if it is missing or empty. */
export type Versions = Record<'oldest' | 'newest', number>;

interface Schema {
  versionTable: string;
  /** This release's version. */
  needed: number;
  /** The exported function that gives the SQL, for errors to name. Absent if the store always migrates. */
  migrationsName?: string;
  versionsServed: () => Promise<Versions>;
  /** Absent if the app runs its own migrations. */
  migrate: (() => Promise<Versions>) | undefined;
}

/**
 * Migrates the tables to this release's version if allowed, and rejects unless they then support that version.
 * Newer tables support it too, unless a later migration has deleted its row from the version table.
 */
export async function ensureVersion(schema: Schema): Promise<void> {
  const { versionTable, needed, migrationsName, versionsServed, migrate } = schema;
  // Check before migrating, so that a role without CREATE rights can use existing tables.
  let served = await versionsServed();
  if (served.newest < needed && migrate) served = await migrate();
  const { oldest, newest } = served;
  if (oldest > needed) {
    throw new Error(
      `${versionTable} is at version ${newest} and serves none below ${oldest}, but this release knows only version ${needed}; upgrade passport-symantec-vip`,
    );
  }
  if (newest < needed) {
    const advice = migrationsName
      ? `; run the SQL from ${migrationsName}(), or drop the option migrate: false`
      : '';
    throw new Error(
      `the tables are ${newest === 0 ? 'missing' : `at version ${newest}`}, and this release needs version ${needed}${advice}`,
    );
  }
}
