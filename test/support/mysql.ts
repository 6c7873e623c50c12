import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { findProgram, isInstalled, startServer, type TestServer } from './server-process';

/** `MYSQLD` names a server of MySQL itself, on which the tests then run in place of MariaDB. */
const { MYSQLD } = process.env;
const program = MYSQLD ?? findProgram('mariadbd', ['/usr/sbin']);

export const hasMysql = isInstalled(program, 'MariaDB', 'mariadb-server');

/** A new server with the empty database `app`, in Latin-1. Its `url` signs in as root. */
export async function startMysql(): Promise<TestServer> {
  const dir = mkdtempSync(join(tmpdir(), 'vip-mysql-'));
  const flags = [
    '--no-defaults',
    `--datadir=${join(dir, 'data')}`,
    // A server that starts deletes the temporary tables in this folder, even those of another server.
    `--tmpdir=${dir}`,
    `--user=${userInfo().username}`,
    ...(MYSQLD
      ? ['--innodb-redo-log-capacity=16M', '--loose-mysqlx=OFF']
      : ['--innodb-log-file-size=16M', '--skip-name-resolve']),
  ];
  try {
    const run = promisify(execFile);
    if (MYSQLD) await run(MYSQLD, [...flags, '--initialize-insecure']);
    else
      await run('mariadb-install-db', [
        ...flags,
        '--auth-root-authentication-method=normal',
        '--skip-test-db',
      ]);
  } catch (error) {
    rmSync(dir, { recursive: true, force: true });
    throw error;
  }
  const init = join(dir, 'init.sql');
  writeFileSync(init, 'CREATE DATABASE IF NOT EXISTS app CHARACTER SET latin1;\n');
  return startServer({
    program: program!,
    args: (port) => [
      ...flags,
      `--port=${port}`,
      '--bind-address=127.0.0.1',
      `--socket=${join(dir, 'socket')}`,
      `--init-file=${init}`,
    ],
    url: (port) => `mysql://root@127.0.0.1:${port}/app`,
    ready: /ready for connections/,
    dir,
    stopSignal: 'KILL',
  });
}
