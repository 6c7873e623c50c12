import { once } from 'node:events';
import type { IncomingHttpHeaders, ServerResponse } from 'node:http';
import { createServer, type ServerOptions } from 'node:https';
import type { AddressInfo, Server, Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { onTestFinished } from 'vitest';
import { VipClient, type VipClientOptions } from '../../src/client';
import { VipError } from '../../src/errors/vip-error';
import { ca, issue } from './pki';

export const VIP = 'https://schemas.vip.symantec.com/2006/08/vipservice';
export const USER_SERVICES = 'https://schemas.symantec.com/vip/2011/04/vipuserservices';
export const SOAP_11 = 'http://schemas.xmlsoap.org/soap/envelope/';
export const SOAP_12 = 'http://www.w3.org/2003/05/soap-envelope';
export const LOGIN = { credential: 'VSMT12345678', code: '012345' };

export const identity = issue('client');
const serverIdentity = issue('server');

export interface Seen {
  operation: string;
  id: string;
  path: string;
  headers: IncomingHttpHeaders;
  body: string;
  clientName: string;
  socket: Socket;
}

/** A string is sent with HTTP 200. Return nothing to answer by hand, or never. */
export type Answer = (request: Seen, res: ServerResponse) => string | void;

export const envelope = (body: string, namespace = SOAP_11) =>
  `<?xml version="1.0" encoding="UTF-8"?><Envelope xmlns="${namespace}"><Body>${body}</Body></Envelope>`;

export const status = (reasonCode: string, more = '') =>
  `<Status><ReasonCode>${reasonCode}</ReasonCode>${more}</Status>`;

export const response = ({ operation, id }: Pick<Seen, 'operation' | 'id'>, content: string) =>
  `<${operation}Response RequestId="${id}" Version="3.1" xmlns="${VIP}">${content}</${operation}Response>`;

export const yes = (
  request: Pick<Seen, 'operation' | 'id'>,
  content = '<Timestamp>2030-01-02T03:04:05Z</Timestamp>',
) => envelope(response(request, status('0000') + content));

export const no = (request: Seen, reasonCode: string, detail?: string) =>
  envelope(response(request, status(reasonCode, detail && `<ErrorDetail>${detail}</ErrorDetail>`)));

/** A reply of User Services. */
export const userReply = ({ operation, id }: Pick<Seen, 'operation' | 'id'>, status: string, content = '') =>
  envelope(
    `<${operation}Response xmlns="${USER_SERVICES}"><requestId>${id}</requestId><status>${status}</status>${content}</${operation}Response>`,
  );

/** Listens on loopback until the test ends. */
export async function listen(server: Server) {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket.on('close', () => sockets.delete(socket))));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    sockets.forEach((socket) => socket.destroy());
  });
  return { host: `127.0.0.1:${(server.address() as AddressInfo).port}`, sockets };
}

export function clientFor(options: Partial<VipClientOptions> & { url: string }) {
  const client = new VipClient({ ...identity, ca, timeout: 50_000, ...options });
  onTestFinished(() => client.close());
  return client;
}

/** A server behind mutual TLS that answers as the test says, and a client for it. */
export async function startStub(
  answer: Answer = (request) => yes(request),
  options: Partial<VipClientOptions> = {},
  tls: ServerOptions = {},
) {
  const seen: Seen[] = [];
  const { certificate: cert, key } = serverIdentity;
  const server = createServer({ cert, key, ca, requestCert: true, ...tls }, async (req, res) => {
    const socket = req.socket as TLSSocket;
    const clientName = String(socket.getPeerCertificate().subject?.CN);
    const body = Buffer.concat(await req.toArray()).toString();
    const [, operation, id] =
      /Body><(\w+)[^>]* Id="([^"]*)"/.exec(body) ?? /Body><(\w+)Request[^>]*><requestId>(\w+)/.exec(body)!;
    const request = { operation, id, path: req.url!, headers: req.headers, body, clientName, socket };
    seen.push(request);
    const reply = stub.answer(request, res);
    if (typeof reply === 'string') res.end(reply);
  });
  const { host, sockets } = await listen(server);
  const url = `https://${host}`;
  const stub = { answer, seen, server, sockets, url, client: clientFor({ url, ...options }) };
  return stub;
}

/** The VipError that a call must end in. */
export async function failureOf(call: Promise<unknown> | (() => unknown)): Promise<VipError> {
  try {
    await (typeof call === 'function' ? call() : call);
  } catch (error) {
    if (error instanceof VipError) return error;
    throw error;
  }
  throw new Error('The call succeeded.');
}
