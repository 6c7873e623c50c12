import { locate } from './origins.js';
import { exchange, isObject, orAborted, type Reply } from './replies.js';
import type { AppHeaders, BrowserClientOptions, HttpResponse, RequestOptions } from './types.js';

/** Longer than the server waits for VIP and for `onLogin` together. */
const DEFAULT_TIMEOUT_MS = 30_000;

type HeaderMap = Record<string, string>;
type HeaderValue = string | null | undefined;

/** Sends a request with these of our tokens. */
export type Send = (tokens: HeaderMap, signal: AbortSignal) => Promise<HttpResponse>;

interface RunOptions {
  confirmationToken?: string;
  /** Shortens the option `timeout`. */
  maxMs?: number;
  signal?: AbortSignal;
}

/** Holds one user's challenge token, and sends requests with it. */
export interface Connection {
  options: BrowserClientOptions;
  /** Aborts at `reset`. From then on, no request leaves and no reply counts. */
  closed: AbortSignal;
  token: () => string | undefined;
  /** Fixes a request, so that each call of the result sends the same one. */
  prepare: (url: string, request?: RequestOptions) => Send;
  /** Sends a request with our tokens, and takes a new challenge token from its refusal. */
  run: (send: Send, options: RunOptions) => Promise<Reply>;
  /** Takes note of the reply that has passed the challenge of `sentToken`. */
  notePassed: (sentToken: string | undefined, body: unknown) => void;
  /** Replaces or drops `sentToken`. If the client has a newer token by now, the user is working with that, so it stays. */
  replaceToken: (sentToken: string | undefined, next?: string) => void;
}

/** Names that differ only in case would be sent as one header with two values. */
function lowerCased(given?: AppHeaders): HeaderMap {
  const headers = Object(given) as Record<string, HeaderValue> | Iterable<[string, HeaderValue]>;
  const entries = Symbol.iterator in headers ? [...headers] : Object.entries(headers);
  return Object.fromEntries(
    entries.flatMap(([name, value]) =>
      value === undefined || value === null ? [] : [[name.toLowerCase(), value]],
    ),
  );
}

export function connect(options: BrowserClientOptions, closed: AbortSignal, token?: string): Connection {
  /** The latest token that a login has given. It dies with that login, whereas a step-up's token lives on. */
  let loginToken: string | undefined;

  function prepare(path: string, { body, headers, method, signal }: RequestOptions = {}): Send {
    const { url, isRouterOrigin } = locate(path, options.url);
    const sent =
      isObject(body) || Array.isArray(body) ? JSON.stringify(body) : (body as BodyInit | undefined);
    const usual = {
      accept: 'application/json',
      ...(typeof sent === 'string' && { 'content-type': 'application/json' }),
    };
    const requestHeaders = lowerCased(headers);

    return async (tokens, deadline) => {
      const { headers: appHeaders, fetch: send = fetch, challengeToken } = options;
      const secrets = isRouterOrigin
        ? {
            ...lowerCased(typeof appHeaders === 'function' ? await appHeaders() : appHeaders),
            ...lowerCased(tokens),
          }
        : {};
      // After a reset, those headers may be the next user's.
      if (closed.aborted || signal?.aborted) throw new Error('Aborted');

      const hasSecrets = Object.keys(secrets).length > 0;
      const isTokenClient = hasSecrets || Boolean(appHeaders) || Boolean(challengeToken);
      return send(url, {
        method: method ?? (sent === undefined ? 'GET' : 'POST'),
        headers: { ...usual, ...secrets, ...requestHeaders },
        body: sent,
        // A browser refuses `Access-Control-Allow-Origin: *` for a request that may carry cookies.
        credentials: isRouterOrigin
          ? (options.credentials ?? (isTokenClient ? 'same-origin' : 'include'))
          : 'same-origin',
        // A redirect would take the headers along, to any origin.
        redirect: hasSecrets ? 'manual' : 'follow',
        signal: deadline,
      });
    };
  }

  async function run(
    send: Send,
    { confirmationToken, maxMs = Infinity, signal }: RunOptions,
  ): Promise<Reply> {
    const sentToken = token;
    const tokens = {
      ...(sentToken && { 'X-VIP-Challenge': sentToken }),
      ...(confirmationToken && { 'X-VIP-Confirmation': confirmationToken }),
    };
    const ms = Math.min(options.timeout ?? DEFAULT_TIMEOUT_MS, maxMs);
    const reply: Reply = await orAborted([closed, signal], () =>
      exchange(async (deadline) => send(tokens, deadline), ms),
    );
    if (reply.ok) return reply;

    const { error, challengeToken } = reply;
    if (error === 'no_challenge') replaceToken(sentToken);
    else if (challengeToken && error === 'step_up_required') replaceToken(sentToken, challengeToken);
    else if (challengeToken) token = loginToken = challengeToken;
    return reply;
  }

  function replaceToken(sentToken: string | undefined, next?: string): void {
    if (token === sentToken || !token) token = next;
  }

  function notePassed(sentToken: string | undefined, body: unknown): void {
    const { stepUpToken, ok, factor, recoveryCodes, ...appFields } = isObject(body)
      ? body
      : ({} as Record<string, unknown>);
    // A step-up's reply is always ours, with `ok` and only our fields. That tells what a token from the app was for.
    const wasLogin = sentToken === loginToken || !ok || Object.keys(appFields).length > 0;
    if (typeof stepUpToken === 'string') replaceToken(sentToken, stepUpToken);
    else if (wasLogin) replaceToken(sentToken);
  }

  return { options, closed, token: () => token, prepare, run, notePassed, replaceToken };
}
