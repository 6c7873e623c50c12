import { execFile } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { createContext, runInContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import { build, type BuildOptions } from 'esbuild';
import express from 'express';
import type { Page } from 'playwright-core';
import { format, resolveConfig } from 'prettier';
import ts from 'typescript';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { plugIn } from '../passkey/virtual-device';
import { giveApp, until } from '../push/support';
import { PASSWORD } from '../support/app';
import { see, serve, useBrowser } from '../support/browser';
import { useApps } from '../support/set-up';

/* These use the client as a front end does: from the tarball of the built package, which `npm test` brings up to date. */

const ROOT = join(import.meta.dirname, '../..');
const RECIPE = /^```tsx\n([^]*?)^```/m.exec(readFileSync(join(ROOT, 'docs/browser-client.md'), 'utf8'))![1];
const MAIN = `
  import { createRoot } from 'react-dom/client';
  import App from './App';
  createRoot(document.querySelector('div')!).render(<App />);`;

const run = (program: string, args: string[]) => promisify(execFile)(program, args, { cwd: ROOT });

let frontEnd: string;
let shipped: string;

beforeAll(async () => {
  frontEnd = mkdtempSync(join(tmpdir(), 'vip-front-end-'));
  const installed = join(frontEnd, 'node_modules/passport-symantec-vip');
  mkdirSync(installed, { recursive: true });
  await run('npm', ['pack', '--ignore-scripts', '--silent', '--pack-destination', frontEnd]);
  const tarball = readdirSync(frontEnd).find((name) => name.endsWith('.tgz'))!;
  await run('tar', ['-xzf', join(frontEnd, tarball), '-C', installed, '--strip-components=1']);
  shipped = readFileSync(join(installed, 'dist/browser/index.mjs'), 'utf8');

  mkdirSync(join(frontEnd, 'node_modules/@types'));
  for (const name of ['react', 'react-dom', '@types/react', '@types/react-dom'])
    symlinkSync(join(ROOT, 'node_modules', name), join(frontEnd, 'node_modules', name));
  writeFileSync(join(frontEnd, 'App.tsx'), RECIPE);
  writeFileSync(join(frontEnd, 'main.tsx'), MAIN);
  cpSync(join(ROOT, 'test/package/typed-front-end.mts'), join(frontEnd, 'typed.mts'));
}, 180_000);
afterAll(() => rmSync(frontEnd, { recursive: true }));

async function bundled(contents: string, options?: BuildOptions) {
  const stdin = { contents, resolveDir: frontEnd, loader: 'tsx' } as const;
  const built = await build({
    stdin,
    bundle: true,
    minify: true,
    jsx: 'automatic',
    ...options,
    write: false,
  });
  return built.outputFiles[0].text;
}

const CLIENT = "export * from 'passport-symantec-vip/browser';";

it('the client is under 5 kB gzipped, as shipped and as bundled, and imports nothing', async () => {
  expect(gzipSync(shipped).length).toBeLessThan(5000);
  expect(gzipSync(await bundled(CLIENT, { format: 'esm' })).length).toBeLessThan(5000);
  expect(shipped).not.toMatch(/\b(import|require)\b/);
});

it('the client runs with none of the globals that React Native lacks', async () => {
  const fetch = async () => ({ status: 200, text: async () => '{"state":"denied"}' });
  const sandbox = createContext({ fetch, setTimeout, clearTimeout, AbortController });
  runInContext(await bundled(CLIENT, { globalName: 'client' }), sandbox);
  const vip = sandbox.client.createBrowserClient({ url: 'https://api.example/vip' });

  const results = [await vip.push(), await vip.passkey(), await vip.request('https://other.example/')];
  expect(results.map(({ error }) => error)).toEqual(['push_denied', 'passkey_unsupported', undefined]);
  expect(shipped).not.toMatch(/throwIfAborted/);
});

it("the types narrow, and the recipe compiles, without Node's or Express's types", () => {
  const program = ts.createProgram([join(frontEnd, 'main.tsx'), join(frontEnd, 'typed.mts')], {
    strict: true,
    target: ts.ScriptTarget.ES2020,
    lib: ['lib.es2020.d.ts', 'lib.dom.d.ts'],
    module: ts.ModuleKind.Preserve,
    jsx: ts.JsxEmit.ReactJSX,
    types: [],
  });
  const files = program.getSourceFiles();
  const errors = files
    .filter(({ fileName }) => fileName.includes('vip-front-end-'))
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]);

  expect(ts.formatDiagnostics(errors, ts.createCompilerHost({}))).toBe('');
  expect(files.map(({ fileName }) => fileName).filter((name) => /@types\/(node|express)/.test(name))).toEqual(
    [],
  );
});

it('the recipe is under 80 lines', async () => {
  const formatted = await format(RECIPE, {
    ...(await resolveConfig(import.meta.filename)),
    parser: 'typescript',
  });
  expect(formatted.trimEnd().split('\n').length).toBeLessThan(80);
});

it("the pages' scripts have the client's current code", async () => {
  await run(process.execPath, ['scripts/page-scripts.mjs', '--check']);
});

