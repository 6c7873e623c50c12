import { randomId } from '../../support/secrets';
import { SECOND } from '../../support/time';
import type { RequestContext } from '../core/context';
import { emit, type CodePurpose } from '../core/events';
import { reportOutage } from '../core/outages';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { isVipError } from '../core/vip-errors';
import { phoneMethodOf } from '../kinds';
import type { PhoneMessage, PhoneMethod } from '../kinds/kind';
import { knownBrowserId } from '../limits/known-browsers';
import type { StoredFactor } from '../records/account';
import type { UserRecords, WithRateLimits } from '../records/rate-limit-state';
import { addPush, refusePushIfLockedOut, refuseIfTooManyPushes } from './limits';
import { lastPushOf, type Push, type PushOutcome } from './state';

/* Asks for an approval on the user's phone, and follows the request. Logins and confirmations share both. */

const POLL_INTERVAL = SECOND;

export interface PushRequest extends Pick<Push, 'askedBy' | 'remember'> {
  purpose: CodePurpose;
  factor: StoredFactor;
  method: PhoneMethod;
  message: PhoneMessage;
}

export type SentPush = Outcome<{ number?: string }>;

function reportRefusal(
  context: RequestContext,
  { purpose, factor }: PushRequest,
  refusal: Refusal,
): Refusal {
  emit(context, 'send_refused', {
    purpose,
    error: refusal.error,
    reason: refusal.reason,
    factorId: factor.id,
  });
  return refusal;
}

/** Counts the request first, so that parallel ones cannot pass the limits. `deliver` then sends it. */
export async function reservePush<Records extends WithRateLimits>(
  context: RequestContext,
  open: UserRecords<Records>,
  request: PushRequest,
): Promise<Outcome<{ deliver: () => Promise<SentPush> }>> {
  const { account, group } = open;
  const { askedBy, remember, factor } = request;
  const { limits, push: { seconds = 0 } = {} } = context.settings;
  const id = randomId(9);
  const refusal = await group.change(({ rateLimits }) => {
    const browserId = knownBrowserId(context, account, rateLimits);
    const barred =
      refusePushIfLockedOut(context, account, rateLimits, factor.id) ?? refuseIfTooManyPushes(rateLimits, browserId, limits);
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
    if (!barred) addPush(rateLimits, { ...push, state: 'waiting' });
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
  const { purpose, factor, method, message } = request;
  const note = (changes: Partial<Push>): Promise<unknown> =>
    group.change(({ rateLimits }) => Object.assign(rateLimits.pushes?.find((push) => push.id === id) ?? {}, changes));

  let sent;
  try {
    sent = await method.onPhone.ask(context, factor, message);
  } catch (error) {
    await note({ state: isVipError(error) && error.outcome === 'unknown' ? 'failed' : 'not_delivered' });
    const isAboutPhone = isVipError(error) && (error.code === 'send_failed' || error.kind === 'credential');
    if (!isAboutPhone) reportOutage(context, error);
    return reportRefusal(context, request, refuse('push_failed'));
  }
  if ('whyNot' in sent) {
    await note({ state: 'failed' });
    context.events.warnOnce(sent.whyNot);
    return reportRefusal(context, request, refuse('push_failed'));
  }
  await note(sent);
  emit(context, 'push_sent', { purpose, factorId: factor.id });
  return { ok: true, number: sent.number };
}

/**
 * Asks VIP about the last request of `askedBy`, once in each interval however many ask. `onDenied` runs in the
 * atomic step that notes a denial. Gives the ending, if this very call has noted one.
 */
export async function pollPush<Records extends WithRateLimits>(
  context: RequestContext,
  { account, group }: UserRecords<Records>,
  {
    askedBy,
    purpose,
    onDenied,
  }: { askedBy: string; purpose: CodePurpose; onDenied: (draft: Records) => void },
): Promise<PushOutcome | undefined> {
  const due = await group.change(({ rateLimits }) => {
    const push = lastPushOf(rateLimits, askedBy);
    if (push?.state !== 'waiting' || Date.now() < (push.pollAt ?? 0)) return undefined;
    push.pollAt = Date.now() + POLL_INTERVAL;
    return push;
  });
  if (!due) return undefined;
  const { id, factorId, transactionId, expiresAt } = due;
  const isLate = Date.now() >= expiresAt;
  const factor = account.factors.find((each) => each.id === factorId && !each.suspended);
  // VIP is asked even when the time is up, since the user may have answered while nobody was looking.
  const answer = factor
    ? transactionId && (await phoneMethodOf(factor)?.onPhone.poll(context, factor, transactionId))
    : 'failed';
  const ending = answer || (isLate ? 'expired' : undefined);
  if (!ending) return undefined;

  const isNoted = await group.change((draft) => {
    const push = draft.rateLimits.pushes?.find((each) => each.id === id);
    if (push?.state !== 'waiting') return false;
    push.state = ending;
    if (ending === 'denied') onDenied(draft);
    return true;
  });
  if (isNoted && ending === 'denied')
    emit(context, 'push_denied', { purpose, factorId, passwordMayBeKnown: true });
  return isNoted ? ending : undefined;
}

/** What to tell the user of a request that has ended without an answer that counts. */
export function explainPushOutcome({ state }: Push): Refusal {
  if (state === 'wrong_number') return refuse('push_wrong_number');
  return refuse(state === 'failed' || state === 'not_delivered' ? 'push_failed' : 'push_expired');
}
