import type { Accepted, Channel, Outcome } from './channel.js';
import { fail, type Failure } from './failures.js';
import { isGone, poll } from './polling.js';
import type { Refused } from './replies.js';
import type { CallOptions, PushOptions } from './types.js';

/* Sends a push or places a call, and polls until it has ended. */

/** The server ends a push or a call itself. This ends the wait when the server cannot be reached to say so. */
const MAX_WAIT_MS = 10 * 60_000;

/** Sends one poll. */
type Check = () => Promise<Outcome>;

const isWaiting = ({ state }: Outcome): boolean => state === 'waiting' || state === 'pushed';

/** A 503 that has a `state` says that the push has run out. A 429 of ours with no `retryAfter` is a lockout. */
function isTemporary(refused: Refused): boolean {
  const { error, state, retryAfter } = refused;
  const isLockout = error === 'too_many_attempts' && !retryAfter;
  return !isGone(refused) && !state && !isLockout && error !== 'aborted';
}

/** Polls until the reply is no longer pending, or is a refusal that will not pass. */
function follow(check: Check, isPending: (reply: Accepted) => boolean): Promise<Outcome> {
  const end = Date.now() + MAX_WAIT_MS;
  return poll(async () => {
    const reply = await check();
    if (reply.ok ? !isPending(reply) : !isTemporary(reply)) return { result: reply };
    // The time is checked after the poll, so a phone that slept through the deadline still learns the outcome.
    const retryAfter = (!reply.ok && reply.retryAfter) || 0;
    if (Date.now() + retryAfter * 1000 < end) return { retryAfter };
    return { result: retryAfter ? reply : fail('timeout') };
  });
}

/** How a push or a confirmation is polled. */
export interface Polled {
  path: string;
  isApproved: (reply: Accepted) => boolean;
}

/** The reply that completes a login is the app's own, so it is known only by not being one of our states. */
export const challengePush = (remember?: boolean): Polled => ({
  path: remember === undefined ? '/push' : `/push?remember=${String(remember)}`,
  isApproved: ({ state = '' }) => !['waiting', 'denied', 'expired'].includes(state),
});

export const CONFIRMATION: Polled = { path: '', isApproved: ({ state }) => state === 'approved' };

const checkOf =
  ({ send }: Channel, { path, isApproved }: Polled, signal: AbortSignal): Check =>
  () =>
    send(path, undefined, { completes: isApproved, signal, isPoll: true });

function explainPush({ state, cause, pushOutcome }: Accepted): Failure {
  const reason = cause ?? pushOutcome ?? 'expired';
  if (state === 'denied') return fail('push_denied');
  return reason === 'expired' ? fail('push_expired') : fail('push_failed', { reason });
}

export const push = (
  channel: Channel,
  polled: Polled,
  { onNumber, signal, ...fields }: PushOptions = {},
): Promise<Outcome> =>
  channel.wait('poll', signal, async (own) => {
    const check = checkOf(channel, polled, own);
    let shown: string | undefined;
    function show({ number }: Accepted): void {
      if (number && number !== shown && !own.aborted) onNumber?.((shown = number));
    }
    function isPending(reply: Accepted): boolean {
      if (isWaiting(reply)) show(reply);
      return isWaiting(reply);
    }

    // A push may be open or approved already, after a reload or with the option `autoSend`. So look before sending.
    let reply = await check();
    const hasNone = reply.ok
      ? !isPending(reply) && !polled.isApproved(reply) && reply.state !== 'denied'
      : reply.state === 'expired';
    if (hasNone) {
      reply = await channel.send('/push', fields, { signal: own });
      if (reply.ok) show(reply);
    }
    if (reply.ok && (hasNone || isWaiting(reply))) reply = await follow(check, isPending);
    return !reply.ok || polled.isApproved(reply) ? reply : explainPush(reply);
  });

export const call = (channel: Channel, { onCode, signal, ...fields }: CallOptions): Promise<Outcome> =>
  channel.wait('poll', signal, async (own) => {
    const placed = await channel.send('/call', fields, { signal: own });
    if (!placed.ok) return placed;
    if (placed.code && !own.aborted) onCode(placed.code);
    const reply = await follow(checkOf(channel, CONFIRMATION, own), ({ state }) => state === 'calling');
    if (!reply.ok || reply.state === 'approved') return reply;
    return fail(reply.state === 'denied' ? 'confirmation_denied' : 'call_failed', {
      reason: reply.callOutcome,
    });
  });
