import { setImmediate } from 'node:timers';
import type { SecureContext } from 'node:tls';
import { VipError } from '../errors/vip-error';
import { CallQueue, type QueuedCall } from './call-queue';
import { Exchange, type HttpReply, type Post } from './exchange';
import { Pool } from './pool';
import { SOAP_HEADERS, type SoapVersion } from './request';
import { hostOf, serverNameOf } from './tunnel';

export interface TransportSettings {
  url: URL;
  proxy: URL | undefined;
  soapVersion: SoapVersion;
  timeout: number;
  maxSockets: number;
  maxQueued: number;
}

const ABORTED = 'The call was aborted by its signal.';
const OVERLOADED =
  'Too many calls are waiting for VIP, which is slow or down. Try again later; if VIP is well, raise "maxSockets" or "maxQueued".';
export const CLOSED = 'This VipClient has been closed. Make a new one.';

/**
 * Runs `action` after the event loop's next poll phase, so that an idle connection that the server has
 * closed drops out of the pool first. Had we written to that connection, we could not tell whether VIP got
 * the request. One setImmediate is not enough, since this turn's poll phase may be over already.
 */
function afterPollingSockets(action: () => void): void {
  setImmediate(() => setImmediate(action));
}

/** POSTs over mutual TLS, with a bound on the calls in flight, on those that wait, and on their time. */
export class Transport {
  private readonly exchanges = new Set<Exchange>();
  private readonly queue: CallQueue;
  private readonly callsBySignal = new Map<AbortSignal, number>();
  private readonly target: {
    host: string;
    servername: string;
    basePath: string;
    headers: Record<string, string>;
  };
  private pool: Pool;
  private isClosed = false;

  constructor(
    private readonly settings: TransportSettings,
    secureContext: SecureContext,
  ) {
    const { url, proxy, soapVersion } = settings;
    this.pool = new Pool(url, proxy, secureContext);
    this.queue = new CallQueue(settings);
    this.target = {
      host: hostOf(url),
      servername: serverNameOf(url),
      basePath: url.pathname.replace(/\/+$/, ''),
      headers: { Host: url.host, 'User-Agent': 'passport-symantec-vip', ...SOAP_HEADERS[soapVersion] },
    };
  }

  /** Resolves on any whole reply, whatever its status. Follows no redirect, and never retries. */
  post(post: Post): Promise<HttpReply> {
    return new Promise((resolve, reject) => {
      this.admit(post);
      const exchange = new Exchange(post, (result) => {
        clearTimeout(timer);
        this.exchanges.delete(exchange);
        if (post.signal) this.watch(post.signal, -1);
        this.queue.remove(call, !(result instanceof VipError) || result.code === 'timeout');
        if (result instanceof VipError) reject(result);
        else resolve(result);
      });
      const timer = setTimeout(() => this.timeOut(exchange), Math.ceil(post.deadline - performance.now()));
      if (post.signal) this.watch(post.signal, 1);
      const call: QueuedCall = {
        deadline: post.deadline,
        isValidation: post.isValidation,
        start: () => this.start(exchange),
        refuse: () => exchange.interrupt('overloaded', OVERLOADED),
      };
      this.exchanges.add(exchange);
      this.queue.add(call);
    });
  }

  useSecureContext(secureContext: SecureContext): void {
    this.pool.retire();
    this.pool = new Pool(this.settings.url, this.settings.proxy, secureContext);
  }

  close(): void {
    this.isClosed = true;
    for (const exchange of this.exchanges) exchange.interrupt('client_closed', CLOSED);
    this.pool.retire();
  }

  private admit({ signal, deadline }: Post): void {
    const outcome = 'not_sent';
    if (this.isClosed) throw new VipError('client_closed', CLOSED, { outcome });
    if (signal?.aborted) throw new VipError('aborted', ABORTED, { outcome, cause: signal.reason });
    if (deadline <= performance.now()) throw new VipError('timeout', this.timedOut(), { outcome });
  }

  private start(exchange: Exchange): void {
    afterPollingSockets(() => {
      const { host, servername, basePath, headers } = this.target;
      const { path, body } = exchange.post;
      exchange.send(
        {
          agent: this.pool,
          host,
          servername,
          method: 'POST',
          path: basePath + path,
          // Monitoring agents that wrap node:https add to the headers, and understand only an object.
          headers: { ...headers, 'Content-Length': Buffer.byteLength(body) },
        },
        this.settings.proxy !== undefined,
      );
    });
  }

  private timeOut(exchange: Exchange): void {
    exchange.interrupt('timeout', this.timedOut());
  }

  private timedOut(): string {
    return `VIP did not answer within ${this.settings.timeout} ms. Try again later; if it goes on, check the firewall, "proxy" and "timeout".`;
  }

  /** One listener serves all the calls that share a signal, or Node would warn of a leak at eleven. */
  private watch(signal: AbortSignal, change: number): void {
    const calls = (this.callsBySignal.get(signal) ?? 0) + change;
    if (calls > 0) {
      this.callsBySignal.set(signal, calls);
      signal.addEventListener('abort', this.onAbort);
    } else {
      this.callsBySignal.delete(signal);
      signal.removeEventListener('abort', this.onAbort);
    }
  }

  private readonly onAbort = (): void => {
    for (const exchange of this.exchanges) {
      const { signal } = exchange.post;
      if (signal?.aborted) exchange.interrupt('aborted', ABORTED, signal.reason);
    }
  };
}
