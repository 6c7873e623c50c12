import { Redis } from 'ioredis';
import { expect, vi } from 'vitest';
import { startRedis, type TestRedis } from '../support/redis';
import { PATIENTLY } from './contract';

const SLOTS = 16_384;

export const ignore = () => {};
export const addressOf = ({ port }: { port: number }) => ({ host: '127.0.0.1', port });

/** One command on a connection of its own. */
export async function ask(server: TestRedis, name: string, ...args: (string | number)[]): Promise<any> {
  const client = new Redis(server.url);
  try {
    return await client.call(name, ...args);
  } finally {
    client.disconnect();
  }
}

const untilInfoHas = (server: TestRedis, command: [string, string], text: string) =>
  vi.waitFor(async () => expect(await ask(server, ...command)).toContain(text), PATIENTLY);

/** A primary, its replica, and one Sentinel that knows them as `main`. */
export async function startSentinel() {
  const primary = await startRedis({ config: ['repl-diskless-sync-delay 0'] });
  const replica = await startRedis({ config: [`replicaof 127.0.0.1 ${primary.port}`] });
  await untilInfoHas(replica, ['INFO', 'replication'], 'master_link_status:up');
  const sentinel = await startRedis({
    sentinel: true,
    config: [
      `sentinel monitor main 127.0.0.1 ${primary.port} 1`,
      'sentinel down-after-milliseconds main 2000',
      'sentinel failover-timeout main 3000',
    ],
  });
  await untilInfoHas(sentinel, ['INFO', 'sentinel'], 'slaves=1');
  const stop = () => Promise.all([sentinel, replica, primary].map((server) => server.stop()));
  return { primary, replica, sentinel, stop };
}

/** Three primaries, and a replica of the first. */
export async function startCluster() {
  const config = ['cluster-enabled yes', 'cluster-announce-ip 127.0.0.1', 'repl-diskless-sync-delay 0'];
  const nodes = await Promise.all([0, 1, 2, 3].map(() => startRedis({ config })));
  const [primaries, replica] = [nodes.slice(0, 3), nodes[3]];
  for (const [i, node] of primaries.entries()) {
    const slots = Array.from({ length: SLOTS }, (_, slot) => slot).filter(
      (slot) => Math.floor((slot * 3) / SLOTS) === i,
    );
    await ask(node, 'CLUSTER', 'ADDSLOTS', ...slots);
    await ask(node, 'CLUSTER', 'SET-CONFIG-EPOCH', i + 1);
  }
  for (const [i, node] of nodes.entries()) {
    for (const other of nodes.slice(i + 1)) await ask(node, 'CLUSTER', 'MEET', '127.0.0.1', other.port);
  }
  for (const node of nodes) await untilInfoHas(node, ['CLUSTER', 'INFO'], 'cluster_state:ok');
  await ask(replica, 'CLUSTER', 'REPLICATE', await ask(primaries[0], 'CLUSTER', 'MYID'));
  await untilInfoHas(replica, ['INFO', 'replication'], 'master_link_status:up');
  return { primaries, replica, stop: () => Promise.all(nodes.map((node) => node.stop())) };
}
