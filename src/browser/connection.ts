import { fail } from './failures.js';
import { locate } from './origins.js';
import { exchange, isObject, type Reply } from './replies.js';
import type { AppHeaders, BrowserClientOptions, HttpResponse, RequestOptions } from './types.js';

/** Longer than the server waits for VIP and for `onLogin` together. */
const DEFAULT_TIMEOUT_MS = 30_000;

type HeaderMap = Record<string, string>;

/** Sends a request with these of our tokens. */
export type Send = (tokens: HeaderMap, signal: AbortSignal) => Promise<HttpResponse>;

/** Holds one user's challenge token, and sends requests with it. A logout closes it. */
export interface Connection {
  options: BrowserClientOptions;
  hasToken: () => boolean;
  /** Fixes a request, so that each call of the result sends the same one. */
  prepare: (url: string, request?: RequestOptions) => Send;
  /** Sends a request with our tokens, and takes a new challenge token from its refusal. */
  run: (send: Send, confirmationToken?: string, maxMs?: number) => Promise<Reply>;
  /** Takes note of the reply that has passed a challenge. */
  notePassed: (body: unknown) => void;
  dropToken: () => void;
  close: () => void;
}

/** Names that differ only in case would be sent as one header with two values. */
const lowerCased = (headers: AppHeaders = {}): HeaderMap =>
  Object.fromEntries(
    Object.entries(headers).flatMap(([name, value]) =>
      value === undefined ? [] : [[name.toLowerCase(), value]],
    ),
  );

export function connect(options: BrowserClientOptions, token?: string): Connection {
  /** What the token is for. A token that the app has passed in may be either. */
  let purpose: 'login' | 'step_up' | undefined;
  /** Whether the token may be a login's, which is dead once the login is complete. */
  let mayBeDead = false;
  let isClosed = false;

  function prepare(path: string, { body, headers, method }: RequestOptions = {}): Send {
    const { url, isOwn } = locate(path, options.url);
    const sent =
      isObject(body) || Array.isArray(body) ? JSON.stringify(body) : (body as BodyInit | undefined);
    const usual = {
      accept: 'application/json',
      ...(typeof sent === 'string' && { 'content-type': 'application/json' }),
    };
    const own = lowerCased(headers);

    return async (tokens, signal) => {
      const { headers: appHeaders, fetch: send = fetch, challengeToken } = options;
      const secrets = isOwn
        ? lowerCased({ ...(typeof appHeaders === 'function' ? await appHeaders() : appHeaders), ...tokens })
        : {};
      // A browser refuses `Access-Control-Allow-Origin: *` for a request that may carry cookies.
      const usesTokens = appHeaders ?? challengeToken ?? Object.keys(tokens)[0];
      return send(url, {
        method: method ?? (sent === undefined ? 'GET' : 'POST'),
        headers: { ...usual, ...secrets, ...own },
        body: sent,
        credentials: isOwn
          ? (options.credentials ?? (usesTokens ? 'same-origin' : 'include'))
          : 'same-origin',
        // A redirect would take the headers along, to any origin.
        redirect: Object.keys(secrets).length > 0 ? 'manual' : 'follow',
        signal,
      });
    };
  }

  async function run(send: Send, confirmationToken?: string, maxMs = Infinity): Promise<Reply> {
    if (isClosed) return fail('aborted');
    const tokens = {
      ...(token && { 'X-VIP-Challenge': token }),
      ...(confirmationToken && { 'X-VIP-Confirmation': confirmationToken }),
    };
    const ms = Math.min(options.timeout ?? DEFAULT_TIMEOUT_MS, maxMs);
    const reply = await exchange(async (signal) => send(tokens, signal), ms);
    if (reply.error === 'no_challenge' && mayBeDead) {
      // The server has done nothing, so the request can go again without the token.
      dropToken();
      return run(send, confirmationToken, maxMs);
    }
    if (!reply.ok && reply.challengeToken)
      keep(reply.challengeToken, reply.error === 'step_up_required' ? 'step_up' : 'login');
    return reply;
  }

  function keep(next?: string, nextPurpose?: typeof purpose): void {
    [token, purpose, mayBeDead] = [next, nextPurpose, false];
  }

  const dropToken = (): void => keep();

  function notePassed(body: unknown): void {
    const { stepUpToken, ok } = isObject(body) ? body : ({} as Record<string, unknown>);
    if (typeof stepUpToken === 'string') keep(stepUpToken, 'step_up');
    // A step-up's reply is always ours, with `ok`. A login's comes from the app's `onLogin`, and may have it too.
    else if (purpose === 'login' || !ok) dropToken();
    else mayBeDead = token !== undefined && !purpose;
  }

  return {
    options,
    hasToken: () => token !== undefined,
    prepare,
    run,
    notePassed,
    dropToken,
    close: () => void (isClosed = true),
  };
}
