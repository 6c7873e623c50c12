import type { ClientRequest, IncomingMessage } from 'node:http';
import { request } from 'node:https';
import { TLSSocket } from 'node:tls';
import { VipError, type VipErrorCode } from '../errors/vip-error';
import { networkError } from './network-errors';
import type { PoolRequestOptions } from './pool';

/** VIP's longest reply is a few kilobytes. */
const MAX_REPLY_BYTES = 256 * 1024;

export interface Post {
  /** Added to the base URL. */
  path: string;
  body: string;
  /** When to give up, on the clock of `performance.now()`. */
  deadline: number;
  /** The request validates a code or reads the directory, so the queue keeps connections free for it. */
  isValidation: boolean;
  signal: AbortSignal | undefined;
}

export interface HttpReply {
  status: number;
  body: string;
}

/** One HTTP request and its reply. Calls `onEnd` exactly once, and tracks whether the request may have reached VIP. */
export class Exchange {
  private request: ClientRequest | undefined;
  private tunnel: AbortController | undefined;
  private mayHaveBeenSent = false;
  private isOver = false;

  constructor(
    readonly post: Post,
    private readonly onEnd: (result: HttpReply | VipError) => void,
  ) {}

  send(options: PoolRequestOptions, usesProxy: boolean): void {
    if (this.isOver) return;
    if (usesProxy) options.tunnelSignal = (this.tunnel = new AbortController()).signal;

    const outgoing = (this.request = request(options, (response) => this.receive(response)));
    outgoing.on('error', (error) => this.onSocketError(error));
    if (outgoing.reusedSocket) {
      this.mayHaveBeenSent = true;
    } else {
      // Node holds the request back until the handshake is over.
      outgoing.on('socket', (socket) => {
        if (socket instanceof TLSSocket && socket.authorized) this.mayHaveBeenSent = true;
        else socket.once('secureConnect', () => (this.mayHaveBeenSent = true));
      });
    }
    outgoing.end(this.post.body);
  }

  /** Fails the exchange at any stage: queued, connecting or waiting for the reply. */
  interrupt(code: VipErrorCode, message: string, cause?: unknown): void {
    this.fail(new VipError(code, message, { outcome: this.mayHaveBeenSent ? 'unknown' : 'not_sent', cause }));
  }

  private receive(response: IncomingMessage): void {
    const chunks: Buffer[] = [];
    let size = 0;
    response.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= MAX_REPLY_BYTES) chunks.push(chunk);
      else
        this.interrupt(
          'reply_too_large',
          `The reply is over ${MAX_REPLY_BYTES} bytes, so it is not VIP's. Check "url".`,
        );
    });
    response.on('error', (error) => this.onSocketError(error));
    response.on('end', () =>
      this.end({ status: response.statusCode ?? 0, body: Buffer.concat(chunks).toString() }),
    );
  }

  private onSocketError(error: Error): void {
    if (this.isOver) return;
    const socket = this.request?.socket;
    this.fail(
      networkError(error, {
        mayHaveBeenSent: this.mayHaveBeenSent,
        isFirstOnConnection: !this.request?.reusedSocket,
        isServerUntrusted: socket instanceof TLSSocket && Boolean(socket.authorizationError),
      }),
    );
  }

  private fail(error: VipError): void {
    if (this.isOver) return;
    this.end(error);
    this.tunnel?.abort();
    this.request?.destroy();
  }

  private end(result: HttpReply | VipError): void {
    if (this.isOver) return;
    this.isOver = true;
    this.onEnd(result);
  }
}
