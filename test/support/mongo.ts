import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MongoClient } from 'mongodb';
import { findProgram, skipLoudly, startServer, type TestServer } from './server-process';

const program = process.env.MONGOD ?? findProgram('mongod');

/** Debian has no MongoDB, so even CI may lack it. */
export const hasMongo =
  process.env.WITHOUT_SERVERS !== 'true' &&
  (program !== undefined ||
    skipLoudly(
      'mongod was not found. Install MongoDB (conda-forge has it), and put it on PATH or in MONGOD.',
    ));

/** A new, empty server, by default with no replica set. It deletes expired documents every second. */
export function startMongo(moreFlags: string[] = []): Promise<TestServer> {
  const dir = mkdtempSync(join(tmpdir(), 'vip-mongo-'));
  const flags = ['--bind_ip=127.0.0.1', '--nounixsocket', '--wiredTigerCacheSizeGB=0.25', ...moreFlags];
  return startServer({
    program: program!,
    args: (port) => [`--dbpath=${dir}`, `--port=${port}`, ...flags, '--setParameter=ttlMonitorSleepSecs=1'],
    url: (port) => `mongodb://127.0.0.1:${port}/app`,
    ready: /Waiting for connections/,
    dir,
    stopSignal: 'KILL',
  });
}

/** A primary, a secondary and an arbiter. No election happens by itself. */
export async function startReplicaSet() {
  const flags = ['--replSet=set', '--oplogSize=50'];
  const servers = await Promise.all([startMongo(flags), startMongo(flags), startMongo(flags)]);
  const [primary, secondary] = servers;
  const stop = () => Promise.all(servers.map((server) => server.stop()));
  const roles = [{}, { priority: 0 }, { arbiterOnly: true }];
  const members = servers.map(({ port }, _id) => ({ _id, host: `127.0.0.1:${port}`, ...roles[_id] }));
  try {
    const settings = { heartbeatIntervalMillis: 200 };
    await askMongo(primary, { replSetInitiate: { _id: 'set', members, settings } });
    while (!(await askMongo(secondary, { hello: 1 })).secondary) await sleep(100);
    while (!(await askMongo(primary, { hello: 1 })).isWritablePrimary) {
      await askMongo(primary, { replSetStepUp: 1 }).catch(() => sleep(100));
    }
  } catch (error) {
    await stop();
    throw error;
  }
  return { primary, secondary, url: `${primary.url}?replicaSet=set`, stop };
}

/** One admin command, on a connection of its own. */
async function askMongo(server: TestServer, command: object) {
  const client = new MongoClient(server.url, { directConnection: true });
  try {
    return await client.db('admin').command(command);
  } finally {
    await client.close();
  }
}
