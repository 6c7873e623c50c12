import { setTimeout as sleep } from 'node:timers/promises';
import { randomId } from '../../support/secrets';
import { SECOND } from '../../support/time';
import type { RequestContext } from '../core/context';
import { emit, type CodePurpose } from '../core/events';
import { MAX_IP_LENGTH } from '../core/read-input';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { isVipError } from '../core/vip-errors';
import { knownBrowserId } from '../limits/known-browsers';
import type { StoredFactor } from '../records/account';
import { setTokenLocked, type UserRecords, type WithRateLimits } from '../records/rate-limit-state';
import { followInBackground, POLL_INTERVAL, pollPushes } from './follow';
import {
  addPush,
  isOpen,
  refuseIfTooManyPushes,
  refusePushIfLockedOut,
  withdrawAbandonedPush,
} from './limits';
import type { Push } from './state';
import { explainSendFailure, requestPush, type PushMessage } from './vip-calls';

/* Sending a push, for a login or a confirmation. follow.ts finds out how it ends. */

export const NUMBER_MISSING =
  'VIP sent a push with no number, which push.requireNumber refuses. Turn on "Require Number Challenge" in VIP Manager.';

export interface PushRequest extends Pick<Push, 'askedBy' | 'remember'> {
  purpose: CodePurpose;
  factor: StoredFactor;
  message: PushMessage;
}

export type SentPush = Outcome<{ number?: string }>;

function reportRefusal(context: RequestContext, { purpose, factor }: PushRequest, refusal: Refusal): Refusal {
  emit(context, 'send_refused', {
    purpose,
    error: refusal.error,
    reason: refusal.reason,
    factorId: factor.id,
  });
  return refusal;
}

/**
 * Another browser's push may have been answered since its last poll. So this waits for the next poll, which is due
 * within a second, before the user is told that a push is still waiting.
 */
async function recheckOpenPush<Records extends WithRateLimits>(
  context: RequestContext,
  records: UserRecords<Records>,
  askedBy: string,
): Promise<void> {
  const { account, group } = records;
  const { rateLimits } = group.current();
  const open = rateLimits.pushes?.find(isOpen);
  const refusal = refuseIfTooManyPushes(
    rateLimits,
    knownBrowserId(context, account, rateLimits),
    context.settings.limits,
  );
  if (refusal?.reason !== 'push_too_soon' || open?.pollAt === undefined || open.askedBy === askedBy) return;
  // A timer can fire a millisecond early.
  await sleep(Math.min(POLL_INTERVAL, Math.max(0, open.pollAt - Date.now())) + 5);
  await pollPushes(context, records);
  await group.load();
}

/** Stores the push before it is sent, so that parallel requests cannot get past the limits. `deliver` then sends it. */
export async function reservePush<Records extends WithRateLimits>(
  context: RequestContext,
  open: UserRecords<Records>,
  request: PushRequest,
): Promise<Outcome<{ deliver: () => Promise<SentPush> }>> {
  const { account, group } = open;
  const { askedBy, remember, factor } = request;
  const { limits, push: { seconds = 0 } = {} } = context.settings;
  const id = randomId(9);
  const unanswered = {
    purpose: request.purpose,
    ip: context.ip?.slice(0, MAX_IP_LENGTH),
    browserName: context.browserName,
  };
  await withdrawAbandonedPush(context, open, askedBy);
  await recheckOpenPush(context, open, askedBy);
  const refusal = await group.change(({ rateLimits }) => {
    const browserId = knownBrowserId(context, account, rateLimits);
    const barred =
      refusePushIfLockedOut(context, account, rateLimits, factor.id) ??
      refuseIfTooManyPushes(rateLimits, browserId, limits);
    const at = Date.now();
    const push = {
      id,
      at,
      expiresAt: at + seconds * SECOND,
      askedBy,
      browserId,
      remember,
      factorId: factor.id,
    };
    if (!barred) addPush(rateLimits, { ...push, state: 'waiting', unanswered });
    return barred;
  });
  if (refusal) return reportRefusal(context, request, refusal);
  return { ok: true, deliver: () => deliver(context, open, request, id) };
}

async function deliver<Records extends WithRateLimits>(
  context: RequestContext,
  { group }: UserRecords<Records>,
  request: PushRequest,
  id: string,
): Promise<SentPush> {
  const { purpose, factor, message } = request;
  const note = (changes: Partial<Push>): Promise<void> =>
    group.change(({ rateLimits }) => {
      Object.assign(rateLimits.pushes?.find((push) => push.id === id) ?? {}, changes);
      // VIP has either delivered the push, which shows that the token is not locked, or has said that it is.
      if (changes.transactionId !== undefined || changes.reason === 'factor_locked')
        setTokenLocked(rateLimits, factor.id, changes.reason === 'factor_locked');
    });

  let sent;
  try {
    sent = await requestPush(context, factor, message);
  } catch (error) {
    const reason = explainSendFailure(context, error);
    const mayHaveArrived = isVipError(error) && error.outcome === 'unknown';
    await note({ state: mayHaveArrived ? 'failed' : 'not_delivered', reason, unanswered: undefined });
    return reportRefusal(
      context,
      request,
      refuse(reason, { factorId: factor.id, ...(mayHaveArrived && { advice: 'ignore_push' }) }),
    );
  }
  const { transactionId, number } = sent;
  const lacksNumber = number === undefined && context.settings.push?.requireNumber;
  await note({ transactionId, number, ...(lacksNumber && { state: 'failed' }) });
  void followInBackground(context, id);
  if (lacksNumber) {
    context.events.warnOnce(NUMBER_MISSING);
    return reportRefusal(context, request, refuse('push_failed'));
  }
  emit(context, 'push_sent', { purpose, factorId: factor.id });
  return { ok: true, number };
}

/** What to tell the user of a push that was neither approved nor denied. */
export function explainPushOutcome({ state, reason }: Push): Refusal {
  if (reason) return refuse(reason);
  if (state === 'wrong_number') return refuse('push_wrong_number');
  return refuse(state === 'failed' || state === 'not_delivered' ? 'push_failed' : 'push_expired');
}

/** How a push has ended, as a script is told while the challenge or confirmation is still open. */
export function outcomeOf({ state, reason }: Push): Push['state'] | 'unavailable' {
  if (reason === 'unavailable') return reason;
  return state === 'used' ? 'expired' : state;
}
