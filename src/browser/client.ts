import {
  COMPLETES,
  openChannel,
  type Accepted,
  type Channel,
  type Outcome,
  type SendOptions,
} from './channel.js';
import { connect } from './connection.js';
import { fail } from './failures.js';
import { challengePush, push } from './following.js';
import { sendAppRequest, withRetry } from './held-requests.js';
import { locate } from './origins.js';
import { runCeremony } from './passkeys.js';
import { isGone } from './polling.js';
import type { BrowserClient, BrowserClientOptions } from './types.js';

const hasStep = ({ step = '' }: Accepted): boolean => ['verify', 'enroll', 'invitation'].includes(step);

/** On a remembered device, asking for the challenge completes it. A client with a token is never remembered. */
async function readChallenge({ send, connection }: Channel, refresh?: boolean): Promise<Outcome> {
  const mayBeRemembered = !connection.token();
  const completes = (reply: Accepted): boolean => mayBeRemembered && !hasStep(reply);
  const reply = await send(refresh ? '?refresh' : '', undefined, { completes });
  if (!reply.ok || hasStep(reply)) return reply;

  if (mayBeRemembered) {
    const done = { ...reply, step: 'done' };
    if (reply.location) return done;
    // This is the JSON of the app's `onLogin`, or else `url` is wrong. Only the router now says that the login is over.
    const again = await send('');
    if (!again.ok) return again.reason === 'nothing_to_verify' || !isGone(again) ? done : again;
  }
  return fail('unexpected_reply', { status: 200, body: reply });
}

/** A dead login's token is dropped at its first `no_challenge`. Without it, the app's own token may be enough. */
async function sendSignedIn({ send, connection }: Channel, path: string, fields?: object): Promise<Outcome> {
  const hadToken = Boolean(connection.token());
  const reply = await send(path, fields);
  return hadToken && reply.error === 'no_challenge' ? send(path, fields) : reply;
}

const factorPath = (id: string, action: string): string => `/factors/${encodeURIComponent(id)}/${action}`;

/**
 * Makes a client of `vip.router`, or of the router of a `vip.api`. `Login` is the JSON that your `onLogin` answers with.
 */
export function createBrowserClient<Login = unknown>(options: BrowserClientOptions): BrowserClient<Login> {
  if (typeof (options as Partial<BrowserClientOptions> | undefined)?.url !== 'string')
    throw new TypeError("createBrowserClient needs the router's URL, such as { url: '/vip' }.");
  let closer = new AbortController();
  let current = openChannel(connect(options, closer.signal, options.challengeToken));

  /** A retry stays on the channel of its first attempt, so after a logout it cannot act for the next user. */
  function run<T>(attempt: (channel: Channel) => Promise<Outcome>): Promise<T> {
    const channel = current;
    return withRetry(() => attempt(channel));
  }
  const manage = <T>(path: string, fields?: object): Promise<T> =>
    run((channel) => sendSignedIn(channel, path, fields));
  const post = <T>(path: string, fields: object = {}, how?: SendOptions): Promise<T> =>
    run(({ send }) => send(path, fields, how));

  return {
    challenge: ({ refresh } = {}) => run((channel) => readChallenge(channel, refresh)),
    send: (fields) => post('/send', fields),
    verify: (fields) => post('/verify', fields, COMPLETES),
    push: (given) => run((channel) => push(channel, challengePush(given?.remember), given)),
    passkey: (given) => run((channel) => runCeremony(channel, 'get', given)),
    resync: (fields) => post('/resync', fields, COMPLETES),
    recover: (fields) => post('/recover', fields, COMPLETES),
    skip: () => post('/skip', {}, COMPLETES),
    cancel: () => run(({ cancel }) => cancel()),

    acceptInvitation: (fields) => post('/invitation', fields),
    enrollToken: (fields) => post('/enroll/token', fields, COMPLETES),
    enrollSms: (fields) => post('/enroll/sms', fields),
    enrollVoice: (fields) => post('/enroll/voice', fields),
    enrollEmail: (fields) => post('/enroll/email', fields),
    resendEnrollment: () => post('/enroll/resend'),
    confirmEnrollment: (fields) => post('/enroll/confirm', fields, COMPLETES),
    startTotp: () => post('/enroll/totp/start'),
    enrollTotp: (fields) => post('/enroll/totp', fields, COMPLETES),
    enrollPasskey: (given) => run((channel) => runCeremony(channel, 'create', given)),

    factors: () => manage('/factors'),
    renameFactor: (id, label) => manage(factorPath(id, 'rename'), { label }),
    preferFactor: (id) => manage(factorPath(id, 'prefer'), {}),
    removeFactor: (id) => manage(factorPath(id, 'remove'), {}),
    makeRecoveryCodes: () => manage('/recovery-codes', {}),
    markRecoveryCodesSaved: (set) => manage('/recovery-codes/saved', { set }),
    forgetDevice: (id) => manage(`/devices/${encodeURIComponent(id)}/forget`, {}),
    activity: () => manage('/activity'),
    endOtherSessions: () => manage('/sessions/end-others', {}),

    request(url, request) {
      // Another origin gets a separate connection, so that its refusals cannot replace our token.
      const { isRouterOrigin } = locate(url, options.url);
      const connection = isRouterOrigin ? current.connection : connect(options, closer.signal);
      return sendAppRequest(connection, connection.prepare(url, request), { signal: request?.signal });
    },
    adopt: (response, resend) =>
      sendAppRequest(current.connection, resend, { first: () => Promise.resolve(response) }),
    reset() {
      closer.abort();
      closer = new AbortController();
      current = openChannel(connect(options, closer.signal));
    },
  };
}
