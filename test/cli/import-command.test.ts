import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startSimulator } from '../../src/simulator';
import { passkeys, withPasskey } from '../passkey/support';
import { startApp } from '../support/app';
import { hasRedis, startRedis } from '../support/redis';
import { HEADER, tokenRows, transferFor } from './import-support';

const locate = createRequire(import.meta.url).resolve;
/** A file of the built package, which `npm test` brings up to date. */
const built = (path: string) => join(import.meta.dirname, '../../dist', path);
const required = (path: string) => `require(${JSON.stringify(path)})`;

function folderWith(files: Record<string, string>) {
  const folder = mkdtempSync(join(tmpdir(), 'vip-import-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);

  return (...args: string[]) =>
    new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) => {
      const command = [built('cli/bin.js'), ...args];
      const child = execFile(process.execPath, command, { cwd: folder }, (error, stdout, stderr) =>
        resolve({ code: error?.code ?? 0, stdout, stderr }),
      );
      onTestFinished(() => void child.kill());
    });
}

/** A module that makes an instance, logs a line, and keeps the process alive. */
async function appModule(redisUrl?: string, options: object = {}, users = 'undefined') {
  const sim = await startSimulator();
  onTestFinished(() => sim.close());
  const store = `new (${required(built('redis.js'))}.RedisEnrollmentStore)(new (${required(locate('ioredis'))}.Redis)('${redisUrl}'))`;
  return `const { createVip, VipClient } = ${required(built('index.js'))};
    console.log('Starting the app');
    setInterval(() => {}, 1000);
    module.exports = createVip({
      client: new VipClient(${JSON.stringify(sim.clientOptions)}),
      ...${JSON.stringify(options)},
      enrollments: ${redisUrl && store},
      users: ${users},
    });`;
}

