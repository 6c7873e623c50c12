import { readdirSync, readFileSync } from 'node:fs';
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

/** Node's `require` cannot load TypeScript, so under test the modules that src/ loads lazily are plain imports. */
const importLazyModules = {
  name: 'import-lazy-modules',
  transform(code, file) {
    if (!file.startsWith(source('').replaceAll('\\', '/'))) return undefined;
    const paths = [];
    const body = code.replace(
      /\brequire\((['"]\.[^)]+)\)/g,
      (_, path) => `lazyModule${paths.push(path) - 1}`,
    );
    const imports = paths.map((path, index) => `import * as lazyModule${index} from ${path};`);
    return paths.length > 0 ? { code: [body, ...imports].join('\n'), map: null } : undefined;
  },
};

/** What `npm run test:quick` leaves out. In the other files, it skips the tests that need a server or a browser. */
const SLOW = [
  'test/{browser,conformance,example,hosts,lint,model,production}/**',
  'test/**/*browser.test.ts',
  'test/admin/health.test.ts',
  'test/cli/{export,import-command,import-size}.test.ts',
  'test/client/transport.test.ts',
  'test/confirm/bodies.test.ts',
  'test/express/repeats.test.ts',
  'test/help-desk/access.test.ts',
  'test/kinds/phones.test.ts',
  'test/limits/guessing.test.ts',
  'test/login/failures.test.ts',
  'test/pages/raw-text.test.ts',
  'test/records/{unknown-fields,write-failures}.test.ts',
  'test/store/{mongo,mysql,pgbouncer,postgres,redis}*',
];

/**
 * Test files share processes, since loading the package and making the simulator's keys take longer than most
 * files' tests. A file gets a process of its own if it mocks a module, installs OpenTelemetry, listens for warnings
 * (some are given once in a process), loads a library that patches Node's requests, or runs fake timers, which would
 * catch the retries that earlier files have left running.
 */
const NEEDS_OWN_PROCESS =
  /vi\.(doMock|mock|resetModules)\(|@opentelemetry|emitWarning|catchWarnings|'warning'|'passport-(0\.|remember-me)|@nestjs|TimersByTimeAsync/;

const ownProcess = readdirSync(new URL('test', import.meta.url), { recursive: true })
  .map((name) => `test/${name.replaceAll('\\', '/')}`)
  .filter((file) => file.endsWith('.test.ts'))
  .filter((file) => NEEDS_OWN_PROCESS.test(readFileSync(new URL(file, import.meta.url), 'utf8')));

export default defineConfig(({ mode }) => {
  const isQuick = mode === 'quick';
  const project = ({ exclude = [], ...test }) => ({
    resolve: { alias },
    plugins: [importLazyModules],
    test: {
      ...test,
      exclude: [...exclude, ...(isQuick ? SLOW : [])],
      env: { WITHOUT_SERVERS: String(isQuick) },
      testTimeout: 60_000,
      hookTimeout: 90_000,
    },
  });
  return {
    test: {
      // Tests spend a third of their time waiting, so two cores serve three files at once.
      maxWorkers: Math.min(6, availableParallelism() + 1),
      projects: [
        project({ name: 'shared', include: ['test/**/*.test.ts'], exclude: ownProcess, isolate: false }),
        project({ name: 'alone', include: ownProcess }),
      ],
    },
  };
});
