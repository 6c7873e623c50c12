// @ts-check
// Installs the package as its users do, outside the checkout, and runs the small apps of test/package on it.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { manifest, QUICK_NATIVE_BUILD, run } from './support.mjs';

const COMMON = ['passport-local@1', 'supertest@7'];
const TYPES = ['@types/node@20', '@types/express-session@1', '@types/passport@1', '@types/passport-local@1'];
const NEW_APP = [
  'express@5',
  'express-session@1',
  'passport@0.7',
  '@types/express@5',
  'typescript@6',
  'jest@30',
];
/** The oldest peers that package.json allows. */
const OLD_APP = [
  'express@4.18.0',
  'express-session@1.17.0',
  'passport@0.5.1',
  '@types/express@4',
  'typescript@5',
  'jest@29',
];

/** How TypeScript finds the package, and the module kind that the app is compiled to. */
const COMPILATIONS = [
  { resolution: 'node16', module: 'node16', extension: 'cts' },
  { resolution: 'node16', module: 'node16', extension: 'mts' },
  { resolution: 'bundler', module: 'preserve', extension: 'mts' },
];

const work = mkdtempSync(join(tmpdir(), 'vip-install-'));
process.on('exit', () => rmSync(work, { recursive: true, force: true }));

/** @type {(title: string) => void} */
const step = (title) => console.log(`\n-- ${title}`);

/** @type {(program: string, args: string[], cwd?: string) => string[]} */
const linesFrom = (program, args, cwd) =>
  execFileSync(program, args, { cwd, encoding: 'utf8' }).trimEnd().split('\n');

/** The working tree as a new repository, so that the check builds nothing in the checkout. */
function copyRepository() {
  const copy = join(work, 'repository');
  const files = linesFrom('git', ['ls-files', '--cached', '--others', '--exclude-standard']).filter(
    existsSync,
  );
  for (const file of files) cpSync(file, join(copy, file));
  const identity = [
    '-c',
    'user.name=check',
    '-c',
    'user.email=check@example.com',
    '-c',
    'commit.gpgsign=false',
  ];
  run('git', ['init', '--quiet', '--initial-branch=main'], copy);
  run('git', ['add', '.'], copy);
  run('git', [...identity, 'commit', '--quiet', '--message=Copy'], copy);
  return { copy, files };
}

/** @param {ReturnType<typeof copyRepository>} repository */
function pack({ copy, files }) {
  step('npm pack');
  symlinkSync(resolve('node_modules'), join(copy, 'node_modules'));
  run('npm', ['pack', '--silent', '--pack-destination', work], copy);
  const tarball = join(work, `${manifest.name}-${manifest.version}.tgz`);

  const packed = linesFrom('tar', ['-tzf', tarball]).map((path) => path.replace('package/', ''));
  const expected = [
    ...['LICENSE', 'README.md', 'CONTRIBUTING.md', 'SECURITY.md', 'package.json', 'openapi.json'],
    ...files.filter((file) => /^(docs|wsdl)\//.test(file)),
    ...files.filter((file) => /^views\/.*\.(ejs|css|js)$/.test(file)),
    'dist/browser/index.mjs',
    ...files
      .filter((file) => /^src\/(?!browser\/).*\.ts$/.test(file))
      .map((file) => `dist${file.slice(3, -2)}js`),
  ];
  assert.deepEqual(packed.filter((path) => !/^dist\/.*\.d\.m?ts$/.test(path)).sort(), expected.sort());

  step('publint and Are the Types Wrong');
  run('npx', ['--no', '--', 'publint', 'run', '--strict', tarball]);
  const attw = ['--no', '--', 'attw', tarball, '--format=table-flipped', '--no-emoji'];
  run('npx', [...attw, '--exclude-entrypoints', 'browser']);
  // The browser client is an ES module only.
  run('npx', [...attw, '--entrypoints', 'browser', '--ignore-rules', 'cjs-resolves-to-esm']);
  return tarball;
}

/** @type {(app: string, compilation: (typeof COMPILATIONS)[number]) => void} */
function compileAndRun(app, { resolution, module, extension }) {
  const name = `typed-${resolution}.${extension}`;
  step(`strict TypeScript: ${name}`);
  cpSync(join(app, 'typed-app.ts'), join(app, name));
  const compilerOptions = {
    strict: true,
    skipLibCheck: false,
    esModuleInterop: true,
    target: 'es2022',
    lib: ['es2022'],
    types: ['node'],
    module,
    moduleResolution: resolution,
  };
  writeFileSync(join(app, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: [name] }));
  run('npx', ['--no', '--', 'tsc'], app);
  run('node', ['by-typescript.mjs', `./${name.replace(/ts$/, 'js')}`], app);
}

/**
 * A front end has the types of the DOM, and none of Node's.
 * @type {(app: string) => void}
 */
function compileFrontEnd(app) {
  step('strict TypeScript: typed-front-end.mts');
  const compilerOptions = {
    strict: true,
    skipLibCheck: false,
    noEmit: true,
    target: 'es2020',
    lib: ['es2020', 'dom'],
    types: [],
    module: 'preserve',
    moduleResolution: 'bundler',
  };
  writeFileSync(
    join(app, 'tsconfig.json'),
    JSON.stringify({ compilerOptions, files: ['typed-front-end.mts'] }),
  );
  run('npx', ['--no', '--', 'tsc'], app);
}

/** @type {(name: string, source: string, hosts: string[]) => void} */
function tryApp(name, source, hosts) {
  step(`install from ${name}, with ${hosts.join(' ')}`);
  const app = join(work, name);
  cpSync('test/package', app, { recursive: true });
  writeFileSync(join(app, 'package.json'), JSON.stringify({ private: true }));
  const flags = ['--no-audit', '--no-fund', '--loglevel=error'];
  run('npm', ['install', ...flags, source, ...hosts, ...COMMON, ...TYPES], app);
  for (const peer of Object.keys(manifest.peerDependenciesMeta)) {
    assert(!existsSync(join(app, 'node_modules', peer)), `The optional ${peer} was installed.`);
  }

  for (const file of ['by-require.cjs', 'by-import.mjs', 'by-npx.mjs']) {
    step(file);
    run('node', [file], app);
  }
  for (const compilation of COMPILATIONS) compileAndRun(app, compilation);
  compileFrontEnd(app);
  step('Jest');
  run('npx', ['--no', '--', 'jest'], app);
}

function audit() {
  step('npm audit');
  const { stdout, status } = spawnSync('npm', ['audit', '--omit=dev', '--json'], { encoding: 'utf8' });
  // Some mirrors of the registry have no audit service.
  if (!JSON.parse(stdout).metadata) console.warn('!!! SKIPPED: the registry did not answer npm audit.');
  else assert.equal(status, 0, stdout);
}

const repository = copyRepository();
tryApp('tarball', pack(repository), NEW_APP);
// For a package from git, npm installs the devDependencies too.
Object.assign(process.env, QUICK_NATIVE_BUILD);
tryApp('git', `git+${pathToFileURL(repository.copy).href}`, OLD_APP);
audit();
