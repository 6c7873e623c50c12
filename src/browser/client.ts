import {
  COMPLETES,
  openChannel,
  type Accepted,
  type Channel,
  type Outcome,
  type SendOptions,
} from './channel.js';
import { connect } from './connection.js';
import { challengePush, push } from './following.js';
import { sendAppRequest, withRetry } from './held-requests.js';
import { locate } from './origins.js';
import { runCeremony } from './passkeys.js';
import type { BrowserClient, BrowserClientOptions } from './types.js';

/** On a remembered device, asking for the challenge completes it. The reply then has none of our steps. */
const isDone = ({ step = '' }: Accepted): boolean => !['verify', 'enroll', 'invitation'].includes(step);

async function readChallenge({ send }: Channel, refresh?: boolean): Promise<Outcome> {
  const reply = await send(refresh ? '?refresh' : '', undefined, { completes: isDone });
  return reply.ok && isDone(reply) ? { ...reply, step: 'done' } : reply;
}

async function cancel({ send, stopWaits, connection }: Channel): Promise<Outcome> {
  stopWaits();
  const reply = await send('/cancel', {});
  if (reply.ok) connection.dropToken();
  return reply;
}

const factorPath = (id: string, action: string): string => `/factors/${encodeURIComponent(id)}/${action}`;

/**
 * Makes a client of `vip.router`, or of the router of a `vip.api`. `Login` is the JSON that your `onLogin` answers with.
 */
export function createBrowserClient<Login = unknown>(options: BrowserClientOptions): BrowserClient<Login> {
  if (typeof (options as Partial<BrowserClientOptions> | undefined)?.url !== 'string')
    throw new TypeError("createBrowserClient needs the router's URL, such as { url: '/vip' }.");
  let current = openChannel(connect(options, options.challengeToken));

  /** A retry stays on the channel of its first attempt, so after a logout it cannot act for the next user. */
  function run<T>(attempt: (channel: Channel) => Promise<Outcome>): Promise<T> {
    const channel = current;
    return withRetry(() => attempt(channel));
  }
  const get = <T>(path: string): Promise<T> => run(({ send }) => send(path));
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
    cancel: () => run(cancel),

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

    factors: () => get('/factors'),
    renameFactor: (id, label) => post(factorPath(id, 'rename'), { label }),
    preferFactor: (id) => post(factorPath(id, 'prefer')),
    removeFactor: (id) => post(factorPath(id, 'remove')),
    makeRecoveryCodes: () => post('/recovery-codes'),
    markRecoveryCodesSaved: (set) => post('/recovery-codes/saved', { set }),
    forgetDevice: (id) => post(`/devices/${encodeURIComponent(id)}/forget`),
    activity: () => get('/activity'),
    endOtherSessions: () => post('/sessions/end-others'),

    request(url, request) {
      // Another origin gets a connection of its own, so that its refusals cannot replace our token.
      const connection = locate(url, options.url).isOwn ? current.connection : connect(options);
      return sendAppRequest(connection, connection.prepare(url, request));
    },
    adopt: (response, resend) => sendAppRequest(current.connection, resend, () => Promise.resolve(response)),
    reset() {
      current.stopWaits();
      current.connection.close();
      current = openChannel(connect(options));
    },
  };
}