describe('in Chromium', () => {
  const start = useApps();
  const newPage = useBrowser();

  async function submit(page: Page, button: string, fields: Record<string, string> = {}) {
    const target = page.getByRole('button', { name: button, exact: true });
    await target.waitFor();
    for (const [name, value] of Object.entries(fields))
      await page.getByPlaceholder(name, { exact: true }).fill(value);
    await target.click();
  }

  const pageWith = (script: string) =>
    `<!doctype html><meta charset="utf-8"><body><div></div><script src="${script}"></script>`;

  it('the recipe enrolls, logs in by code, push and passkey, and approves a transfer', async () => {
    const script = await bundled(`
      import './main';
      import { createBrowserClient } from 'passport-symantec-vip/browser';
      window.vip = createBrowserClient({ url: '/vip' });`);
    // Passkeys need a host name, and need to know it before the app is made.
    const host = express();
    const origin = (await serve(host)).replace('127.0.0.1', 'localhost');
    const transfers: unknown[] = [];
    const app = await start({
      push: true,
      passkeys: { origin },
      routes({ app, vip }) {
        app.get('/', (_req, res) => void res.send(pageWith('/app.js')));
        app.get('/app.js', (_req, res) => void res.type('js').send(script));
        const confirm = vip.confirm(({ body }) => ({ Amount: body.amount, To: body.to }));
        app.post('/transfer', confirm, (req, res) => void res.json({ id: transfers.push(req.body) }));
      },
    });
    host.use(app.app);
    const page = await newPage({ viewport: { width: 520, height: 300 } });
    await plugIn(page);

    async function logIn() {
      await page.context().clearCookies();
      await page.goto(origin);
      await submit(page, 'Log in', { Name: 'alice', Password: PASSWORD });
    }
    async function expectSignedIn() {
      await page.getByRole('button', { name: 'Transfer' }).waitFor();
      expect(await page.evaluate("fetch('/me').then((reply) => reply.json())")).toEqual({ id: 'alice' });
    }

    const token = app.sim.addToken({ device: 'phone' });
    await logIn();
    await submit(page, 'Enroll', { 'Token ID': token.id, Code: token.code() });
    await see(page, /Save your recovery codes:(\s[\w-]+){10}/);
    await expectSignedIn();
    expect(await page.evaluate('vip.enrollPasskey()')).toMatchObject({ ok: true });
    expect(await page.evaluate('vip.enrollPasskey().then(({ error }) => error)')).toBe('passkey_duplicate');
    await until(async () => (await app.vip.admin.factors('alice')).some(({ canPush }) => canPush));

    await logIn();
    await submit(page, 'Verify', { Code: '000000' });
    await page.getByRole('status').getByText(/code/).waitFor();
    await submit(page, 'Verify', { Code: token.code() });
    await expectSignedIn();

    await logIn();
    await submit(page, 'Send a push');
    await see(page, /Enter \d+ in the app/);
    app.sim.pushes[0].approve(/\d+/.exec((await page.getByRole('status').textContent())!)![0]);
    await expectSignedIn();

    await logIn();
    await submit(page, 'Use a passkey');
    await expectSignedIn();

    await submit(page, 'Transfer', { Amount: '500', To: 'Bob' });
    await see(page, 'Amount: 500 To: Bob');
    expect(transfers).toEqual([]);
    await submit(page, 'Use a passkey');
    await see(page, 'Sent.');
    expect(transfers).toEqual([{ amount: '500', to: 'Bob' }]);
  });

  it('a page on another origin logs in with cookies, and with tokens under a CORS wildcard', async () => {
    const script = await bundled(CLIENT, { globalName: 'client' });
    const origin = await serve((req, res) => void res.end(req.url === '/' ? pageWith('/client.js') : script));
    const app = await start.withApi({
      origins: [origin],
      first: ({ app }) =>
        app.use((req, res, next) => {
          const withCookies = {
            'Access-Control-Allow-Origin': origin,
            'Access-Control-Allow-Credentials': 'true',
          };
          res.set(req.path.startsWith('/api') ? { 'Access-Control-Allow-Origin': '*' } : withCookies);
          res.set('Access-Control-Allow-Headers', 'Content-Type, X-VIP-Challenge, Authorization');
          return req.method === 'OPTIONS' ? void res.end() : next();
        }),
    });
    const token = await giveApp(app, 'alice', 'keyfob');
    const page = await newPage();
    await page.goto(origin);

    const logIn = (root: string, options: string) =>
      page.evaluate(`(async () => {
        let bearer;
        const vip = client.createBrowserClient({ url: '${app.url}${root}/vip', ${options} });
        await vip.request('${root}/login', { body: { username: 'alice', password: '${PASSWORD}' } });
        ({ bearer } = await vip.verify({ code: '${token.code()}' }));
        return (await vip.request('${root}/me')).body;
      })()`);
    expect(await logIn('', '')).toEqual({ id: 'alice' });
    expect(await logIn('/api', "headers: () => ({ Authorization: 'Bearer ' + bearer })")).toEqual({
      id: 'alice',
    });
  });
});
