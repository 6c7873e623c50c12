// @ts-check
// Compiles bench/ to plain JavaScript, and runs it. Under tsx, the package's own build would be rewritten as it loads,
// and the benchmark would measure that too.
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { build } from 'esbuild';
import { buildRelease, COMMITS, folderOf } from './releases.mjs';

const outdir = 'node_modules/.cache/bench';
await build({
  entryPoints: ['index', 'app', 'service', 'first-call'].map((name) => `bench/${name}.ts`),
  outdir,
  bundle: true,
  packages: 'external',
  platform: 'node',
  define: { __dirname: JSON.stringify(resolve('bench')) },
});

const release = COMMITS[COMMITS.length - 1];
await buildRelease(release);
const env = { ...process.env, RELEASE_FOLDER: folderOf(release) };
const { status } = spawnSync(process.execPath, [`${outdir}/index.js`, ...process.argv.slice(2)], {
  env,
  stdio: 'inherit',
});
process.exitCode = status ?? 1;
