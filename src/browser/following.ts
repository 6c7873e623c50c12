import type { Accepted, Channel, Outcome, SendToRouter } from './channel.js';
import { fail, type Failure } from './failures.js';
import { isGone, poll } from './polling.js';
import type { Refused } from './replies.js';
import type { CallOptions, PushOptions } from './types.js';

/* Sends a push or places a call, and polls until it has ended. */

/** The server ends a push or a call itself. This ends the wait when the server cannot be reached to say so. */
const MAX_WAIT_MS = 10 * 60_000;

/** A 503 that has a `state` says that the push has run out. A 429 of ours with no `retryAfter` is a lockout. */
function isTemporary(refused: Refused): boolean {
  const { error, state, retryAfter } = refused;
  const isLockout = error === 'too_many_attempts' && !retryAfter;
  return !isGone(refused) && !state && !isLockout && error !== 'aborted';
}

/** Repeats `check` for as long as it gives a pending state, or a refusal that may pass. */
function follow(check: () => Promise<Outcome>, isPending: (reply: Accepted) => boolean): Promise<Outcome> {
  const end = Date.now() + MAX_WAIT_MS;
  return poll(async () => {
    const reply = await check();
    const goesOn = reply.ok ? isPending(reply) : isTemporary(reply);
    if (!goesOn) return { result: reply };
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

const pollOnce = (send: SendToRouter, { path, isApproved }: Polled): Promise<Outcome> =>
  send(path, undefined, { completes: isApproved, isPoll: true });

/** What a poll says of the push. With `none`, it has run out, has failed, or was never sent. */
function stateOf(
  reply: Outcome,
  { isApproved }: Polled,
): 'waiting' | 'approved' | 'denied' | 'none' | 'refused' {
  const { state } = reply;
  if (!reply.ok) return state === 'expired' ? 'none' : 'refused';
  if (state === 'waiting' || state === 'pushed') return 'waiting';
  if (state === 'denied') return state;
  return isApproved(reply) ? 'approved' : 'none';
}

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
  channel.wait('poll', signal, async (send, ended) => {
    let shown: string | undefined;
    function showNumber({ number }: Accepted): void {
      if (number && number !== shown && !ended.aborted) onNumber?.((shown = number));
    }
    const isWaiting = (reply: Accepted): boolean => stateOf(reply, polled) === 'waiting';
    async function check(): Promise<Outcome> {
      const reply = await pollOnce(send, polled);
      if (reply.ok && isWaiting(reply)) showNumber(reply);
      return reply;
    }

    // A push may be open or approved already, after a reload or with the option `autoSend`. So look before sending.
    let reply = await check();
    const state = stateOf(reply, polled);
    if (state === 'none') {
      const sent = await send('/push', fields);
      if (!sent.ok) return sent;
      showNumber(sent);
    }
    if (state === 'none' || state === 'waiting') reply = await follow(check, isWaiting);
    return reply.ok && !polled.isApproved(reply) ? explainPush(reply) : reply;
  });

export const call = (channel: Channel, { onCode, signal, ...fields }: CallOptions): Promise<Outcome> =>
  channel.wait('poll', signal, async (send, ended) => {
    const placed = await send('/call', fields);
    if (!placed.ok) return placed;
    if (placed.code && !ended.aborted) onCode(placed.code);
    const reply = await follow(
      () => pollOnce(send, CONFIRMATION),
      ({ state }) => state === 'calling',
    );
    if (!reply.ok || reply.state === 'approved') return reply;
    return fail(reply.state === 'denied' ? 'confirmation_denied' : 'call_failed', {
      reason: reply.callOutcome,
    });
  });
