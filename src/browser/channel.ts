import type { Connection } from './connection.js';
import { fail } from './failures.js';
import { POLL_REPLY_MS } from './polling.js';
import { isObject, orAborted, type Refused, type Reply } from './replies.js';

/** A reply's JSON, with the fields that the client itself reads. */
export interface Accepted {
  ok: true;
  error?: undefined;
  step?: string;
  state?: string;
  number?: string;
  code?: string;
  cause?: string;
  location?: string;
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

/** Sends a POST with `fields`, or else a GET. */
export type SendToRouter = (path: string, fields?: object, options?: SendOptions) => Promise<Outcome>;

/** The requests for one user's challenges and factors, or for one confirmation. */
export interface Channel {
  connection: Connection;
  send: SendToRouter;
  /**
   * Runs `work` until `signal` aborts, a request completes, the connection closes, or another wait of the same kind
   * begins. `work` gets a `send` that sends nothing once the wait has `ended`.
   */
  wait: (
    kind: 'poll' | 'passkey',
    signal: AbortSignal | undefined,
    work: (send: SendToRouter, ended: AbortSignal) => Promise<Outcome>,
  ) => Promise<Outcome>;
  /** Ends the challenge or the confirmation, and its waits. */
  cancel: () => Promise<Outcome>;
}

export const COMPLETES: SendOptions = { completes: () => true };

/** A page with the status 200 is no success: it may be a front end's index.html, or a hotel's Wi-Fi portal. */
const isPage = (body: unknown): boolean => typeof body === 'string' && /^\s*</.test(body);

/** Only the app's `onLogin` may answer with something other than a JSON object. */
function outcomeOf(reply: Reply, mayBeFromOnLogin: boolean): Outcome {
  if (!reply.ok) return reply;
  const { status, body } = reply;
  if (isObject(body)) return { ...body, ok: true };
  if (!mayBeFromOnLogin || isPage(body)) return fail('unexpected_reply', { status, body });
  return { ...(body !== undefined && { body }), ok: true };
}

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
  /** The latest reply that has passed a challenge, or approved the confirmation. */
  let completion: Outcome | undefined;
  /** Cancelling a confirmation takes its approval back. A login that is complete stays so. */
  let isWithdrawn = false;

  const endWaits = (): void => waits.forEach((controller) => controller.abort());

  const send: SendToRouter = (path, fields, { completes, signal, isPoll } = {}) => {
    const completionBefore = completion;
    const request = connection.prepare((path.startsWith('/') ? base : base || '/') + path, { body: fields });

    async function sendInTurn(): Promise<Outcome> {
      const isOvertaken = completes && completion !== completionBefore;
      if (signal?.aborted || isOvertaken) return fail('aborted');

      const sentToken = connection.token();
      // A poll that completes a session's login brings the only copy of the new cookie, so it gets the full time.
      const mayBringCookie = !confirmation && !sentToken;
      const maxMs = isPoll && !mayBringCookie ? POLL_REPLY_MS : undefined;
      const reply = await connection.run(request, { confirmationToken: confirmation?.token, maxMs });
      const outcome = outcomeOf(reply, Boolean(completes) && !confirmation);

      // A refusal has recovery codes if `onLogin` has turned away a user who has just enrolled.
      if (outcome.ok ? completes?.(outcome) : outcome.recoveryCodes) {
        if (!confirmation) connection.notePassed(sentToken, reply.body);
        completion = outcome;
        endWaits();
      }
      return outcome;
    }
    const outcome = queue.then(sendInTurn);
    queue = outcome;
    return outcome;
  };

  const wait: Channel['wait'] = async (kind, signal, work) => {
    if (signal?.aborted) return fail('aborted');
    const controller = new AbortController();
    waits.get(kind)?.abort();
    waits.set(kind, controller);

    let lastRequest: Promise<Outcome> | undefined;
    const outcome = await orAborted([signal, controller.signal, connection.closed], (ended) =>
      work(
        (path, fields, options) => (lastRequest = send(path, fields, { ...options, signal: ended })),
        ended,
      ),
    );
    if (outcome.error !== 'aborted') return outcome;

    // A request that has left may still complete, and its reply has the only copy of the login and the recovery codes.
    const lastReply = await lastRequest;
    return lastReply && lastReply === completion && !isWithdrawn ? lastReply : outcome;
  };

  async function cancel(): Promise<Outcome> {
    const token = connection.token();
    isWithdrawn = Boolean(confirmation);
    endWaits();
    const reply = await send('/cancel', {});
    isWithdrawn &&= reply.ok;
    if (reply.ok && !confirmation) connection.replaceToken(token);
    return reply;
  }

  return { connection, send, wait, cancel };
}
