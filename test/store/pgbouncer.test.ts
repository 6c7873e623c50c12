import { chmodSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { Pool } from 'pg';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { PostgresChallengeStore, PostgresEnrollmentStore } from '../../src/postgres';
import { hasPostgres, startPostgres, unprivilegedUser } from '../support/postgres';
import { findProgram, isInstalled, startServer, type TestServer } from '../support/server-process';
import { keepsTheContract, PATIENTLY } from './contract';
import { several } from './several';

const program = findProgram('pgbouncer', ['/usr/sbin']);
const hasPgBouncer = isInstalled(program, 'PgBouncer', 'pgbouncer');

function startPgBouncer(postgres: TestServer) {
  const dir = mkdtempSync(join(tmpdir(), 'vip-pgbouncer-'));
  chmodSync(dir, 0o755);
  const file = join(dir, 'pgbouncer.ini');
  const settings = (port: number) => `[databases]
postgres = host=127.0.0.1 port=${postgres.port} user=postgres
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 3
`;
  return startServer({
    program: program!,
    args(port) {
      writeFileSync(file, settings(port));
      return [file];
    },
    url: (port) => `postgres://postgres@127.0.0.1:${port}/postgres`,
    ready: /process up/,
    dir,
    stopSignal: 'KILL',
    user: unprivilegedUser(),
  });
}

function documentedPool(url: string): Pool {
  const [code] = /new Pool\(\{.*?\}\)/s.exec(readFileSync(join(__dirname, '../../docs/stores.md'), 'utf8'))!;
  return runInNewContext(code, { Pool, process: { env: { DATABASE_URL: url } } });
}

describe.skipIf(!hasPostgres || !hasPgBouncer)(
  "the manual's pool behind PgBouncer in transaction mode",
  () => {
    let postgres: TestServer;
    let bouncer: TestServer;
    let pool: Pool;
    beforeAll(async () => {
      postgres = await startPostgres({ settings: { fsync: 'off' } });
      bouncer = await startPgBouncer(postgres);
      pool = documentedPool(bouncer.url);
    });
    afterAll(async () => {
      await pool?.end();
      await bouncer?.stop();
      await postgres?.stop();
    });

    it('ends a statement that waits for a lock past the deadline', async () => {
      const enrollments = new PostgresEnrollmentStore(pool, { prefix: 'stuck_' });
      await enrollments.get('k');
      const direct = new Pool({ connectionString: postgres.url });
      const holder = await direct.connect();
      onTestFinished(() => {
        holder.release(true);
        return direct.end();
      });
      await holder.query('BEGIN; LOCK TABLE stuck_enrollments');
      await expect(enrollments.get('k')).rejects.toThrow(/no answer/);
      const waiting = () => direct.query('SELECT pid FROM pg_locks WHERE NOT granted');
      await vi.waitFor(async () => expect((await waiting()).rows).toEqual([]), PATIENTLY);
    });

    keepsTheContract(
      () => several(() => new PostgresChallengeStore(pool)),
      () => several(() => new PostgresEnrollmentStore(pool)),
    );
  },
);
