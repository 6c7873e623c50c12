// @ts-check
// Builds each release from git history, sets its apps up on the current build, and runs the checks of test/release.
// Arguments go to Vitest, so `npm run check:release -- pages` runs one file.
import { execFile, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { manifest, run } from './support.mjs';

/** The released commits, oldest first. */
const COMMITS = ['ba75808', '186e6e5'];

/**
 * Holds a release's source, build and locked dependencies. It is kept between runs.
 * @type {(commit: string) => string}
 */
const folderOf = (commit) => resolve('.release', commit);

/** @type {(commit: string) => void} */
function requireCommit(commit) {
  if (spawnSync('git', ['cat-file', '-e', `${commit}^{commit}`]).status === 0) return;
  console.error(
    `The release, commit ${commit}, is not in this checkout's git history.\n` +
      'In a shallow clone, fetch the rest with: git fetch --unshallow',
  );
  process.exit(1);
}

/**
 * Unlike `run`, it lets other work go on meanwhile. Its error holds what the program printed.
 * @type {(program: string, args: string[], cwd?: string) => Promise<unknown>}
 */
const runAsync = (program, args, cwd) => promisify(execFile)(program, args, { cwd, timeout: 600_000 });

/** @type {(commit: string) => Promise<void>} */
async function buildRelease(commit) {
  const released = folderOf(commit);
  const doneMark = join(released, '.built');
  if (existsSync(doneMark)) return;
  requireCommit(commit);
  console.log(`Building ${commit} in ${released}`);
  rmSync(released, { recursive: true, force: true });
  mkdirSync(released, { recursive: true });
  run('git', ['archive', '--output', join(released, 'source.tar'), commit]);
  run('tar', ['-xf', 'source.tar'], released);
  const flags = ['--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  await runAsync('npm', ['ci', '--prefer-offline', ...flags], released);
  await runAsync(process.execPath, ['scripts/build.mjs'], released);
  writeFileSync(doneMark, '');
}

/** @type {(target: string, path: string) => void} */
function link(target, path) {
  mkdirSync(dirname(path), { recursive: true });
  symlinkSync(resolve(target), path);
}

/**
 * Makes an app of the release's time, in which only this package was upgraded. Its other packages are the release's.
 * @type {(commit: string) => void}
 */
function upgradeApps(commit) {
  const released = folderOf(commit);
  const upgraded = join(released, 'upgraded');
  rmSync(upgraded, { recursive: true, force: true });
  cpSync(join(released, 'test/package'), upgraded, { recursive: true });
  cpSync(join(released, 'example-app'), join(upgraded, 'example-app'), { recursive: true });
  // Without a manifest of its own, the app would find the release under the package's name.
  writeFileSync(join(upgraded, 'package.json'), JSON.stringify({ private: true }));

  const installed = join(upgraded, 'node_modules', manifest.name);
  for (const path of ['package.json', ...manifest.files]) {
    cpSync(path, join(installed, path), { recursive: true });
  }
  for (const name of Object.keys(manifest.dependencies)) {
    link(join('node_modules', name), join(installed, 'node_modules', name));
  }
  link(join(installed, manifest.bin[manifest.name]), join(upgraded, 'node_modules/.bin', manifest.name));
}

// Every build ends before a failure is reported, so that none is left running.
for (const build of await Promise.allSettled(COMMITS.map(buildRelease))) {
  if (build.status === 'rejected') throw build.reason;
}
COMMITS.forEach(upgradeApps);
process.env.RELEASE_FOLDERS = COMMITS.map(folderOf).join(delimiter);
const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--config', 'test/release/vitest.config.mjs'];
run(process.execPath, [...vitest, ...process.argv.slice(2)]);
