import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { sqliteStore } from '../../src/sqlite';
import { useApps } from '../support/set-up';
import { hasSqlite, openSqlite, startSqlite } from '../support/sqlite';
import { idOf, missAtEnrollment, NEW, OLD, withKeys } from './support';

const start = useApps();

const built = (path: string) => join(import.meta.dirname, '../../dist', path);
const required = (path: string) => `require(${JSON.stringify(path)})`;

it.runIf(hasSqlite)(
  'the built command rekey exits with 1 while a key is missing, and then with 0',
  async () => {
    const { url, stop } = await startSqlite();
    const { db, close } = openSqlite['better-sqlite3'](url);
    onTestFinished(() => close().then(stop));
    const app = await start({ store: sqliteStore(db), ...withKeys(OLD) });
    await app.giveToken('alice');
    await missAtEnrollment(app, 'bob');

    const cwd = dirname(url);
    writeFileSync(join(cwd, 'users.csv'), 'user\nbob\n');
    writeFileSync(
      join(cwd, 'vip.cjs'),
      `const { createVip, VipClient } = ${required(built('index.js'))};
    const Database = ${required(createRequire(import.meta.url).resolve('better-sqlite3'))};
    module.exports = createVip({
      client: new VipClient(${JSON.stringify(app.sim.clientOptions)}),
      store: ${required(built('sqlite.js'))}.sqliteStore(new Database('app.db')),
      encryption: { keys: process.env.KEYS.split(',') },
    });`,
    );
    const command = [built('cli/bin.js'), 'rekey', '--config', 'vip.cjs', '--users', 'users.csv'];
    const run = (...keys: string[]) =>
      new Promise((resolve) =>
        execFile(process.execPath, command, { cwd, env: { KEYS: keys.join() } }, (error, stdout) =>
          resolve({ code: error?.code ?? 0, stdout }),
        ),
      );

    expect(await run(NEW)).toEqual({
      code: 1,
      stdout: expect.stringContaining(`sealed with the key ${idOf(OLD)}`),
    });
    expect(await run(NEW, OLD)).toEqual({
      code: 0,
      stdout: expect.stringContaining(`Sealed 3 records under the key ${idOf(NEW)}.`),
    });
  },
);
