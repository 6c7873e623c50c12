import type { Connection } from './connection.js';
import { fail } from './failures.js';
import { POLL_REPLY_MS } from './polling.js';
import { isObject, orAborted, type Refused } from './replies.js';

/** A reply's JSON, with the fields that the client itself reads. */
export interface Accepted {
  ok: true;
  error?: undefined;
  step?: string;
  state?: string;
  number?: string;
  code?: string;
  cause?: string;
  pushOutcome?: string;
  callOutcome?: string;
  options?: object;
}

export type Outcome = Accepted | Refused;

export interface SendOptions {
  /** Whether this success has passed the challenge, or approved the confirmation. */
  completes?: (reply: Accepted) => boolean;
  /** Once it aborts, the request is not sent. One that is under way goes on, since it may bring a session's cookie. */
  signal?: AbortSignal;
  isPoll?: boolean;
}

/** The requests for one user's challenges and factors, or for one confirmation. */
export interface Channel {
  connection: Connection;
  /** Sends a POST with `fields`, or else a GET. */
  send: (path: string, fields?: object, options?: SendOptions) => Promise<Outcome>;
  /** Runs `work` until `signal` aborts, another request completes, or another wait of the same kind begins. */
  wait: (
    kind: 'poll' | 'passkey',
    signal: AbortSignal | undefined,
    work: (signal: AbortSignal) => Promise<Outcome>,
  ) => Promise<Outcome>;
  stopWaits: () => void;
}

export const COMPLETES: SendOptions = { completes: () => true };

/** A page with the status 200 is no success: it may be a front end's index.html, or a hotel's Wi-Fi portal. */
const isPage = (body: unknown): boolean => typeof body === 'string' && /^\s*</.test(body);

/**
 * A channel sends one request at a time. Passing a challenge gives a session a new cookie, and a request that raced
 * with that would carry the old one, and be told that nobody is signed in.
 */
export function openChannel(connection: Connection, confirmation?: { id: string; token?: string }): Channel {
  const base =
    connection.options.url.replace(/\/$/, '') +
    (confirmation ? `/confirm/${encodeURIComponent(confirmation.id)}` : '');
  const waits = new Map<string, AbortController>();
  let queue: Promise<unknown> = Promise.resolve();
  /** Shared by the requests that are made until one completes. `late` is what those behind that one get. */
  let round: { late?: Outcome } = {};

  function stopWaits(except?: AbortSignal): void {
    for (const wait of waits.values()) if (wait.signal !== except) wait.abort();
  }

  function send(
    path: string,
    fields?: object,
    { completes, signal, isPoll }: SendOptions = {},
  ): Promise<Outcome> {
    const own = round;
    const request = connection.prepare((path.startsWith('/') ? base : base || '/') + path, { body: fields });

    async function sendInTurn(): Promise<Outcome> {
      if (signal?.aborted) return fail('aborted');
      const { late } = own;
      if (completes && late) {
        own.late = fail('aborted');
        return late;
      }
      // A poll that completes a session's login brings the only copy of the new cookie, so it gets the full time.
      const maxMs = isPoll && (confirmation ?? connection.hasToken()) ? POLL_REPLY_MS : undefined;
      const reply = await connection.run(request, confirmation?.token, maxMs);
      if (!reply.ok) return reply;

      // Only the app's `onLogin` may answer with something other than a JSON object.
      const { status, body } = reply;
      if (!isObject(body) && (!completes || confirmation || isPage(body)))
        return fail('unexpected_reply', { status, body });
      const accepted: Accepted = { ...(isObject(body) ? body : body !== undefined && { body }), ok: true };
      if (completes?.(accepted)) {
        if (!confirmation) connection.notePassed(body);
        round = {};
        // If this request's caller has stopped waiting, the next in line gets the good news.
        own.late = signal?.aborted ? accepted : fail('aborted');
        if (!signal?.aborted) stopWaits(signal);
      }
      return accepted;
    }
    const outcome = queue.then(sendInTurn);
    queue = outcome;
    return outcome;
  }

  const wait: Channel['wait'] = async (kind, signal, work) => {
    if (signal?.aborted) return fail('aborted');
    const controller = new AbortController();
    const stop = (): void => controller.abort();
    waits.get(kind)?.abort();
    waits.set(kind, controller);
    signal?.addEventListener('abort', stop);
    try {
      return await orAborted(work(controller.signal), controller.signal);
    } finally {
      signal?.removeEventListener('abort', stop);
    }
  };

  return { connection, send, wait, stopWaits };
}
