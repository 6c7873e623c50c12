import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { sqliteStore } from '../../src/sqlite';
import { startApp } from '../support/app';
import { answer } from '../support/observe';
import { hasSqlite, openSqlite } from '../support/sqlite';
import { parked } from '../support/steps';

const built = (path: string) => join(import.meta.dirname, '../../dist', path);
const required = (path: string) => `require(${JSON.stringify(path)})`;

/** Knows every id but "Tresurer". `notify` appends to a file, and fails for whoever FAIL_FOR names. */
const USERS = `users: { profile: (id) => id === 'Tresurer' ? undefined : id === 'boom' ? JSON.parse(id) : { name: '=' + id + ', Jr.', email: id.startsWith('nomail') ? undefined : id + '@example.com' } },`;
const NOTIFY = `async notify(message) {
  await new Promise((done) => setTimeout(done, process.env.SLOW ?? 0));
  if (new RegExp(process.env.FAIL_FOR ?? '^$').test(message.userId)) throw new Error('refused');
  require('node:fs').appendFileSync('sent.jsonl', JSON.stringify(message) + '\\n');
},`;

const ids = (length: number) => Array.from({ length }, (_, n) => `u${n}\n`).join('');

/** An app, and the built command on the same SQLite file. */
async function setUp(options: string, users: string) {
  const folder = mkdtempSync(join(tmpdir(), 'vip-invite-'));
  const { db, close } = openSqlite['better-sqlite3'](join(folder, 'app.db'));
  onTestFinished(() => close().then(() => rmSync(folder, { recursive: true })));
  const app = await startApp({ store: sqliteStore(db), firstFactor: 'invitation' });
  await app.giveToken('enrolled');
  writeFileSync(join(folder, 'users.csv'), users);
  writeFileSync(join(folder, 'sent.jsonl'), '');
  writeFileSync(
    join(folder, 'vip.cjs'),
    `const { createVip, VipClient } = ${required(built('index.js'))};
    const Database = ${required(createRequire(import.meta.url).resolve('better-sqlite3'))};
    module.exports = createVip({
      client: new VipClient(${JSON.stringify(app.sim.clientOptions)}),
      store: ${required(built('sqlite.js'))}.sqliteStore(new Database('app.db')),
      firstFactor: 'invitation',
      ${options}
    });`,
  );
  const run = (flags: string[] = [], env = {}) =>
    new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) => {
      const command = [
        built('cli/bin.js'),
        'invite',
        '--config',
        'vip.cjs',
        '--users',
        'users.csv',
        ...flags,
      ];
      execFile(process.execPath, command, { cwd: folder, env }, (error, stdout, stderr) =>
        resolve({ code: error?.code ?? 0, stdout, stderr }),
      );
    });
  const sent = () =>
    readFileSync(join(folder, 'sent.jsonl'), 'utf8')
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));
  const works = async (user: string, text: string) =>
    answer(
      await (await parked(app, user)).post('/vip/invitation', { code: /(\w{4}-){3}\w{4}/.exec(text)![0] }),
    ) === '200';
  return { run, sent, works };
}

describe.skipIf(!hasSqlite)('the command invite', { timeout: 120_000 }, () => {
  it('writes CSV for those who have no factor, and leaves live invitations alone unless told', async () => {
    const { run, works } = await setUp(USERS, '\ufeffName;User\r\nA;ann\r\nE;enrolled\r\nA;ann\r\n');
    expect(await run(['--dry-run'])).toMatchObject({
      code: 0,
      stdout: '',
      stderr: expect.stringContaining('Would invite 1 user'),
    });

    const first = await run(['--days', '14']);
    expect(first.stderr).toBe('Invited 1 user, as CSV.\nLeft out, with a factor already: 1 user.\n');
    const [, expiry] =
      /^\ufeffuser,name,email,locale,code,expires_at\nann,"'=ann, Jr\.",ann@example\.com,,[\w-]{19},(\S+)\n$/.exec(
        first.stdout,
      )!;
    expect(Math.round((Date.parse(expiry) - Date.now()) / 86_400_000)).toBe(14);

    expect((await run()).stderr).toContain('with a live invitation: 1 user');
    expect(await works('ann', first.stdout)).toBe(true);
    const { stdout } = await run(['--replace']);
    expect([await works('ann', first.stdout), await works('ann', stdout)]).toEqual([false, true]);
  });

  it('sends through notify, names whom it could not reach, and reaches only those in a second run', async () => {
    const { run, sent, works } = await setUp(USERS + NOTIFY, 'user\nann\nbob\nTresurer\n');
    const first = await run([], { FAIL_FOR: 'bob' });
    expect(first).toMatchObject({ code: 1, stdout: '' });
    expect(first.stderr).toMatch(/Invited 1 user.*Not known.*"Tresurer".*Not sent.*"bob"/s);

    await run();
    expect(sent()).toMatchObject(
      ['ann', 'bob'].map((userId) => ({ userId, type: 'invitation', to: `${userId}@example.com` })),
    );
    for (const { userId, text } of sent()) expect(await works(userId, text)).toBe(true);
  });

  it('names those who have no address or no readable profile, and goes on', async () => {
    const { run } = await setUp(USERS + NOTIFY, 'user\nboom\nnomail\nann\n');
    expect((await run()).stderr).toMatch(
      /Invited 2 users.*no e-mail address.*"nomail".*users.profile failed.*"boom"/s,
    );
  });

  it('goes on past those whom notify cannot reach without an address, and leaves them to --csv', async () => {
    const { run, sent } = await setUp(USERS + NOTIFY, `${ids(30).replaceAll('u', 'nomail')}ann\n`);
    const { code, stderr } = await run([], { FAIL_FOR: '^nomail' });
    expect(stderr).toMatch(/Invited 1 user.*no e-mail address: 30 users\. For letters/s);
    expect([code, sent().length]).toEqual([1, 1]);
    expect((await run(['--csv'])).stdout.match(/^nomail/gm)).toHaveLength(30);
  });

  it('invites nobody twice when two runs overlap', async () => {
    const { run, sent } = await setUp(USERS + NOTIFY, ids(12));
    await Promise.all([run([], { SLOW: '500' }), run([], { SLOW: '500' })]);
    expect(sent()).toHaveLength(12);
  });

  it('is not stopped by the addresses that failed in an earlier run', async () => {
    const { run, sent } = await setUp(USERS + NOTIFY, ids(150));
    await run([], { FAIL_FOR: '[49]$' });
    await run([], { FAIL_FOR: '^(?!u149).*[49]$' });
    expect(sent().at(-1).userId).toBe('u149');
  });

  it('stops when the mail server is down, and refuses bad flags', async () => {
    const { run } = await setUp(USERS + NOTIFY, ids(200));
    const [down, days] = await Promise.all([run([], { FAIL_FOR: '.' }), run(['--days', '0'])]);
    expect(down.stderr).toMatch(/Not sent, since notify failed: 2\d users.*20 times in a row/s);
    expect([down.code, days.code, days.stderr]).toEqual([
      1,
      1,
      '--days must be a whole number from 1 to 365.\n',
    ]);
  });
});
