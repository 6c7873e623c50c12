import { COMPLETES, openChannel, type Channel, type Outcome } from './channel.js';
import type { Connection, Send } from './connection.js';
import { call, CONFIRMATION, push } from './following.js';
import { runCeremony } from './passkeys.js';
import type { AppReply, ConfirmationClient, Result } from './types.js';

/* A step-up or a confirmation holds a request back. Its refusal can send that request again. */

/**
 * Runs `attempt`, and gives a `step_up_required` its `retry`. Here a reply becomes the type that openapi.json gives
 * it, which the client does not check at run time.
 */
export async function withRetry<T>(attempt: () => Promise<Outcome>): Promise<T> {
  const outcome = await attempt();
  return (
    outcome.error === 'step_up_required' ? { ...outcome, retry: () => withRetry(attempt) } : outcome
  ) as T;
}

function confirmationClient(channel: Channel): ConfirmationClient {
  const { send, stopWaits } = channel;
  return {
    read: () => withRetry(() => send('')),
    send: (fields) => withRetry(() => send('/send', fields)),
    verify: (fields) => withRetry(() => send('/verify', fields, COMPLETES)),
    push: (options) => withRetry(() => push(channel, CONFIRMATION, options)),
    call: (options) => withRetry(() => call(channel, options)),
    passkey: (options) => withRetry(() => runCeremony(channel, 'get', options)),
    cancel() {
      stopWaits();
      return withRetry(() => send('/cancel', {}));
    },
  };
}

/**
 * Sends one of the app's own requests, unless `first` is its reply already. The confirmation's token belongs to this
 * one request, so it outlasts a step-up on the same route, and other requests can have confirmations of their own.
 */
export function sendAppRequest<Body>(
  connection: Connection,
  send: Send,
  first = send,
): Promise<Result<AppReply<Body>>> {
  let token: string | undefined;

  async function attempt(sender: Send): Promise<object> {
    const reply = await connection.run(sender, token);
    const retry = (): Promise<object> => attempt(send);
    if (reply.error === 'step_up_required') return { ...reply, retry };
    if (reply.error !== 'confirmation_required') return reply;
    token = reply.confirmationToken;
    const channel = openChannel(connection, { id: String(reply.confirmationId), token });
    return { ...reply, retry, confirmation: confirmationClient(channel) };
  }
  return attempt(first) as ReturnType<typeof sendAppRequest<Body>>;
}
