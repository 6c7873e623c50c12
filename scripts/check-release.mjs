// @ts-check
// Builds the release from git history, sets its apps up on the current build, and runs the checks of test/release.
// Arguments go to Vitest, so `npm run check:release -- pages` runs one file.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { manifest, run } from './support.mjs';

const COMMIT = 'ba75808';

/** The release's source, build and locked dependencies. It is kept between runs. */
const released = resolve('.release', COMMIT);
/** An app of the release's time, in which only this package was upgraded. Its other packages are the release's. */
const upgraded = join(released, 'upgraded');

function requireCommit() {
  if (spawnSync('git', ['cat-file', '-e', `${COMMIT}^{commit}`]).status === 0) return;
  console.error(
    `The release, commit ${COMMIT}, is not in this checkout's git history.\n` +
      'In a shallow clone, fetch the rest with: git fetch --unshallow',
  );
  process.exit(1);
}

function buildRelease() {
  const doneMark = join(released, '.built');
  if (existsSync(doneMark)) return;
  requireCommit();
  console.log(`Building ${COMMIT} in ${released}`);
  rmSync(released, { recursive: true, force: true });
  mkdirSync(released, { recursive: true });
  run('git', ['archive', '--output', join(released, 'source.tar'), COMMIT]);
  run('tar', ['-xf', 'source.tar'], released);
  const flags = ['--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  run('npm', ['ci', '--prefer-offline', ...flags], released);
  run(process.execPath, ['scripts/build.mjs'], released);
  writeFileSync(doneMark, '');
}

/** @type {(target: string, path: string) => void} */
function link(target, path) {
  mkdirSync(dirname(path), { recursive: true });
  symlinkSync(resolve(target), path);
}

function upgradeApps() {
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

buildRelease();
upgradeApps();
process.env.RELEASE_FOLDER = released;
const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--config', 'test/release/vitest.config.mjs'];
run(process.execPath, [...vitest, ...process.argv.slice(2)]);
