import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** Stands between a client and a server on loopback, counts requests, and loses replies on demand. */
export async function startLossyProxy(serverPort: number) {
  const sockets = new Set<Socket>();
  let onReply: (() => Promise<void>) | undefined;
  let requests = 0;

  const listener = createServer({ noDelay: true }, (client) => {
    const server = connect({ host: '127.0.0.1', port: serverPort, noDelay: true });
    let isAwaitingReply = false;
    const cut = () => [client, server].forEach((socket) => socket.destroy());
    for (const socket of [client, server]) sockets.add(socket.on('error', cut).on('close', cut));

    client.on('data', (data) => {
      if (!isAwaitingReply) requests++;
      isAwaitingReply = true;
      server.write(data);
    });
    server.on('data', (data) => {
      isAwaitingReply = false;
      if (!onReply) return void client.write(data);
      server.pause();
      void onReply().finally(cut);
      onReply = undefined;
    });
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');

  return {
    port: (listener.address() as AddressInfo).port,

    /** Drops the next reply, runs `meanwhile`, and then cuts the connection. */
    loseNextReply(meanwhile: () => Promise<unknown> = async () => {}) {
      return new Promise((resolve, reject) => (onReply = () => meanwhile().then(resolve, reject)));
    },

    async roundTripsOf(call: () => Promise<unknown>) {
      const before = requests;
      await call();
      return requests - before;
    },

    async close() {
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => listener.close(resolve));
    },
  };
}
