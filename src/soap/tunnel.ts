import { request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { isIP, type Socket } from 'node:net';
import { VipError } from '../errors/vip-error';

/** A URL's host as a socket wants it: an IPv6 address has no brackets. */
export const hostOf = (url: URL): string => url.hostname.replace(/^\[|\]$/g, '');

/** The server name for TLS (SNI). Empty for an IP address, which SNI does not allow. */
export const serverNameOf = (url: URL): string => (isIP(hostOf(url)) ? '' : url.hostname);

function refusal(httpStatus: number | undefined): VipError {
  const fix =
    httpStatus === 407
      ? 'Put the right user and password in the "proxy" URL.'
      : "Check that it allows CONNECT to VIP's host, and can reach it.";
  const code = httpStatus !== undefined && httpStatus >= 500 ? 'connection_failed' : 'proxy_refused';
  const message = `The proxy answered HTTP ${String(httpStatus)} when asked for a tunnel to VIP. ${fix}`;
  return new VipError(code, message, { outcome: 'not_sent', httpStatus });
}

/** Has a proxy open a TCP connection to `target`. Our TLS runs inside it, so the proxy sees no code. */
export function openTunnel(proxy: URL, target: URL, signal: AbortSignal | undefined): Promise<Socket> {
  const authority = `${target.hostname}:${target.port || '443'}`;
  const headers: Record<string, string> = { Host: authority, Connection: 'keep-alive' };
  if (proxy.username || proxy.password) {
    const login = decodeURIComponent(`${proxy.username}:${proxy.password}`);
    headers['Proxy-Authorization'] = `Basic ${Buffer.from(login).toString('base64')}`;
  }
  const request = proxy.protocol === 'https:' ? httpsRequest : httpRequest;

  return new Promise((resolve, reject) => {
    const address = { host: hostOf(proxy), port: proxy.port, servername: serverNameOf(proxy) };
    request({ ...address, method: 'CONNECT', path: authority, headers, agent: false, signal })
      .on('connect', ({ statusCode }, socket) => {
        if (statusCode === 200) {
          resolve(socket);
        } else {
          socket.destroy();
          reject(refusal(statusCode));
        }
      })
      .on('error', ({ code = 'no reason given' }: NodeJS.ErrnoException) => {
        const message = `Could not connect through the proxy (${code}). Check "proxy", and that it is running.`;
        reject(new VipError('connection_failed', message, { outcome: 'not_sent' }));
      })
      .end();
  });
}
