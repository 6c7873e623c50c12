import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, it, onTestFinished } from 'vitest';
import { Browser } from '../support/app';
import { submit, textOf } from '../support/forms';
import { hasSqlite } from '../support/sqlite';
import { credentials } from '../support/steps';

const SESSION_LINE = 'app.use(passport.session());';

/** Starts Node in `folder`, and gives the first line that it prints. */
async function firstLineOf(folder: string, ...args: string[]): Promise<string> {
  const env = { PATH: process.env.PATH, NODE_PATH: resolve('node_modules') };
  const child = spawn(process.execPath, args, { cwd: folder, env, stdio: ['ignore', 'pipe', 'ignore'] });
  onTestFinished(() => void child.kill());
  const [line] = await once(createInterface(child.stdout), 'line');
  return line;
}

it.skipIf(!hasSqlite)(
  "the README's lines give an app with SQLite a second factor, against the simulator",
  async () => {
    const [, lines] = /```js\n(.*?)```/s.exec(readFileSync('README.md', 'utf8'))!;
    expect(lines.trim().split('\n')).toHaveLength(5);
    const folder = mkdtempSync(join(tmpdir(), 'vip-readme-'));
    onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
    mkdirSync(join(folder, 'node_modules'));
    symlinkSync(resolve('.'), join(folder, 'node_modules/passport-symantec-vip'));
    const app = readFileSync('test/hosts/built/sqlite-app.cjs', 'utf8');
    writeFileSync(join(folder, 'app.js'), app.replace(SESSION_LINE, `${SESSION_LINE}\n${lines}`));

    const simulator = JSON.parse(
      await firstLineOf(folder, resolve('dist/cli/bin.js'), 'simulator', '--json'),
    );
    const [{ id }] = simulator.tokens;
    async function codeOnPhone(): Promise<string> {
      const { tokens } = await (
        await fetch(simulator.phoneUrl, { headers: { Accept: 'application/json' } })
      ).json();
      return tokens.find((token: any) => token.id === id).code;
    }
    /** Each login is to a new process, which finds the user's factor in the file. */
    async function logIn() {
      const browser = new Browser(await firstLineOf(folder, '--env-file=vip-simulator/vip.env', 'app.js'));
      const page = await browser.follow(await browser.form('/login', credentials('alice')));
      expect((await browser.page('/')).text).toBe('Hello, stranger');
      return { browser, page };
    }

    const first = await logIn();
    expect(textOf(first.page)).toContain('Set up two-step verification');
    const form = await first.browser.page('/vip/enroll/token');
    const codes = await submit(first.browser, form, '/token', {
      credentialId: id,
      code: await codeOnPhone(),
    });
    await first.browser.page(/href="([^"]*continue[^"]*)"/.exec(codes.text)![1]);

    const { browser, page } = await logIn();
    expect((await submit(browser, page, '/verify', { code: await codeOnPhone() })).text).toBe('Hello, alice');
  },
);
