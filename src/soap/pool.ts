import { Agent, type RequestOptions } from 'node:https';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { connect, type SecureContext, type TLSSocket } from 'node:tls';
import { hostOf, openTunnel, serverNameOf } from './tunnel';

/** Shorter than servers keep an idle connection, so that no request races with the server's close. */
const IDLE_MS = 4000;
/** VIP fails over by DNS, and only a new connection looks the name up again. */
const MAX_AGE_MS = 60_000;

/** A resumed TLS session checks neither side's certificate again, so a full handshake is made at least this often. */
const MAX_RESUME_MS = 60 * 60_000;

export interface PoolRequestOptions extends RequestOptions {
  /** Gives up on a tunnel that the proxy has not opened yet. */
  tunnelSignal?: AbortSignal;
}

/** The kept-alive connections to one service, under one client certificate. */
export class Pool extends Agent {
  private readonly openedAt = new WeakMap<Duplex, number>();
  private isRetired = false;
  /** The last TLS session. A new connection resumes it, which makes its handshake cheaper. */
  private resumable: { session: Buffer; until: number } | undefined;

  constructor(
    private readonly url: URL,
    private readonly proxy: URL | undefined,
    private readonly secureContext: SecureContext,
  ) {
    super({ keepAlive: true, timeout: IDLE_MS, scheduling: 'lifo' });
  }

  /** All connections are interchangeable, so a fixed name saves Node from computing a pool key per request. */
  override getName(): string {
    return 'vip';
  }

  override createConnection(
    { tunnelSignal }: PoolRequestOptions,
    done?: (error: Error | null, socket: Duplex) => void,
  ): Duplex | undefined {
    if (!this.proxy) return this.startTls();
    openTunnel(this.proxy, this.url, tunnelSignal).then(
      (tunnel) => done?.(null, this.startTls(tunnel)),
      done as (error: unknown) => void,
    );
    return undefined;
  }

  override keepSocketAlive(socket: Duplex): boolean {
    const age = performance.now() - (this.openedAt.get(socket) ?? 0);
    // Node answers false when the server's Keep-Alive header leaves no time; its types say void.
    const keep = super.keepSocketAlive.bind(this) as (socket: Duplex) => unknown;
    return !this.isRetired && age < MAX_AGE_MS && keep(socket) !== false;
  }

  /** Drains the pool: idle connections close now, and busy connections when their calls end. */
  retire(): void {
    this.isRetired = true;
    for (const socket of Object.values(this.freeSockets).flat()) socket?.destroy();
  }

  private startTls(tunnel?: Socket): TLSSocket {
    const resumed = performance.now() < (this.resumable?.until ?? 0) ? this.resumable : undefined;
    const socket = connect({
      host: hostOf(this.url),
      port: Number(this.url.port || 443),
      servername: serverNameOf(this.url),
      socket: tunnel,
      secureContext: this.secureContext,
      session: resumed?.session,
      // Explicit, so that NODE_TLS_REJECT_UNAUTHORIZED cannot let a fake server approve every code.
      rejectUnauthorized: true,
    });
    this.openedAt.set(socket, performance.now());
    // Node gives a session only once it has accepted the server's certificate.
    socket.on('session', (session: Buffer) => {
      const until = resumed && socket.isSessionReused() ? resumed.until : performance.now() + MAX_RESUME_MS;
      this.resumable = { session, until };
    });
    socket.on('error', () => (this.resumable = undefined));
    // Node would otherwise reuse a half-closed connection.
    return socket.setNoDelay().on('end', () => socket.destroy());
  }
}
