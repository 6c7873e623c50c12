import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path) => fileURLToPath(new URL(`src/${path}`, import.meta.url));

/** The names under which each supported version is installed. */
const HOSTS = {
  express: { 4: 'express-4', 5: 'express' },
  passport: { 0.5: 'passport-0.5', 0.6: 'passport-0.6', 0.7: 'passport' },
};

/** `EXPRESS_VERSION=4 PASSPORT_VERSION=0.5` gives those versions to the tests and the source alike. */
const hostAliases = Object.entries(HOSTS).flatMap(([name, installed]) => {
  const variable = `${name.toUpperCase()}_VERSION`;
  const version = process.env[variable];
  if (version === undefined) return [];
  if (!Object.hasOwn(installed, version)) {
    throw new Error(`${variable} must be one of ${Object.keys(installed).join(', ')}.`);
  }
  return { find: new RegExp(`^${name}(?=$|/)`), replacement: installed[version] };
});

const alias = [
  // The example app imports the package by its name; under test that name means the source.
  { find: /^passport-symantec-vip$/, replacement: source('index.ts') },
  { find: /^passport-symantec-vip\/(.+)$/, replacement: source('$1') },
  ...hostAliases,
];

/** Turns paths into patterns, and throws for a path that does not exist. A folder's path ends in a slash. */
const existing = (paths) =>
  paths.map((path) => {
    if (!existsSync(new URL(path, import.meta.url))) {
      throw new Error(`vitest.config.mjs lists ${path}, which does not exist.`);
    }
    return path.endsWith('/') ? `${path}**` : path;
  });

/** What `npm run test:quick` leaves out. In the other files, it skips the tests that need a server or a browser. */
const SLOW = existing([
  'test/browser/',
  'test/conformance/',
  'test/example/',
  'test/hosts/',
  'test/lint/',
  'test/model/',
  'test/production/',
  'test/admin/health.test.ts',
  'test/browser-client/packed.test.ts',
  'test/cli/export.test.ts',
  'test/cli/import-command.test.ts',
  'test/cli/import-size.test.ts',
  'test/cli/invite.test.ts',
  'test/client/transport.test.ts',
  'test/confirm/bodies.test.ts',
  'test/directory/browser.test.ts',
  'test/directory/commands.test.ts',
  'test/encryption/command.test.ts',
  'test/encryption/databases.test.ts',
  'test/express/repeats.test.ts',
  'test/help-desk/access.test.ts',
  'test/help-desk/browser.test.ts',
  'test/help-desk/journeys-browser.test.ts',
  'test/kinds/phones.test.ts',
  'test/limits/guessing.test.ts',
  'test/login/failures.test.ts',
  'test/pages/raw-text.test.ts',
  'test/passkey/browser.test.ts',
  'test/push/browser.test.ts',
  'test/push/following.test.ts',
  'test/records/unknown-fields.test.ts',
  'test/records/write-failures.test.ts',
  'test/store/mongo.test.ts',
  'test/store/mongo-replica-set.test.ts',
  'test/store/mysql.test.ts',
  'test/store/pgbouncer.test.ts',
  'test/store/postgres.test.ts',
  'test/store/postgres-contract.test.ts',
  'test/store/redis.test.ts',
  'test/store/redis-contract.test.ts',
  'test/store/redis-failover.test.ts',
  'test/store/redis-faults.test.ts',
  'test/store/redis-reads.test.ts',
  'test/store/sqlite.test.ts',
  'test/totp/browser.test.ts',
]);

/** What `npm run test:repetitions` runs: the files whose variants come from `inThisRun`, in test/support/repetitions.ts. */
const REPEATED = existing([
  'test/browser/confirm.test.ts',
  'test/browser/enroll.test.ts',
  'test/browser/hosting.test.ts',
  'test/browser/landing.test.ts',
  'test/browser/login.test.ts',
  'test/model/access/directory.test.ts',
  'test/production/lost-replies.test.ts',
  'test/production/store-faults.test.ts',
  'test/production/two-processes.test.ts',
  'test/push/browser.test.ts',
  'test/records/write-failures.test.ts',
]);

/**
 * Test files share processes, since loading the package and making the simulator's keys take longer than most
 * files' tests. Each of these files gets a process of its own.
 */
const OWN_PROCESS = existing([
  // They catch warnings, some of which are given only once in a process.
  'test/access/policy.test.ts',
  'test/client/transport.test.ts',
  'test/confirm/sms-text.test.ts',
  'test/core/events.test.ts',
  'test/express/set-up-traps.test.ts',
  'test/hosts/csrf-middleware.test.ts',
  'test/hosts/tenants.test.ts',
  'test/login/failures.test.ts',
  'test/model/access/access.test.ts',
  'test/pages/own-look.test.ts',
  'test/passport/instances.test.ts',
  'test/passport/second-factor-option.test.ts',
  'test/passport/session.test.ts',
  'test/passport/warnings.test.ts',

  // They mock a module, or empty the module cache.
  'test/cli/doctor.test.ts',
  'test/simulator/strictness.test.ts',

  // They install OpenTelemetry's global providers.
  'test/client/telemetry.test.ts',
  'test/production/telemetry.test.ts',

  // They load a library that patches Node's requests or other globals.
  'test/hosts/nest.test.ts',
  'test/hosts/old-passport.test.ts',
  'test/hosts/remember-me.test.ts',

  // They run fake timers, which would catch the retries that earlier files have left running.
  'test/admin/health.test.ts',
  'test/cli/import-retry.test.ts',
  'test/cli/import-rules.test.ts',
]);

export default defineConfig(({ mode }) => {
  const [isQuick, isRepeating] = [mode === 'quick', mode === 'repetitions'];
  const project = ({ exclude = [], isolate, ...test }) => ({
    resolve: { alias },
    test: {
      ...test,
      isolate,
      exclude: [...exclude, ...(isQuick ? SLOW : [])],
      env: {
        RUNS_REPETITIONS: String(isRepeating),
        WITHOUT_SERVERS: String(isQuick),
        HAS_OWN_PROCESS: String(isolate),
      },
      // It checks every JSON reply against openapi.json.
      setupFiles: ['test/openapi/set-up.ts'],
      testTimeout: 60_000,
      hookTimeout: 90_000,
    },
  });
  return {
    test: {
      // Tests spend a third of their time waiting, so two cores serve three files at once.
      maxWorkers: Math.min(6, availableParallelism() + 1),
      projects: isRepeating
        ? [project({ name: 'repeated', include: REPEATED, isolate: false })]
        : [
            project({ name: 'shared', include: ['test/**/*.test.ts'], exclude: OWN_PROCESS, isolate: false }),
            project({ name: 'alone', include: OWN_PROCESS, isolate: true }),
          ],
    },
  };
});
