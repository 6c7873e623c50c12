// @ts-check
// Compiles src/ into dist/. With --if-stale, only when the source has changed since the last build.
import { chmodSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { changedAt, entryPoints, manifest, run } from './support.mjs';

const BIN = manifest.bin[manifest.name];
const TSC = 'node_modules/typescript/bin/tsc';

/** @type {(folder: string) => string[]} */
const pathsIn = (folder) =>
  readdirSync(folder, { recursive: true }).map((file) => resolve(folder, String(file)));

/** Only the declarations that an entry point leads to are of use to anybody. */
async function dropPrivateDeclarations() {
  const { default: ts } = await import('typescript');
  const roots = entryPoints.map(({ types }) => types);
  const program = ts.createProgram(roots, { module: ts.ModuleKind.Node16, noLib: true, types: [] });
  const reached = new Set(program.getSourceFiles().map(({ fileName }) => resolve(fileName)));
  for (const path of pathsIn('dist')) if (path.endsWith('.d.ts') && !reached.has(path)) rmSync(path);
}

/** Puts the templates, assets and WSDLs into the code, so that they come along in a bundled app. */
async function embedPackageFiles() {
  const module = resolve('dist/support/package-files.js');
  const { packageFiles } = await import(pathToFileURL(module).href);
  writeFileSync(
    module,
    `'use strict';\nexports.packageFiles = () => (${JSON.stringify(packageFiles(), null, 2)});\n`,
  );
}

/** Makes one small ES module of src/browser/, beside its declarations. */
async function buildBrowserClient() {
  const { build } = await import('esbuild');
  const declarationsOnly = ['--noEmit', 'false', '--declaration', '--emitDeclarationOnly'];
  run(process.execPath, [TSC, '-p', 'src/browser', ...declarationsOnly, '--outDir', 'dist/browser']);
  await build({
    entryPoints: ['src/browser/index.mts'],
    outfile: manifest.exports['./browser'].default,
    bundle: true,
    format: 'esm',
    target: 'es2020',
    minify: true,
  });
}

const folders = ['src', 'views', 'wsdl'];
const inputs = [
  'package.json',
  'tsconfig.json',
  'tsconfig.build.json',
  ...folders,
  ...folders.flatMap(pathsIn),
];
const isStale = inputs.some((path) => changedAt(path) > changedAt(BIN));

if (isStale || !process.argv.includes('--if-stale')) {
  rmSync('dist', { recursive: true, force: true });
  run(process.execPath, [TSC, '-p', 'tsconfig.build.json']);
  await buildBrowserClient();
  await dropPrivateDeclarations();
  await embedPackageFiles();
  chmodSync(BIN, 0o755);
}
