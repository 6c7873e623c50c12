import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { Redis } from 'ioredis';
import { createClient } from 'redis';
import { createClient as createClient4 } from 'redis-4';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { type RedisClient, redisStore } from '../../src/redis';
import { hasRedis, startRedis, type TestRedis } from '../support/redis';
import { change, collect, PATIENTLY } from './contract';
import { addressOf, ask, ignore } from './redis-topologies';

interface Opened {
  client: RedisClient;
  /** One of the app's own commands. */
  send(name: string, ...args: string[]): Promise<unknown>;
}
type Open = (port: number, options?: { neverReconnects?: boolean; username?: string }) => Promise<Opened>;

const viaIoRedis: Open = async (port, { neverReconnects, username } = {}) => {
  const client = new Redis({
    ...addressOf({ port }),
    ...(username && { username, password: 'secret' }),
    ...(neverReconnects && { retryStrategy: () => null }),
  }).on('error', ignore);
  onTestFinished(() => client.disconnect());
  await once(client, 'ready');
  return { client, send: (...command) => client.call(...command) };
};

const viaNodeRedis =
  (create: (options: object) => any, more = {}): Open =>
  async (port, { neverReconnects, username } = {}) => {
    const client = create({
      socket: { ...addressOf({ port }), ...(neverReconnects && { reconnectStrategy: false }) },
      ...(username && { username, password: 'secret' }),
      ...more,
    }).on('error', ignore);
    const modern = 'legacyMode' in more ? client.v4 : client;
    onTestFinished(() => client.disconnect());
    await client.connect();
    return { client, send: (...command) => modern.sendCommand(command) };
  };

const CLIENTS: [string, Open][] = [
  ['ioredis', viaIoRedis],
  ['node-redis', viaNodeRedis(createClient)],
  ['node-redis 4', viaNodeRedis(createClient4)],
  ['node-redis 4 in legacyMode', viaNodeRedis(createClient4, { legacyMode: true })],
];

/** Stands for a managed server's DNS name: new connections go to `target`, and open ones stay where they are. */
async function startEndpoint(target: TestRedis) {
  const sockets: Socket[] = [];
  const listener = createServer((client) => {
    const server = connect(addressOf(endpoint.target));
    endpoint.connections++;
    for (const socket of [client, server]) sockets.push(socket.on('error', ignore));
    client.pipe(server).pipe(client);
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    listener.close();
  });
  const endpoint = { target, connections: 0, port: (listener.address() as AddressInfo).port };
  return endpoint;
}

