import { callTo } from '../options';

/** Sends a command to one server as it stands: no key prefix, no routing. */
export type Server = (name: string, ...args: string[]) => Promise<unknown>;

/** What the stores need of a client, whichever package made it. */
export interface Driver {
  state(): 'ready' | 'connecting' | 'closed';
  /** Scripts go to the primary that holds `keys`, and the client puts its `keyPrefix` before each key. */
  evalSha(sha: string, keys: string[], args: string[]): Promise<unknown>;
  eval(source: string, keys: string[], args: string[]): Promise<unknown>;
  primaries(): Server[] | Promise<Server[]>;
  /**
   * Ends the connection as a network fault would, so that the client connects again in its own way, and resolves
   * once it has. Does nothing, and gives `undefined`, if the client would stay closed or finds the primary by itself.
   */
  reconnect(): Promise<void> | undefined;
}

interface Emitter {
  once(event: 'ready', listener: () => void): unknown;
  listenerCount(event: 'error'): number;
}

interface IoRedis extends Emitter {
  status: string;
  options?: { role?: string; retryStrategy?: ((attempt: number) => unknown) | null };
  connect(): Promise<unknown>;
  disconnect(reconnect: boolean): void;
  evalsha(sha: string, keyCount: number, ...rest: string[]): Promise<unknown>;
  eval(source: string, keyCount: number, ...rest: string[]): Promise<unknown>;
  call: Server;
}

interface IoRedisCluster extends IoRedis {
  nodes(role: 'master'): IoRedis[];
  refreshSlotsCache(done: (error?: Error | null) => void): void;
}

interface NodeRedisConnection extends Emitter {
  options?: {
    socket?: { reconnectStrategy?: false | number | ((retries: number, cause: Error) => unknown) };
  };
}

interface NodeRedis extends NodeRedisConnection {
  isOpen: boolean;
  isReady?: boolean;
  evalSha(sha: string, options: { keys: string[]; arguments: string[] }): Promise<unknown>;
  eval(source: string, options: { keys: string[]; arguments: string[] }): Promise<unknown>;
  sendCommand(...args: [command: string[]] | [isReadOnly: boolean, command: string[]]): Promise<unknown>;
  /** Only under Sentinel. */
  getMasterNode?: unknown;
}

interface NodeRedisCluster extends Omit<NodeRedis, 'sendCommand'> {
  masters: unknown[];
  sendCommand(firstKey: string | undefined, isReadOnly: boolean, command: string[]): Promise<unknown>;
  nodeClient(node: unknown): NodeRedis | Promise<NodeRedis>;
}

/** node-redis 4 in `legacyMode`, whose own methods take callbacks. */
interface LegacyNodeRedis extends NodeRedisConnection {
  isOpen: boolean;
  isReady: boolean;
  v4: { sendCommand(command: string[]): Promise<unknown> };
}

export function driverFor(storeName: string, client: unknown): Driver {
  const { evalsha, evalSha, status, isOpen, options, then } = Object(client) as Partial<
    Record<string, unknown>
  >;
  if ((options as { legacyMode?: boolean } | undefined)?.legacyMode && 'v4' in (client as object))
    return legacyNodeRedis(client as LegacyNodeRedis);
  if (typeof evalsha === 'function' && typeof status === 'string')
    return ioRedis(storeName, client as IoRedis);
  if (typeof evalSha === 'function' && typeof isOpen === 'boolean') return nodeRedis(client as NodeRedis);
  if (typeof evalSha === 'function') {
    throw new TypeError(`${storeName} takes the node-redis client itself, not its legacy() or v4 wrapper.`);
  }
  const hint = typeof then === 'function' ? ' It got a promise: await it first.' : '';
  throw new TypeError(
    `${storeName} takes a client from ioredis or node-redis, as in ${callTo(storeName)}(new Redis(url)).${hint}`,
  );
}

const untilReady = (client: Emitter): Promise<void> =>
  new Promise((resolve) => client.once('ready', resolve));

