import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findProgram, isInstalled, startServer, type TestServer } from './server-process';

export type TestRedis = TestServer;

export interface RedisOptions {
  /** Whether a restart keeps the data. Default: it does. */
  persistence?: boolean;
  /** More lines of redis.conf, such as `'maxmemory-policy allkeys-lru'`. */
  config?: string[];
  sentinel?: boolean;
}

const program = findProgram('redis-server');

export const hasRedis = isInstalled(program, 'redis-server', 'redis-server');

export function startRedis({
  persistence = true,
  config = [],
  sentinel,
}: RedisOptions = {}): Promise<TestRedis> {
  const dir = mkdtempSync(join(tmpdir(), 'vip-redis-'));
  const file = join(dir, 'redis.conf');
  // Without fsync the log still reaches the kernel before each reply, which is enough to outlive SIGKILL.
  const storage = ['save ""', `appendonly ${persistence ? 'yes' : 'no'}`, 'appendfsync no'];
  writeFileSync(file, ['bind 127.0.0.1', ...(sentinel ? [] : storage), ...config, ''].join('\n'));
  return startServer({
    program: program ?? 'redis-server',
    args: (port) => [file, '--port', String(port), ...(sentinel ? ['--sentinel'] : [])],
    url: (port) => `redis://127.0.0.1:${port}`,
    ready: sentinel ? /\+monitor/ : /Ready to accept connections/,
    dir,
    stopSignal: 'KILL',
  });
}
