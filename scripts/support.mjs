// @ts-check
// What the scripts share. They run in the repository's root, some of them before anything is installed.
import { spawnSync } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';

export const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

/** @type {{ subpath: string, types: string }[]} */
export const entryPoints = Object.entries(manifest.exports)
  .filter(([, target]) => target.types)
  .map(([subpath, { types }]) => ({ subpath, types }));

/** @type {(path: string) => number} */
export const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** Where the tests' SQLite drivers must be compiled, an optimized build takes minutes, and nothing needs one. */
export const QUICK_NATIVE_BUILD = { CFLAGS: '-O0', CXXFLAGS: '-O0', JOBS: 'max' };

/**
 * Ends this script too if the program fails.
 * @type {(program: string, args: string[], cwd?: string) => void}
 */
export function run(program, args, cwd) {
  const { status, error } = spawnSync(program, args, { cwd, stdio: 'inherit', timeout: 600_000 });
  if (status === 0) return;
  console.error(`Failed: ${program} ${args.join(' ')}`, error?.message ?? '');
  process.exit(1);
}