describe.skipIf(!hasRedis)('the Redis stores', () => {
  let primary: TestRedis;
  let replica: TestRedis;
  let tests = 0;

  async function follow() {
    await ask(replica, 'REPLICAOF', '127.0.0.1', primary.port);
    await vi.waitFor(
      async () => expect(await ask(replica, 'INFO', 'replication')).toContain('master_link_status:up'),
      PATIENTLY,
    );
  }

  /** The two swap roles, and keep their connections open. */
  async function failOver() {
    await ask(primary, 'SET', 'caught-up', tests);
    await vi.waitFor(async () => expect(await ask(replica, 'GET', 'caught-up')).toBe(`${tests}`), PATIENTLY);
    [primary, replica] = [replica, primary];
    await ask(primary, 'REPLICAOF', 'NO', 'ONE');
    await follow();
  }

  const storesOn = ({ client }: Opened) => redisStore(client, { prefix: `vip:${++tests}:` });

  beforeAll(async () => {
    const config = ['repl-diskless-sync-delay 0'];
    [primary, replica] = await Promise.all([startRedis({ config }), startRedis({ config })]);
    await follow();
  });
  afterAll(() => Promise.all([primary?.stop(), replica?.stop()]));

  it('both get the options of redisStore, which names itself when it refuses one', async () => {
    const { client, send } = await viaIoRedis(primary.port);
    const { challenges, enrollments } = redisStore(client, { prefix: 'both:' });
    await Promise.all([challenges.swap('g', [change('k', null, '1')]), enrollments.replace('k', null, '2')]);
    expect(await send('MGET', 'both:c1:{g}:k', 'both:e1:{k}')).toEqual(['1', '2']);
    expect(() => redisStore(client, { prefx: '' } as any)).toThrow(/^redisStore: .*"prefx"/);
    expect(() => redisStore('redis://' as any)).toThrow(/^redisStore takes a client.*as in redisStore\(/);
  });

  describe.each(CLIENTS)('through %s', (_, open) => {
    it("follow a managed failover with one new connection, and bring the app's commands along", async () => {
      const endpoint = await startEndpoint(primary);
      const app = await open(endpoint.port);
      const { challenges, enrollments } = storesOn(app);
      await enrollments.replace('alice', null, '"enrolled"');
      await failOver();
      endpoint.target = primary;

      const calls = [enrollments.get('alice'), challenges.swap('alice', [change('k', null, '1')])];
      const inFlight = app.send('GET', 'caught-up');
      expect(await Promise.all([...calls, inFlight])).toEqual(['"enrolled"', true, `${tests}`]);
      expect(await app.send('SET', 'session', '1')).toBe('OK');
      expect(endpoint.connections).toBe(2);
    });

    it('reconnect only now and then while the address still leads to the replica', async () => {
      const endpoint = await startEndpoint(replica);
      const app = await open(endpoint.port);
      const { enrollments } = storesOn(app);
      const clock = vi.spyOn(performance, 'now').mockReturnValue(performance.now());
      onTestFinished(() => clock.mockRestore());
      for (let i = 0; i < 5; i++) await expect(enrollments.get('k')).rejects.toThrow(/READONLY/);
      expect(endpoint.connections).toBe(2);

      endpoint.target = primary;
      clock.mockReturnValue(performance.now() + 2001);
      expect(await enrollments.get('k')).toBeNull();
    });

    it('leave a client open that would not connect again', async () => {
      const app = await open(replica.port, { neverReconnects: true });
      await expect(storesOn(app).enrollments.get('k')).rejects.toThrow(/READONLY/);
      expect(await app.send('PING')).toBe('PONG');
    });

    it('name what an ACL user needs, which is enough', async () => {
      const username = `user${++tests}`;
      const allow = (...rules: string[]) => ask(primary, 'ACL', 'SETUSER', username, ...rules);
      await allow('on', '>secret', '~vip:*', '+@read', '+@write', '+@scripting', '+@connection', '+info');
      const { challenges, enrollments } = storesOn(await open(primary.port, { username }));
      const message = await enrollments.replace('k', null, '1').catch(String);
      expect(message).toContain('+time');

      await allow('-@all', ...(String(message).match(/\+\w+/g) ?? []));
      expect(await enrollments.replace('k', null, '1')).toBe(true);
      expect(await collect(enrollments.scan(''))).toEqual(['1']);
      expect(await enrollments.warnings()).toEqual([]);
      expect(await challenges.swap('g', [change('a', null, '1'), change('b', null, null)])).toBe(true);
      expect(await challenges.read('g', ['a'])).toEqual(['1']);
      await challenges.clear('g');
    });
  });

  it('leave a node-redis client open whose error event would end the process', async () => {
    const client = await createClient({ url: replica.url }).connect();
    onTestFinished(() => client.destroy());
    await expect(redisStore(client).enrollments.get('k')).rejects.toThrow(/READONLY/);
    expect(await client.ping()).toBe('PONG');
  });

  it('leave a replica that has lost its primary and serves nothing', async () => {
    const endpoint = await startEndpoint(replica);
    const { enrollments } = storesOn(await viaIoRedis(endpoint.port));
    await ask(replica, 'CONFIG', 'SET', 'replica-serve-stale-data', 'no');
    await ask(primary, 'ACL', 'SETUSER', 'default', '-psync', '-sync');
    await ask(primary, 'CLIENT', 'KILL', 'TYPE', 'replica');
    await vi.waitFor(
      () => expect(ask(replica, 'INFO', 'replication')).resolves.toContain('status:down'),
      PATIENTLY,
    );
    endpoint.target = primary;
    expect(await enrollments.get('k')).toBeNull();
  });
});
