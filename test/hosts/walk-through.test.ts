import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseEnv, promisify } from 'node:util';
import forge from 'node-forge';
import { expect, it, onTestFinished } from 'vitest';
import { Browser } from '../support/app';
import { submit, textOf } from '../support/forms';
import { hasSqlite, openSqlite } from '../support/sqlite';

/* Follows docs/getting-started.md with the page's own code and commands, on the tarball of the built package. */

const ROOT = join(import.meta.dirname, '../..');
const PACKAGE = 'passport-symantec-vip';
const PAGE = readFileSync(join(ROOT, 'docs/getting-started.md'), 'utf8');

const execute = promisify(execFile);

/** The text under the heading that starts with these words. */
function section(heading: string): string {
  const text = PAGE.split(/^## /m).find((each) => each.startsWith(heading));
  if (!text) throw new Error(`The page has no heading "${heading}".`);
  return text;
}

const blocksOf = (text: string, language: string) =>
  [...text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code);

const commandsOf = (text: string) => blocksOf(text, 'sh').flatMap((block) => block.trim().split('\n'));

/** The pattern's first group. */
function find(pattern: RegExp, text: string): string {
  expect(text).toMatch(pattern);
  return pattern.exec(text)![1];
}

/** The reader's folder and terminals. */
class Project {
  folder = mkdtempSync(join(tmpdir(), 'vip-walk-through-'));
  env: NodeJS.ProcessEnv = {
    PATH: process.env.PATH,
    HOME: this.folder,
    PORT: '0',
    npm_config_offline: 'true',
  };

  path = (...names: string[]) => join(this.folder, ...names);
  read = (name: string) => readFileSync(this.path(name), 'utf8');

  /** Saves a block under the name in the comment on its first line. */
  save(block: string) {
    writeFileSync(this.path(find(/^(?:\/\/|#) (\S+)\n/, block)), block);
  }

  edit(before: string, after: string) {
    const source = this.read('app.js');
    expect(source).toContain(before);
    writeFileSync(
      this.path('app.js'),
      source.replace(before, () => after),
    );
  }

  applyDiffs(text: string) {
    for (const diff of blocksOf(text, 'diff')) {
      const without = (lines: RegExp) => diff.replace(lines, '').replace(/^[-+ ]/gm, '');
      this.edit(without(/^\+.*\n/gm), without(/^-.*\n/gm));
    }
  }

  /** Stands in for `npm install`, with no network: it unpacks our tarball, and links to the repository's other packages. */
  async install(command: string) {
    mkdirSync(this.path('node_modules/.bin'), { recursive: true });
    for (const name of find(/^npm install (?:--save-dev )?(.*)/, command).split(' ')) {
      if (name === PACKAGE) await this.unpack();
      else this.link(name);
    }
  }

  private link(name: string) {
    symlinkSync(join(ROOT, 'node_modules', name), this.path('node_modules', name));
  }

  private async unpack() {
    const pack = ['pack', '--ignore-scripts', '--silent', '--pack-destination', this.folder];
    const tarball = find(/(\S+\.tgz)/, (await execute('npm', pack, { cwd: ROOT })).stdout);
    const installed = this.path('node_modules', PACKAGE);
    mkdirSync(installed);
    await execute('tar', ['-xzf', this.path(tarball), '-C', installed, '--strip-components=1']);
    const { dependencies, bin } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
    for (const name of Object.keys(dependencies)) this.link(name);
    symlinkSync(join(installed, bin[PACKAGE]), this.path('node_modules/.bin', PACKAGE));
    await execute('chmod', ['+x', join(installed, bin[PACKAGE])]);
  }

  /** Gives the command's output, and rejects if the command fails. */
  async run(command: string) {
    return (await execute('sh', ['-c', command], { cwd: this.folder, env: this.env })).stdout;
  }

  /** Leaves a command running, until `stop` or the end of the test. */
  start(command: string) {
    const child = spawn('sh', ['-c', command], { cwd: this.folder, env: this.env, detached: true });
    const closed = once(child, 'close');
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += data));
    const hasEnded = () => child.exitCode !== null || child.signalCode !== null;
    async function stop() {
      // The whole group, since the shell and npx start further processes.
      if (!hasEnded()) process.kill(-child.pid!, 'SIGKILL');
      await closed;
    }
    onTestFinished(stop);
    async function printed(pattern: RegExp) {
      await expect.poll(() => pattern.test(output) || hasEnded(), { timeout: 20_000 }).toBe(true);
      return find(pattern, output);
    }
    return { printed, stop };
  }

  async startApp(command: string) {
    const app = this.start(command);
    const port = await app.printed(/Listening on http:\/\/localhost:(\d+)\n/);
    return { ...app, browser: new Browser(`http://127.0.0.1:${port}`) };
  }
}

/** The simulator's certificate in the form that VIP Manager gives. */
function asPkcs12(pem: string, passphrase: string): Buffer {
  const part = (kind: string) =>
    find(new RegExp(`(-----BEGIN ${kind}-----.*?-----END ${kind}-----)`, 's'), pem);
  const file = forge.pkcs12.toPkcs12Asn1(
    forge.pki.privateKeyFromPem(part('(?:RSA )?PRIVATE KEY')),
    forge.pki.certificateFromPem(part('CERTIFICATE')),
    passphrase,
  );
  return Buffer.from(forge.asn1.toDer(file).getBytes(), 'binary');
}

it.skipIf(!hasSqlite)('the walk-through takes an app from passwords alone to production', async () => {
  const project = new Project();
  onTestFinished(() => rmSync(project.folder, { recursive: true, force: true }));

  const firstLogin = section('4.');
  const username = find(/log in as `(\w+)`/, firstLogin);
  const password = find(/the password `(\w+)`/, firstLogin);
  const credentialId = find(/credential ID `(\w+)`/, firstLogin);
  const greeting = find(/your app says "(.*?)"/, firstLogin);
  const givePassword = async (browser: Browser) =>
    browser.follow(await browser.form('/login', { username, password }));

  const beginning = section('The app that you start with');
  await project.install(commandsOf(beginning)[0]);
  project.save(blocksOf(beginning, 'js')[0]);
  const plain = await project.startApp('node app.js');
  expect((await givePassword(plain.browser)).text).toBe(greeting);
  await plain.stop();

  // Steps 1 to 3: the package, the five lines and the simulator.
  await project.install(commandsOf(section('1.'))[0]);
  const [fiveLines] = blocksOf(section('2.'), 'js');
  expect(fiveLines).toBe(blocksOf(readFileSync(join(ROOT, 'README.md'), 'utf8'), 'js')[0]);
  const sessionLine = find(/right after `(.*?)`/, section('2.'));
  project.edit(sessionLine, `${sessionLine}\n${fiveLines}`);
  const [startSimulator, startInDevelopment] = commandsOf(section('3.'));
  const phoneUrl = await project.start(startSimulator).printed(/Phone page +(\S+)\n/);

  async function codeOnPhone(): Promise<string> {
    const { tokens } = await (await fetch(phoneUrl, { headers: { Accept: 'application/json' } })).json();
    return tokens.find(({ id }: any) => id === credentialId).code;
  }
  async function enroll(browser: Browser) {
    const choices = textOf(await givePassword(browser));
    expect(choices).toContain(find(/The page "(.*?)"/, firstLogin));
    expect(choices).toContain(find(/Choose "(.*?)"/, firstLogin));
    expect((await browser.page('/')).headers.location).toBe('/login');
    const form = await browser.page('/vip/enroll/token');
    const codes = await submit(browser, form, '/token', { credentialId, code: await codeOnPhone() });
    const onward = await browser.page(find(/href="([^"]*continue[^"]*)"/, codes.text));
    expect((await browser.follow(onward)).text).toBe(greeting);
  }

  // Step 4: the first login.
  const first = await project.startApp(startInDevelopment);
  await enroll(first.browser);
  await first.stop();

  // Step 5: onLogin. The new process finds the token in the database.
  project.applyDiffs(section('5.'));
  const second = await project.startApp(startInDevelopment);
  const prompt = await givePassword(second.browser);
  expect((await submit(second.browser, prompt, '/verify', { code: await codeOnPhone() })).text).toBe(
    greeting,
  );
  expect(await second.printed(/^(.* signed in.*)\n/m)).toBe(find(/The app prints "(.*?)"/, section('5.')));
  await second.stop();

  // Step 6: the tables, and the other databases' functions.
  const db = openSqlite['better-sqlite3'](project.path('app.db'));
  const tables = await db.column("SELECT name FROM sqlite_master WHERE type = 'table'");
  await db.close();
  expect(new Set(tables)).toEqual(new Set(section('6.').match(/vip_\w+/g)));
  const stores = [...section('6.').matchAll(/`(passport-symantec-vip\/\w+)` +\| `(\w+)\(/g)];
  expect(stores).toHaveLength(5);
  for (const [, entry, name] of stores) {
    const file = createRequire(project.path('app.js')).resolve(entry);
    expect(readFileSync(file, 'utf8')).toContain(`exports.${name} =`);
  }

  // Step 7: the reader's own test.
  project.applyDiffs(section('7.'));
  project.save(blocksOf(section('7.'), 'js')[0]);
  const [installSupertest, runTests] = commandsOf(section('7.'));
  await project.install(installSupertest);
  expect(await project.run(runTests)).toMatch(/ pass 1\n/);

  // Step 8: the doctor. These two variables keep it, and step 9, on the simulator. No command may override them.
  const { VIP_URL, VIP_CA } = parseEnv(project.read('vip-simulator/vip.env')) as Record<string, string>;
  expect(VIP_URL).toMatch(/^https:\/\/127\.0\.0\.1:/);
  expect(commandsOf(PAGE).join('\n')).not.toMatch(/url/i);
  Object.assign(project.env, { VIP_URL, VIP_CA });
  const [doctor] = commandsOf(section('8.'));
  writeFileSync(
    project.path(find(/Save the file as `(.*?)`/, section('8.'))),
    asPkcs12(project.read('vip-simulator/client.pem'), find(/VIP_PASSPHRASE='(.*?)'/, doctor)),
  );
  expect(await project.run(doctor)).toMatch(/^ok +service/m);

  // Step 9: production, with a new database, behind a proxy that handles HTTPS.
  project.applyDiffs(section('9.'));
  project.save(blocksOf(section('9.'), 'ini')[0]);
  rmSync(project.path('app.db'));
  const { browser } = await project.startApp(commandsOf(section('9.'))[0]);
  browser.headers['X-Forwarded-Proto'] = 'https';
  const { headers } = await browser.copy().form('/login', { username, password });
  expect(String(headers['set-cookie'])).toMatch(/connect\.sid=[^,]*; Secure/);
  await enroll(browser);

  // The last section names every command of the tarball, and only scripts that a clone has.
  const names = section('What comes in the package')
    .split('\n')
    .flatMap((line) => line.split('|')[1]?.match(/(?<=`)\w[^`]*(?=`)/g) ?? []);
  const commands = (await project.run(`node_modules/.bin/${PACKAGE} --help`)).match(/(?<=^ {2})\w+/gm);
  const { scripts } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const isScript = (name: string) => name.startsWith('npm ') && name.replace(/^npm (run )?/, '') in scripts;
  expect(new Set(names.filter((name) => !isScript(name)))).toEqual(new Set(commands));
});
