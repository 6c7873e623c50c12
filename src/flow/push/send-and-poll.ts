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
import type { UserRecords, WithUsage } from '../records/rate-limit-state';
import { addPush, refuseIfBarred, refuseIfTooMany } from './limits';
import { lastPushOf, type Push, type PushEnding } from './stored-push';

/* Asks for an approval on the user's phone, and follows the request. Logins and confirmations share both. */

const POLL_INTERVAL = SECOND;

export interface PhoneRequest extends Pick<Push, 'askedBy' | 'remember'> {
  purpose: CodePurpose;
  factor: StoredFactor;
  method: PhoneMethod;
  message: PhoneMessage;
}

export type Asked = Outcome<{ number?: string }>;

function reportRefusal(
  context: RequestContext,
  { purpose, factor }: PhoneRequest,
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
export async function reservePush<Records extends WithUsage>(
  context: RequestContext,
  open: UserRecords<Records>,
  request: PhoneRequest,
): Promise<Outcome<{ deliver: () => Promise<Asked> }>> {
  const { account, group } = open;
  const { askedBy, remember, factor } = request;
  const { limits, push: { seconds = 0 } = {} } = context.settings;
  const id = randomId(9);
  const refusal = await group.change(({ usage }) => {
    const browserId = knownBrowserId(context, account, usage);
    const barred =
      refuseIfBarred(context, account, usage, factor.id) ?? refuseIfTooMany(usage, browserId, limits);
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
    if (!barred) addPush(usage, { ...push, state: 'waiting' });
    return barred;
  });
  if (refusal) return reportRefusal(context, request, refusal);
  return { ok: true, deliver: () => deliver(context, open, request, id) };
}

async function deliver<Records extends WithUsage>(
  context: RequestContext,
  { group }: UserRecords<Records>,
  request: PhoneRequest,
  id: string,
): Promise<Asked> {
  const { purpose, factor, method, message } = request;
  const note = (changes: Partial<Push>): Promise<unknown> =>
    group.change(({ usage }) => Object.assign(usage.pushes?.find((push) => push.id === id) ?? {}, changes));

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
export async function followPush<Records extends WithUsage>(
  context: RequestContext,
  { account, group }: UserRecords<Records>,
  {
    askedBy,
    purpose,
    onDenied,
  }: { askedBy: string; purpose: CodePurpose; onDenied: (draft: Records) => void },
): Promise<PushEnding | undefined> {
  const due = await group.change(({ usage }) => {
    const push = lastPushOf(usage, askedBy);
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
    const push = draft.usage.pushes?.find((each) => each.id === id);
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
export function explainEnding({ state }: Push): Refusal {
  if (state === 'wrong_number') return refuse('push_wrong_number');
  return refuse(state === 'failed' || state === 'not_delivered' ? 'push_failed' : 'push_expired');
}