function ioRedis(storeName: string, client: IoRedis | IoRedisCluster): Driver {
  if (client.options?.role === 'slave') {
    throw new TypeError(`${storeName} needs the primary: pass a client without the option role: 'slave'.`);
  }
  return {
    state() {
      // With `lazyConnect` the first command would connect, but we send no command until the client is ready.
      if (client.status === 'wait') client.connect().catch(() => undefined);
      if (client.status === 'end') return 'closed';
      return client.status === 'ready' ? 'ready' : 'connecting';
    },
    evalSha: (sha, keys, args) => client.evalsha(sha, keys.length, ...keys, ...args),
    eval: (source, keys, args) => client.eval(source, keys.length, ...keys, ...args),
    async primaries() {
      const nodes = 'nodes' in client ? await currentPrimaries(client) : [client];
      return nodes.map((node) => node.call.bind(node));
    },
    reconnect() {
      if ('nodes' in client || typeof client.options?.retryStrategy?.(1) !== 'number') return undefined;
      client.disconnect(true);
      return untilReady(client);
    },
  };
}

/** ioredis forgets a node that it cannot reach. Without asking the cluster again, a scan would skip its keys. */
function currentPrimaries(cluster: IoRedisCluster): Promise<IoRedis[]> {
  return new Promise((resolve, reject) => {
    cluster.refreshSlotsCache((error) => (error ? reject(error) : resolve(cluster.nodes('master'))));
  });
}

function stateOf(client: Pick<NodeRedis, 'isOpen' | 'isReady'>): ReturnType<Driver['state']> {
  if (!client.isOpen) return 'closed';
  return client.isReady === false ? 'connecting' : 'ready';
}

/**
 * node-redis has no method to reconnect. After QUIT, the server answers the commands before it and hangs up.
 * Closing and opening the client instead would reject the app's commands, or wait for a blocking one.
 */
function reconnectNodeRedis(client: NodeRedisConnection, send: Server): Promise<void> | undefined {
  const strategy = client.options?.socket?.reconnectStrategy ?? 0;
  const delay =
    typeof strategy === 'function' ? strategy(0, new Error('The server is a replica.')) : strategy;
  // The lost connection is an 'error' event, which ends a process that does not listen for it.
  if (typeof delay !== 'number' || client.listenerCount('error') === 0) return undefined;
  send('QUIT').catch(() => undefined);
  return untilReady(client);
}

function legacyNodeRedis(client: LegacyNodeRedis): Driver {
  const send: Server = (...command) => client.v4.sendCommand(command);
  return {
    state: () => stateOf(client),
    evalSha: (sha, keys, args) => send('EVALSHA', sha, String(keys.length), ...keys, ...args),
    eval: (source, keys, args) => send('EVAL', source, String(keys.length), ...keys, ...args),
    primaries: () => [send],
    reconnect: () => reconnectNodeRedis(client, send),
  };
}

function nodeRedis(client: NodeRedis | NodeRedisCluster): Driver {
  const run = (
    method: 'eval' | 'evalSha',
    script: string,
    keys: string[],
    args: string[],
  ): Promise<unknown> => {
    // Version 4, which has neither `destroy` nor a `keyPrefix`, sends a cluster's scripts to any node.
    if ('masters' in client && !('destroy' in client)) {
      return client.sendCommand(keys[0], false, [method, script, String(keys.length), ...keys, ...args]);
    }
    return client[method](script, { keys, arguments: args });
  };
  return {
    state: () => stateOf(client),
    evalSha: (sha, keys, args) => run('evalSha', sha, keys, args),
    eval: (source, keys, args) => run('eval', source, keys, args),
    primaries() {
      if ('masters' in client) {
        return client.masters.map((node): Server => {
          return async (...command) => (await client.nodeClient(node)).sendCommand(command);
        });
      }
      if (client.getMasterNode) return [(...command) => client.sendCommand(false, command)];
      return [(...command) => client.sendCommand(command)];
    },
    reconnect() {
      if ('masters' in client || client.getMasterNode) return undefined;
      return reconnectNodeRedis(client, (...command) => client.sendCommand(command));
    },
  };
}
