import { connect, type NetConnectOpts } from 'node:net';

const CANCEL_REQUEST_CODE = 80_877_102;
const TIMEOUT_MS = 2000;

/** What a client of pg knows about its session. A client of pg-native shows none of it. */
export interface Session {
  processID?: unknown;
  secretKey?: unknown;
  host?: string;
  port?: number;
  connection?: { stream?: { remoteAddress?: string; remotePort?: number } };
}

/**
 * Sends PostgreSQL's CancelRequest, for which pg has no public method. It goes over a socket of its own, needs no
 * free connection, and passes through PgBouncer. The server never replies, so a failure is not reported.
 */
export function cancelStatement(session: Session): void {
  const { processID, secretKey } = session;
  const address = serverAddress(session);
  if (typeof processID !== 'number' || typeof secretKey !== 'number' || !address) return;
  const request = Buffer.alloc(16);
  for (const [index, word] of [request.length, CANCEL_REQUEST_CODE, processID, secretKey].entries()) {
    request.writeInt32BE(word | 0, index * 4);
  }
  const socket = connect(address).unref();
  const close = (): void => void socket.destroy();
  socket.on('error', close).setTimeout(TIMEOUT_MS, close).resume().write(request);
}

/** The address that the session is connected to, since a host name may stand for several servers. */
function serverAddress({ host, port, connection }: Session): NetConnectOpts | undefined {
  const { remoteAddress, remotePort } = connection?.stream ?? {};
  if (remoteAddress && remotePort) return { host: remoteAddress, port: remotePort };
  return host?.startsWith('/') && port ? { path: `${host}/.s.PGSQL.${port}` } : undefined;
}
