import type { OutgoingHttpHeaders } from 'node:http';
import type { Response } from 'express';

type Method = (this: Response, ...args: unknown[]) => unknown;

type Writing = Record<'write' | 'end' | 'writeHead', Method>;

function toBuffer([chunk, encoding]: unknown[]): Buffer {
  if (typeof chunk === 'string')
    return Buffer.from(chunk, typeof encoding === 'string' ? (encoding as BufferEncoding) : 'utf8');
  return chunk instanceof Uint8Array ? Buffer.from(chunk) : Buffer.alloc(0);
}

export interface Recording {
  status: number;
  headers: OutgoingHttpHeaders;
  /** In base 64. */
  body: string;
}

/** Copies a reply as it goes out. It works on a connection that the browser has dropped, too. */
export function recordReply(res: Response, onEnd: (reply: Recording) => void): void {
  const writing = res as unknown as Writing;
  const { write, end } = writing;
  const chunks: Buffer[] = [];

  writing.write = (...args) => {
    chunks.push(toBuffer(args));
    return write.apply(res, args);
  };
  writing.end = (...args) => {
    Object.assign(writing, { write, end });
    // The session's cookie is added only as the headers are written.
    if (!res.headersSent) res.writeHead(res.statusCode);
    onEnd({
      status: res.statusCode,
      headers: res.getHeaders(),
      body: Buffer.concat([...chunks, toBuffer(args)]).toString('base64'),
    });
    return end.apply(res, args);
  };
}

/** Keeps back whatever body is written, until `release`. The status and the headers stay on `res`, unsent. */
export function holdReply(res: Response): { body: Promise<Buffer>; release: () => void } {
  const writing = res as unknown as Writing;
  const { write, end, writeHead } = writing;
  const chunks: Buffer[] = [];

  const body = new Promise<Buffer>((resolve) => {
    writing.writeHead = (status, ...rest) => {
      const headers = rest.find((arg) => typeof arg === 'object');
      return res.status(Number(status)).set(headers ?? {});
    };
    writing.write = (...args) => chunks.push(toBuffer(args)) > 0;
    writing.end = (...args) => {
      resolve(Buffer.concat([...chunks, toBuffer(args)]));
      return res;
    };
  });
  return { body, release: () => void Object.assign(writing, { write, end, writeHead }) };
}
