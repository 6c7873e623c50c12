import { randomId } from '../../support/secrets';
import { SECOND } from '../../support/time';
import type { RequestContext } from '../core/context';
import { emit, type CodePurpose } from '../core/events';
import { reportOutage } from '../core/outages';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { isVipError } from '../core/vip-errors';
import { knownBrowserId } from '../limits/known-browsers';
import { pollVipIfDue } from '../limits/paced-poll';
import type { StoredFactor } from '../records/account';
import type { UserRecords, WithRateLimits } from '../records/rate-limit-state';
import { addPush, refuseIfTooManyPushes, refusePushIfLockedOut } from './limits';
import { lastPushOf, type Push, type PushOutcome } from './state';
import { fetchPushOutcome, requestPush, type PushMessage } from './vip-calls';

/* Sending a push, and polling for the user's answer. Logins and confirmations share both. */

const POLL_INTERVAL = SECOND;

const NUMBER_MISSING =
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
  const { purpose, factor, message } = request;
  const note = (changes: Partial<Push>): Promise<unknown> =>
    group.change(({ rateLimits }) =>
      Object.assign(rateLimits.pushes?.find((push) => push.id === id) ?? {}, changes),
    );

  let sent;
  try {
    sent = await requestPush(context, factor, message);
  } catch (error) {
    await note({ state: isVipError(error) && error.outcome === 'unknown' ? 'failed' : 'not_delivered' });
    const isAboutPhone = isVipError(error) && (error.code === 'send_failed' || error.kind === 'credential');
    if (!isAboutPhone) reportOutage(context, error);
    return reportRefusal(context, request, refuse('push_failed'));
  }
  const { transactionId, number } = sent;
  if (number === undefined && context.settings.push?.requireNumber) {
    await note({ state: 'failed' });
    context.events.warnOnce(NUMBER_MISSING);
    return reportRefusal(context, request, refuse('push_failed'));
  }
  await note({ transactionId, number });
  emit(context, 'push_sent', { purpose, factorId: factor.id });
  return { ok: true, number };
}

interface PushPoll<Records> {
  askedBy: string;
  purpose: CodePurpose;
  /** Runs in the atomic step that stores a denial. */
  onDenied: (draft: Records) => void;
}

/** Polls VIP about the last push of `askedBy`, and stores the outcome. Only the call that stores an outcome gives it. */
export async function pollPush<Records extends WithRateLimits>(
  context: RequestContext,
  { account, group }: UserRecords<Records>,
  { askedBy, purpose, onDenied }: PushPoll<Records>,
): Promise<PushOutcome | undefined> {
  const ended = await pollVipIfDue(group, {
    interval: POLL_INTERVAL,
    findPending({ rateLimits }) {
      const push = lastPushOf(rateLimits, askedBy);
      return push?.state === 'waiting' ? push : undefined;
    },
    async fetchOutcome({ factorId, transactionId, expiresAt }): Promise<PushOutcome | undefined> {
      const factor = account.factors.find(({ id, suspended }) => id === factorId && !suspended);
      if (!factor) return 'failed';
      const isLate = Date.now() >= expiresAt;
      // VIP is asked even when the time is up, since the user may have answered while nobody was polling.
      const answer = transactionId ? await fetchPushOutcome(context, factor, transactionId) : undefined;
      return answer ?? (isLate ? 'expired' : undefined);
    },
  });
  if (!ended) return undefined;

  const { pending, outcome } = ended;
  const isStored = await group.change((draft) => {
    const push = draft.rateLimits.pushes?.find(({ id }) => id === pending.id);
    if (push?.state !== 'waiting') return false;
    push.state = outcome;
    if (outcome === 'denied') onDenied(draft);
    return true;
  });
  if (isStored && outcome === 'denied')
    emit(context, 'push_denied', { purpose, factorId: pending.factorId, passwordMayBeKnown: true });
  return isStored ? outcome : undefined;
}

/** What to tell the user of a push that was neither approved nor denied. */
export function explainPushOutcome({ state }: Push): Refusal {
  if (state === 'wrong_number') return refuse('push_wrong_number');
  return refuse(state === 'failed' || state === 'not_delivered' ? 'push_failed' : 'push_expired');
}
