import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { sqliteStore } from '../../src/sqlite';
import { hasSqlite, openSqlite } from '../support/sqlite';
import { parked } from '../support/steps';
import { CHANGING, employee, useDirectory } from './support';

const start = useDirectory({ frozenClock: false });

const built = (path: string) => JSON.stringify(join(import.meta.dirname, '../../dist', path));

/** An app, and the built command on the same SQLite file. */
async function setUp() {
  const folder = mkdtempSync(join(tmpdir(), 'vip-directory-'));
  const { db, close } = openSqlite['better-sqlite3'](join(folder, 'app.db'));
  onTestFinished(() => close().then(() => rmSync(folder, { recursive: true })));
  const app = await start(sqliteStore(db) as any);
  const write = (name: string, text: string) => writeFileSync(join(folder, name), text);
  write('users.csv', 'user\nalice\nbob\ncarol\n');
  write(
    'vip.cjs',
    `const { createVip, VipClient } = require(${built('index.js')});
    const Database = require(${JSON.stringify(createRequire(import.meta.url).resolve('better-sqlite3'))});
    module.exports = createVip({
      client: new VipClient(${JSON.stringify(app.sim.clientOptions)}),
      store: require(${built('sqlite.js')}).sqliteStore(new Database('app.db')),
      users: { profile: (name) => ({ name, vipUserId: { alice: 'a.example', bob: 'b.example' }[name] }) },
      directory: {},
    });`,
  );
  const run = (name: string, ...flags: string[]) =>
    new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) => {
      const command = [JSON.parse(built('cli/bin.js')), name, '--config', 'vip.cjs', ...flags];
      execFile(process.execPath, command, { cwd: folder }, (error, stdout, stderr) => {
        expect(app.operations().filter((each) => CHANGING.test(each))).toEqual([]);
        resolve({ code: error?.code ?? 0, stdout, stderr });
      });
    });
  return { app, run, write, ...employee(app) };
}

describe.skipIf(!hasSqlite)('the commands, with the option directory', () => {
  it('report --refresh mirrors the users of the file and of the store, and finds a leaver', async () => {
    const { app, run, user, token } = await setUp();
    const first = await run('report', '--refresh', '--users', 'users.csv');
    expect(first).toMatchObject({
      code: 0,
      stderr: expect.stringContaining("Refreshed 2 users from VIP's directory."),
    });
    expect(first.stdout).toMatch(/Enrolled users: 1\n.*Users of VIP's directory: 2\n.*Not enrolled: 2/s);
    expect(first.stdout).not.toContain('is not known');

    const browser = await app.browser().signIn('alice', token);
    user.state = 'disabled';
    const { stdout } = await run('report', '--refresh', '--csv');
    expect(stdout).toMatch(/,directory_state\n/);
    expect(stdout).toMatch(new RegExp(`^alice,yes,token,${token.id},,directory,.*,0,disabled$`, 'm'));
    expect(stdout).toContain('bob,no,,,,,,,,,,0,not_found\n');
    await browser.get('/secret');
    expect(await browser.whoAmI()).toBeUndefined();
  });

  it('report --refresh says for whom VIP gave no answer, and changes nobody', async () => {
    const { app, run } = await setUp();
    await parked(app);
    app.sim.fail('soap_fault');
    const { code, stdout, stderr } = await run('report', '--refresh');
    expect([code, stderr]).toEqual([1, expect.stringContaining('no answer for 1 user')]);
    expect(stdout).toContain('  active: 1');
  });

  it('invite leaves out whoever is enrolled or disabled at VIP, and a dry run stores nothing', async () => {
    const { app, run } = await setUp();
    app.sim.addUser({ id: 'b.example', state: 'disabled' });
    const dry = await run('invite', '--users', 'users.csv', '--dry-run');
    expect(dry.stderr).toMatch(/Would invite 1 user.*a factor already: 1 user.*keeps them out: 1 user/s);
    expect(await app.admin.factors('alice')).toEqual([]);
    expect((await run('invite', '--users', 'users.csv')).stdout).toMatch(/expires_at\ncarol,[^\n]*\n$/);
    app.sim.fail('soap_fault');
    const down = await run('invite', '--users', 'users.csv');
    expect([down.code, down.stderr]).toEqual([1, expect.stringContaining('gave no answer: 2 users')]);
  });

  it('import takes an export again, and refuses a token that VIP does not list', async () => {
    const { app, run, write, token } = await setUp();
    token.state = 'disabled';
    await parked(app);
    write('export.csv', (await run('export')).stdout);
    expect((await run('import', 'export.csv')).code).toBe(0);
    write('more.csv', 'user,type,credential\nalice,token,SYMC12345678\n');
    const refused = await run('import', 'more.csv');
    expect([refused.code, refused.stdout + refused.stderr]).toEqual([
      1,
      expect.stringContaining('VIP Manager'),
    ]);
    expect(await app.admin.factors('alice')).toHaveLength(1);
  });
});
