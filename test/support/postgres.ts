import { execFile, execFileSync } from 'node:child_process';
import { chownSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { findProgram, isInstalled, startServer, type TestServer } from './server-process';

export type TestPostgres = TestServer;

export interface PostgresOptions {
  /** Server settings, such as `{ max_connections: '20' }`. */
  settings?: Record<string, string>;
}

const DEBIAN = '/usr/lib/postgresql';
const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => Number(b) - Number(a)) : [];
const initdb = findProgram(
  'initdb',
  versions.map((version) => join(DEBIAN, version, 'bin')),
);

export const hasPostgres = isInstalled(initdb, 'PostgreSQL', 'postgresql');

/** A new, empty server. Its `url` signs in as the superuser `postgres`, and any role needs no password. */
export async function startPostgres({ settings = {} }: PostgresOptions = {}): Promise<TestPostgres> {
  const bin = dirname(realpathSync(initdb!));
  const dir = mkdtempSync(join(tmpdir(), 'vip-postgres-'));
  const user = unprivilegedUser();
  try {
    if (user) chownSync(dir, user.uid, user.gid);
    const args = ['-D', dir, '-U', 'postgres', '--auth=trust', '--encoding=UTF8', '--locale=C', '--no-sync'];
    await promisify(execFile)(join(bin, 'initdb'), args, { cwd: dir, ...user });
  } catch (error) {
    rmSync(dir, { recursive: true, force: true });
    throw error;
  }
  const all = {
    listen_addresses: '127.0.0.1',
    unix_socket_directories: '',
    shared_buffers: '32MB',
    ...settings,
  };
  const flags = Object.entries(all).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  return startServer({
    program: join(bin, 'postgres'),
    args: (port) => ['-D', dir, '-p', String(port), ...flags],
    url: (port) => `postgres://postgres@127.0.0.1:${port}/postgres`,
    ready: /ready to accept (read.only )?connections/,
    dir,
    stopSignal: 'QUIT',
    user,
  });
}

/** PostgreSQL and PgBouncer do not run as root. */
export function unprivilegedUser() {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag: string) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}
