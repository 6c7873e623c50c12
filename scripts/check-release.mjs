// @ts-check
// Builds each release from git history, sets its apps up on the current build, and runs the checks of test/release.
// Arguments go to Vitest, so `npm run check:release -- pages` runs one file.
import { cpSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { buildRelease, COMMITS, folderOf } from './releases.mjs';
import { manifest, run } from './support.mjs';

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