describe('the commands import and export', { timeout: 180_000 }, () => {
  it.skipIf(!hasRedis)('carry a passkey in a ninth column', async () => {
    const [server, app] = await Promise.all([startRedis(), startApp({ passkeys })]);
    onTestFinished(() => server.stop());
    await withPasskey(app);
    const file = `${await transferFor(app.vip).csv()}\n`;
    const run = folderWith({ 'vip.cjs': await appModule(server.url, { passkeys }), 'keys.csv': file });

    expect(file).toMatch(/,passkey\nalice,passkey,.*publicKey/);
    expect(await run('import', 'keys.csv', '--config', 'vip.cjs')).toMatchObject({ code: 0 });
    expect(await run('export', '--config', 'vip.cjs')).toMatchObject({ code: 0, stdout: file });
  });

  it.skipIf(!hasRedis)('move factors through Redis, and exit with all their output', async () => {
    const server = await startRedis();
    onTestFinished(() => server.stop());
    const run = folderWith({
      'vip.cjs': await appModule(server.url),
      'good.csv': tokenRows(3000),
      'bad.csv': `${tokenRows(1)}${'bob,sms,1.2E+10\n'.repeat(2000)}`,
    });
    const config = ['--config', 'vip.cjs'];

    const [bad, dry] = await Promise.all([
      run('import', 'bad.csv', ...config),
      run('import', 'good.csv', ...config, '--dry-run'),
    ]);
    expect(bad).toMatchObject({ code: 1, stdout: '' });
    expect(bad.stderr).toMatch(/\nLine 2002: .*1\.2E\+10.*\nNothing was changed\. Correct 2,000 rows/);
    expect(dry).toMatchObject({ code: 0, stdout: 'Dry run: would add 3,000 factors; 0 already there.\n' });
    expect(await run('import', 'good.csv', ...config)).toEqual({
      code: 0,
      stdout: 'Added 3,000 factors; 0 already there.\n',
      stderr: expect.stringMatching(
        /^Starting the app\n(.*has no account at all.*\n.*\n|\w+ing .* rows\n)*$/,
      ),
    });

    const { code, stdout } = await run('export', ...config);
    const [header, ...rows] = stdout.trimEnd().split('\n');
    expect([code, header]).toEqual([
      0,
      'user,type,credential,label,suspended,preferred,activated,service_id',
    ]);
    expect(rows).toHaveLength(3000);
    expect(rows).toContain('user2999,token,VSST10002999,,,,,');
  });

  it.skipIf(!hasRedis)('go on when Redis gives no answer for a while, and say so once', async () => {
    const server = await startRedis();
    onTestFinished(() => server.stop());
    // Just before the import's first write, Redis stops answering writes for longer than a call may take.
    const pause = `const { replace } = ${required(built('redis.js'))}.RedisEnrollmentStore.prototype;
      let paused;
      ${required(built('redis.js'))}.RedisEnrollmentStore.prototype.replace = async function (...change) {
        await (paused ??= new (${required(locate('ioredis'))}.Redis)('${server.url}').client('PAUSE', 2700, 'WRITE'));
        return replace.apply(this, change);
      };`;
    const run = folderWith({ 'vip.cjs': pause + (await appModule(server.url)), 'a.csv': tokenRows(100) });
    expect(await run('import', 'a.csv', '--config', 'vip.cjs')).toEqual({
      code: 0,
      stdout: 'Added 100 factors; 0 already there.\n',
      stderr: expect.stringMatching(
        /^Starting the app\n(.*has no account at all.*\n.*\n)?Trying again\. .*no answer within.*\n(\w+ing .* rows\n)*$/,
      ),
    });
  });

  it.skipIf(!hasRedis)("take VIP Manager's report, of which the command report then tells", async () => {
    const server = await startRedis();
    onTestFinished(() => server.stop());
    const run = folderWith({ 'vip.cjs': await appModule(server.url) });
    const file = join(import.meta.dirname, 'samples/manager-report.csv');

    expect((await run('import', file, '--config', 'vip.cjs')).stdout).toMatch(
      /Skipped 1 user with no credential\.\n.*imported as suspended: 1 credential \(line 5\)/,
    );
    expect(await run('report', '--users', file, '--refresh', '--config', 'vip.cjs')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Not enrolled: 1\n  2005\n'),
      stderr: expect.stringContaining('Refreshed 3 tokens.'),
    });
  });

  it.each([
    ['config.mjs', `import vip from './vip.cjs'; export default await vip;`],
    ['config.mjs', `import made from './vip.cjs'; export const vip = Promise.resolve(made);`],
    ['config.cjs', `module.exports = Promise.resolve({ vip: require('./vip.cjs') });`],
    ['config.cjs', `exports.default = require('./vip.cjs');`],
  ])('take %s with %s, and warn of a store in memory', async (name, text) => {
    const run = folderWith({ 'vip.cjs': await appModule(), [name]: text, 'a.csv': tokenRows(1) });
    expect(await run('import', 'a.csv', '--config', name, '--dry-run')).toEqual({
      code: 0,
      stdout: 'Dry run: would add 1 factor; 0 already there.\n',
      stderr: expect.stringContaining('keeps its factors in memory'),
    });
  });

  it.skipIf(!hasRedis)('find the users of a report that holds login names', async () => {
    const server = await startRedis();
    onTestFinished(() => server.stop());
    const users = `{
      profile: (id) => (id === '7' ? { name: 'Joanna Lee' } : undefined),
      search(text) {
        if (text === 'down') throw new Error('No database.');
        return 'joanna'.includes(text) ? [7] : [];
      },
    }`;
    const report = 'User ID,Credential ID,Credential Type,Credential State\nann,VSST1,VIP Access,Enabled\n';
    const run = folderWith({
      'vip.cjs': await appModule(server.url, {}, users),
      'plain.cjs': await appModule(server.url),
      'a.csv': report,
      'down.csv': report.replace('ann', 'down'),
    });
    const start = (line: string) => run('import', ...line.split(' '));

    expect(await start('a.csv --config vip.cjs --dry-run')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/Line 2: No user has the id "ann"\.\n.*\n.*--find-users/),
    });
    expect(await start('none.csv --config plain.cjs --find-users')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('--find-users needs users.search'),
    });
    expect(await start('down.csv --config vip.cjs --find-users')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/users\.search threw: No database\.\nNothing was changed/),
    });
    expect(await start('a.csv --config vip.cjs --find-users')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^Check 1 name.*\n.*"ann" -> "Joanna Lee", id "7"\nAdded 1 factor/),
    });
    expect((await start('a.csv --config plain.cjs')).stderr).toMatch(
      /Warning: the user ids could not be checked.*option "users"/,
    );
  });

  it('name the columns that were ignored, and those that suspended a row', async () => {
    const run = folderWith({
      'vip.cjs': await appModule(),
      'a.csv': 'user,type,credential,Notes,Active,Kaputt\n1,token,VSST10000001,Spare,no,ja\n',
    });
    const { stdout } = await run('import', 'a.csv', '--config', 'vip.cjs', '--dry-run');
    expect(stdout).toContain('(line 2). See the column "active".\n');
    expect(stdout).toContain('Ignored 2 columns: "Notes", "Kaputt".');
  });

  it('fail to import into memory, which ends with the command', async () => {
    const run = folderWith({ 'vip.cjs': await appModule(), 'a.csv': tokenRows(1) });
    expect(await run('import', 'a.csv', '--config', 'vip.cjs')).toEqual({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(/keeps its factors in memory.*\nNothing was imported/),
    });
  });

  it.each([
    ['import a.csv', 2, /Usage:/],
    ['import b.csv --config other.cjs', 1, /Cannot read b.csv/],
    ['import a.csv --config none.js', 1, /none.js does not exist/],
    ['export --config other.cjs', 1, /must export what createVip gave/],
    ['export --config broken.cjs', 1, /failed to load.*No key/],
  ])('say what is wrong with "%s"', async (command, code, message) => {
    const run = folderWith({
      'a.csv': HEADER,
      'other.cjs': 'setInterval(() => {}, 1000);',
      'broken.cjs': 'throw new Error("No key");',
    });
    expect(await run(...command.split(' '))).toEqual({
      code,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});
