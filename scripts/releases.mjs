// @ts-check
// Builds the releases from git history, for the checks of compatibility and for the benchmark.
import { execFile, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { run } from './support.mjs';

/** The released commits, oldest first. */
export const COMMITS = ['ba75808', '186e6e5'];

/**
 * Holds a release's source, build and locked dependencies. It is kept between runs.
 * @type {(commit: string) => string}
 */
export const folderOf = (commit) => resolve('.release', commit);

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
export async function buildRelease(commit) {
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
