import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build, type Plugin } from 'esbuild';

const ROOT = join(import.meta.dirname, '../..');
const bundles = new Map<string, Promise<string>>();

/** The package's own name means its build. Node would not find it by that name from the bundle's folder. */
const ownName: Plugin = {
  name: 'own-name',
  setup: ({ onResolve }) =>
    onResolve({ filter: /^passport-symantec-vip/ }, ({ path }) => ({
      path: createRequire(import.meta.url).resolve(path),
      external: true,
    })),
};

/**
 * Compiles a TypeScript program, with the source that it imports, into one file for `node`, and gives that file's path.
 * It starts in a fifth of the time that tsx takes. `__dirname` in it is `folder`, which by default suits the package's
 * source. Both paths are relative to the repository.
 */
export function bundle(program: string, folder = 'src/support'): Promise<string> {
  if (!bundles.has(program)) bundles.set(program, compile(program, folder));
  return bundles.get(program)!;
}

async function compile(program: string, folder: string) {
  const { outputFiles } = await build({
    entryPoints: [join(ROOT, program)],
    bundle: true,
    packages: 'external',
    platform: 'node',
    plugins: [ownName],
    write: false,
    define: { __dirname: JSON.stringify(join(ROOT, folder)) },
  });
  const file = join(ROOT, 'node_modules/.cache/test-bundles', `${program}.cjs`);
  // Another test file may be starting the same program, and must not find it half written.
  const draft = `${file}.${process.pid}`;
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(draft, outputFiles[0].contents);
  renameSync(draft, file);
  return file;
}
