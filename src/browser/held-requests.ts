import { COMPLETES, openChannel, type Channel, type Outcome } from './channel.js';
import type { Connection, Send } from './connection.js';
import { call, CONFIRMATION, push } from './following.js';
import { runCeremony } from './passkeys.js';
import type { ConfirmationClient } from './types.js';

/* A step-up or a confirmation holds a request back. Its refusal can send that request again. */

/**
 * Runs `first`, and gives each refusal that holds the request back a `retry`, which runs `attempt`. Here a reply
 * becomes the type that openapi.json gives it, which the client does not check at run time.
 */
export function withRetry<T>(attempt: () => Promise<Outcome>, first = attempt): Promise<T> {
  let underWay: Promise<T> | undefined;

  /** Calls share the retry that is under way. A second request would find the approval used, and ask for another. */
  const retry = (): Promise<T> =>
    (underWay ??= attempt()
      .then(addRetry)
      .finally(() => (underWay = undefined)));

  function addRetry(outcome: Outcome): T {
    const isHeld = outcome.error === 'step_up_required' || outcome.error === 'confirmation_required';
    return (isHeld ? { ...outcome, retry } : outcome) as T;
  }
  return first().then(addRetry);
}

/** The methods of a `ConfirmationClient`, before their replies get the types of openapi.json. */
type ConfirmationMethods = {
  [Name in keyof ConfirmationClient]: (...given: Parameters<ConfirmationClient[Name]>) => Promise<Outcome>;
};

const confirmationClient = (channel: Channel): ConfirmationMethods => ({
  read: () => channel.send(''),
  send: (fields) => channel.send('/send', fields),
  verify: (fields) => channel.send('/verify', fields, COMPLETES),
  push: (options) => push(channel, CONFIRMATION, options),
  call: (options) => call(channel, options),
  passkey: (options) => runCeremony(channel, 'get', options),
  cancel: channel.cancel,
});

/**
 * Sends one of the app's own requests, unless `first` gives its reply already. The confirmation's token belongs to this
 * one request, so it outlasts a step-up on the same route, and other requests can have confirmations of their own.
 */
export function sendAppRequest<T>(
  connection: Connection,
  send: Send,
  { first = send, signal }: { first?: Send; signal?: AbortSignal },
): Promise<T> {
  let token: string | undefined;

  async function attempt(sender: Send): Promise<Outcome & { confirmation?: ConfirmationMethods }> {
    const reply = await connection.run(sender, { confirmationToken: token, signal });
    if (reply.error !== 'confirmation_required') return reply;
    token = reply.confirmationToken;
    const channel = openChannel(connection, { id: String(reply.confirmationId), token });
    return { ...reply, confirmation: confirmationClient(channel) };
  }
  return withRetry(
    () => attempt(send),
    () => attempt(first),
  );
}
