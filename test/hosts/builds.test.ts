import { execFile } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, posix } from 'node:path';
import { promisify } from 'node:util';
import { nodeFileTrace } from '@vercel/nft';
import { build } from 'esbuild';
import { describe, expect, it, onTestFinished } from 'vitest';
import { peerDependenciesMeta } from '../../package.json';

/* These run the built package, which `npm test` brings up to date. */

const ROOT = join(import.meta.dirname, '../..');
const APP = join(import.meta.dirname, 'built/app.cjs');

const run = async (program: string, args: string[], cwd = ROOT) =>
  (await promisify(execFile)(program, args, { cwd })).stdout;

/** A folder from which no node_modules can be reached. */
function emptyFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'vip-build-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

describe('an app logs a user in, with no setting', { timeout: 180_000 }, () => {
  // Express itself needs this line in an ES bundle.
  const js = "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);";

  const withoutOptionalPeers = Object.fromEntries(
    Object.keys(peerDependenciesMeta).map((name) => [name, 'not-installed']),
  );

  it.each([
    { outfile: 'app.cjs', format: 'cjs' as const, alias: withoutOptionalPeers },
    { outfile: 'app.mjs', format: 'esm' as const, banner: { js }, minify: true },
  ])('when esbuild bundles it as $format', async (options) => {
    const folder = emptyFolder();
    const outfile = join(folder, options.outfile);
    await build({ ...options, outfile, entryPoints: [APP], bundle: true, platform: 'node' });

    expect(await run(process.execPath, [outfile], folder)).toBe('Signed in.\n');
  });

  it('when esbuild bundles it with push and passkeys on', async () => {
    const folder = emptyFolder();
    const outfile = join(folder, 'app.cjs');
    const entryPoints = [join(dirname(APP), 'push-and-passkey.cjs')];
    await build({ outfile, entryPoints, bundle: true, minify: true, platform: 'node' });

    expect(await run(process.execPath, [outfile], folder)).toBe('ann\nbob\n');
  });

  it('when only the files that a serverless platform traces are deployed', async () => {
    const folder = emptyFolder();
    // Node 20.19 resolves some of Express's own dependencies by module-sync, which nft assumes only from Node 22.
    const { fileList } = await nodeFileTrace([APP], { base: '/', conditions: ['node', 'module-sync'] });
    for (const file of [...fileList].filter((each) => !/(^|\/)node_modules$/.test(each))) {
      cpSync(join('/', file), join(folder, file.replace(/^.*?\/node_modules\//, 'node_modules/')));
    }

    expect(await run(process.execPath, [join(folder, APP)], folder)).toBe('Signed in.\n');
  });

  it("under OpenTelemetry's HTTP instrumentation", async () => {
    const output = await run(process.execPath, ['--require', join(dirname(APP), 'instrument.cjs'), APP]);

    expect(output).toContain('Traced /val/soap');
    expect(output).toContain('Signed in.');
  });
});

it('an app that is a plain require can be tested at once', async () => {
  const script = `
    const { app, vip } = require('./test/hosts/built/plain-app.cjs');
    const agent = require('supertest').agent(app);
    (async () => {
      await agent.post('/login').type('form').send({ username: 'ann', password: 'right' }).expect(303);
      await vip.pass(agent);
      console.log((await agent.get('/me')).body.id, vip.simulator.calls.at(-1).operation);
      await vip.close();
    })();`;

  expect(await run(process.execPath, ['-e', script])).toBe('ann ActivateToken\n');
});

it('the tarball has every file that its pages link to', async () => {
  const [{ files }] = JSON.parse(
    await run('npm', ['pack', '--dry-run', '--json', '--ignore-scripts']).then((text) =>
      text.slice(text.indexOf('[')),
    ),
  );
  const packed: string[] = files.map(({ path }: any) => path);
  const links = packed
    .filter((path) => path.endsWith('.md'))
    .flatMap((page) =>
      [...readFileSync(join(ROOT, page), 'utf8').matchAll(/(?:\]\(|src=")(?!https?:|#|<%)([^)"#]+)/g)].map(
        ([, link]) => posix.join(posix.dirname(page), link),
      ),
    );

  expect(links).toContain('docs/reference.md');
  expect(links.filter((link) => !packed.includes(link))).toEqual([]);
});
