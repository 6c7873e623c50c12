import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findProgram, skipLoudly, startServer, type TestServer } from './server-process';

const program = process.env.MONGOD ?? findProgram('mongod');

/** Debian has no MongoDB, so even CI may lack it. */
export const hasMongo =
  process.env.WITHOUT_SERVERS !== 'true' &&
  (program !== undefined ||
    skipLoudly(
      'mongod was not found. Install MongoDB (conda-forge has it), and put it on PATH or in MONGOD.',
    ));

/** A new, empty server with no replica set. It deletes expired documents every second. */
export function startMongo(): Promise<TestServer> {
  const dir = mkdtempSync(join(tmpdir(), 'vip-mongo-'));
  const flags = ['--bind_ip=127.0.0.1', '--nounixsocket', '--wiredTigerCacheSizeGB=0.25'];
  return startServer({
    program: program!,
    args: (port) => [`--dbpath=${dir}`, `--port=${port}`, ...flags, '--setParameter=ttlMonitorSleepSecs=1'],
    url: (port) => `mongodb://127.0.0.1:${port}/app`,
    ready: /Waiting for connections/,
    dir,
    stopSignal: 'KILL',
  });
}
