import { getEventListeners, once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { connect, createServer, type Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { inspect } from 'node:util';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { clientFor, failureOf, listen, LOGIN, startStub, yes, type Answer } from './stub';

const hang: Answer = () => undefined;
const reset: Answer = ({ socket }) => void socket.destroy();
const eventually = (condition: () => unknown) => vi.waitUntil(condition, 30_000);
const times = <T>(length: number, make: () => T) => Array.from({ length }, make);

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

describe('connections', () => {
  test('one serves many calls', async () => {
    const { client, seen } = await startStub();
    for (let call = 0; call < 3; call++) await client.validate(LOGIN);
    expect(new Set(seen.map(({ socket }) => socket)).size).toBe(1);
  });

  test.each([
    ['closed', (socket: Socket) => socket.destroy()],
    ['reset', (socket: Socket) => socket.resetAndDestroy()],
  ])('one that the server has just %s while idle fails no login', async (_name, drop) => {
    const { client, seen, sockets } = await startStub();
    for (let call = 0; call < 20; call++) {
      await client.validate(LOGIN);
      for (const socket of sockets) if (!socket.destroyed) drop(socket);
    }
    expect(seen).toHaveLength(20);
  });

  test('an idle one is closed by the client', async () => {
    const { client, server, sockets } = await startStub();
    server.keepAliveTimeout = 0;
    await client.validate(LOGIN);
    await eventually(() => sockets.size === 0);
  });

  test('an old one is replaced, however busy', async () => {
    const { client, seen } = await startStub();
    await client.validate(LOGIN);
    const now = performance.now.bind(performance);
    vi.spyOn(performance, 'now').mockImplementation(() => now() + 61_000);
    await client.validate(LOGIN);
    await client.validate(LOGIN);
    expect(seen[2].socket).not.toBe(seen[0].socket);
  });

  test.each(['TLSv1.2', 'TLSv1.3'] as const)(
    'a new one resumes the last %s session, until an hour after the certificates were checked',
    async (maxVersion) => {
      const resumed: boolean[] = [];
      const closing: Answer = (request, res) => {
        resumed.push((request.socket as TLSSocket).isSessionReused());
        res.setHeader('Connection', 'close');
        return yes(request);
      };
      const { client, seen } = await startStub(closing, {}, { maxVersion });
      const now = performance.now.bind(performance);

      for (const minutes of [0, 1, 59, 61, 62]) {
        vi.spyOn(performance, 'now').mockImplementation(() => now() + minutes * 60_000);
        await client.validate(LOGIN);
      }

      expect(resumed).toEqual([false, true, true, false, true]);
      expect(seen.map(({ clientName }) => clientName)).toEqual(Array(5).fill('client'));
    },
  );

  test('close ends them, with the calls under way, waiting and to come', async () => {
    const { client, seen, sockets } = await startStub(hang, { maxSockets: 1 });
    const calls = times(2, () => failureOf(client.validate(LOGIN)));
    await eventually(() => seen.length === 1);
    client.close();
    expect(await Promise.all([...calls, failureOf(client.validate(LOGIN))])).toMatchObject(
      ['unknown', 'not_sent', 'not_sent'].map((outcome) => ({ code: 'client_closed', outcome })),
    );
    await eventually(() => sockets.size === 0);
  });
});

describe('TLS', () => {
  test('an untrusted server is sent nothing, whatever the environment says', async () => {
    vi.stubEnv('NODE_TLS_REJECT_UNAUTHORIZED', '0');
    vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    const { client, seen } = await startStub(undefined, { ca: undefined });
    expect(await failureOf(client.validate(LOGIN))).toMatchObject({
      code: 'untrusted_server',
      outcome: 'not_sent',
    });
    expect(seen).toEqual([]);
  });

  test("a certificate for another name is not the server's", async () => {
    const { url } = await startStub();
    const client = clientFor({ url: url.replace('127.0.0.1', 'localhost') });
    expect(await failureOf(client.validate(LOGIN))).toMatchObject({ code: 'untrusted_server' });
  });

  test('a server that turns our certificate down is said to', async () => {
    const { client } = await startStub(undefined, {}, { sigalgs: 'rsa_pss_rsae_sha256', ca: [] });
    expect((await failureOf(client.validate(LOGIN))).message).toMatch(/our client certificate down/);
  });
});

describe('retries', () => {
  test.each([
    ['validate', LOGIN],
    ['sendOtp', { credential: { id: '12025550100', type: 'sms' } }],
    ['activateToken', LOGIN],
    ['verifyTxnOtp', { transactionId: 'ABCDEF', code: '1234' }],
    ['generateTemporaryPassword', { credential: LOGIN.credential }],
  ])('%s is never repeated after a reset, even on a kept-alive connection', async (method, args) => {
    const stub = await startStub();
    await stub.client.getServerTime();
    stub.answer = reset;
    const error = await failureOf(stub.client[method](args));
    expect(error).toMatchObject({ code: 'connection_lost', kind: 'unavailable', outcome: 'unknown' });
    expect(stub.seen).toHaveLength(2);
  });

  test.each(['getServerTime', 'disableToken', 'deactivateToken'])(
    '%s is repeated once, under a new id',
    async (method) => {
      const args = method === 'getServerTime' ? {} : { credential: LOGIN.credential };
      const stub = await startStub((request, res) =>
        stub.seen.length === 2 ? yes(request) : reset(request, res),
      );
      expect((await stub.client[method](args)).requestId).toBe(stub.seen[1].id);
      expect(stub.seen[1].id).not.toBe(stub.seen[0].id);
      expect(stub.seen[1].id).toHaveLength(40);

      expect((await failureOf(stub.client[method](args))).code).toBe('connection_lost');
      expect(stub.seen).toHaveLength(4);
    },
  );

  test('a validation that never left is repeated', async () => {
    const { client, server, seen } = await startStub();
    server.once('connection', (socket) => socket.destroy());
    await client.validate(LOGIN);
    expect(seen).toHaveLength(1);
  });

  test('a service that drops every connection is not_sent', async () => {
    const { host } = await listen(createServer((socket) => socket.destroy()));
    const error = await failureOf(clientFor({ url: `https://${host}` }).validate(LOGIN));
    expect(error).toMatchObject({ code: 'connection_failed', outcome: 'not_sent' });
  });

  test('the outcome stays unknown when only the retry never left', async () => {
    const stub = await startStub(({ socket }) => {
      stub.server.on('connection', (next) => next.destroy());
      socket.destroy();
    });
    expect((await failureOf(stub.client.disableToken({ credential: 'A1' }))).outcome).toBe('unknown');
  });
});

describe('a slow or hung service', () => {
  test('one deadline ends the call in flight and the one that waits', async () => {
    const { client, seen, sockets } = await startStub((_request, res) => void res.write('<'), {
      maxSockets: 1,
    });
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const calls = times(2, () => failureOf(client.validate(LOGIN)));
    while (seen.length === 0) await new Promise(setImmediate);
    vi.advanceTimersByTime(50_000);
    vi.useRealTimers();
    expect(await Promise.all(calls)).toMatchObject([
      { code: 'timeout', outcome: 'unknown' },
      { code: 'timeout', outcome: 'not_sent' },
    ]);
    await eventually(() => sockets.size === 0);
  });

  test('a handshake that never ends is a timeout that sent nothing', async () => {
    const { host } = await listen(createServer());
    const error = await failureOf(clientFor({ url: `https://${host}`, timeout: 100 }).validate(LOGIN));
    expect(error).toMatchObject({ code: 'timeout', outcome: 'not_sent' });
  });

  test('past the bound calls fail at once, and the client recovers', async () => {
    const stub = await startStub(hang, { maxSockets: 3, maxQueued: 5 });
    const controller = new AbortController();
    const stuck = times(8, () => failureOf(stub.client.validate({ ...LOGIN, signal: controller.signal })));
    await eventually(() => stub.seen.length === 3);
    expect(await failureOf(stub.client.validate(LOGIN))).toMatchObject({
      code: 'overloaded',
      outcome: 'not_sent',
    });
    expect(stub.sockets.size).toBe(3);

    controller.abort();
    await Promise.all(stuck);
    stub.answer = (request) => yes(request);
    await Promise.all(times(8, () => stub.client.validate(LOGIN)));
    expect(stub.seen).toHaveLength(11);
  });

  test('1,000 calls at once to a healthy service all succeed, over a bounded pool', async () => {
    const { client, seen, server } = await startStub(undefined, { timeout: 60_000 });
    let peak = 0;
    server.on('connection', () => server.getConnections((_error, open) => (peak = Math.max(peak, open))));
    const results = await Promise.all(times(1000, () => client.validate(LOGIN)));
    expect(new Set(results.map(({ requestId }) => requestId)).size).toBe(1000);
    expect(seen).toHaveLength(1000);
    expect(peak).toBeLessThanOrEqual(512);
  });
});

describe('a signal', () => {
  test('that has fired sends nothing', async () => {
    const { client, seen } = await startStub();
    const error = await failureOf(client.validate({ ...LOGIN, signal: AbortSignal.abort('why') }));
    expect(error).toMatchObject({ code: 'aborted', outcome: 'not_sent', cause: 'why' });
    expect(seen).toEqual([]);
  });

  test('ends a call in flight', async () => {
    const controller = new AbortController();
    const { client } = await startStub(() => controller.abort());
    const error = await failureOf(client.validate({ ...LOGIN, signal: controller.signal }));
    expect(error).toMatchObject({ code: 'aborted', outcome: 'unknown' });
  });

  test('shared by many calls keeps no listener', async () => {
    const { client } = await startStub(undefined, { maxSockets: 2 });
    const { signal } = new AbortController();
    await Promise.all(times(20, () => client.validate({ ...LOGIN, signal })));
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });
});

describe('a proxy', () => {
  async function startProxy(target: string) {
    const tunnels: string[] = [];
    const server = createHttpServer().on('connect', (req, socket) => {
      if (req.headers['proxy-authorization'] !== `Basic ${btoa('me:p@ss')}`) {
        socket.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
        return;
      }
      tunnels.push(req.url!);
      const upstream = connect(Number(new URL(target).port), '127.0.0.1');
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      socket.on('error', () => upstream.destroy()).pipe(upstream);
      upstream.on('error', () => socket.destroy()).pipe(socket);
    });
    return { ...(await listen(server)), tunnels };
  }

  test('carries mutual TLS through one kept-alive tunnel', async () => {
    const { url, seen } = await startStub();
    const { host, tunnels } = await startProxy(url);
    const client = clientFor({ url, proxy: `http://me:p%40ss@${host}` });
    await client.validate(LOGIN);
    await client.validate(LOGIN);
    expect(tunnels).toEqual([new URL(url).host]);
    expect(seen[1].clientName).toBe('client');
    expect(seen[1].headers).not.toHaveProperty('proxy-authorization');
  });

  test('that drops an idle tunnel fails no login', async () => {
    const { url, seen } = await startStub();
    const { host, sockets } = await startProxy(url);
    const client = clientFor({ url, proxy: `http://me:p%40ss@${host}` });
    for (let call = 0; call < 5; call++) {
      await client.validate(LOGIN);
      sockets.forEach((socket) => socket.destroy());
    }
    expect(seen).toHaveLength(5);
  });

  test('that wants another password says so, without quoting ours', async () => {
    const { url } = await startStub();
    const { host } = await startProxy(url);
    const error = await failureOf(clientFor({ url, proxy: `http://me:hunter2@${host}` }).validate(LOGIN));
    expect(error).toMatchObject({ code: 'proxy_refused', outcome: 'not_sent', httpStatus: 407 });
    expect(inspect(error)).not.toContain('hunter2');
  });

  test('that hangs keeps no socket once the call is over', async () => {
    const { url } = await startStub();
    const proxy = createServer((socket) => socket.resume());
    const { host, sockets } = await listen(proxy);
    const client = clientFor({ url, proxy: `http://${host}` });
    const call = failureOf(client.validate(LOGIN));
    await once(proxy, 'connection');
    client.close();
    expect((await call).outcome).toBe('not_sent');
    await eventually(() => sockets.size === 0);
  });
});
