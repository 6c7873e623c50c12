import { HOUR, MINUTE } from '../../support/time';
import type { RequestContext } from '../core/context';
import { refuse, secondsUntil, type Refusal } from '../core/refusal';
import type { Limits } from '../core/settings';
import { knownBrowserId } from '../limits/known-browsers';
import { refuseIfTokenClosed } from '../limits/vip-token-lock';
import { isLockedOut } from '../limits/wrong-code-limits';
import type { Account } from '../records/account';
import { openCallerPush } from '../records/caller-checks';
import {
  isYoungerThan,
  type RateLimitState,
  type UserRecords,
  type WithRateLimits,
} from '../records/rate-limit-state';
import { loadSender, undecidedConfirmation } from './senders';
import { withdrawPush, type Push } from './state';

/* Limits against push fatigue: somebody who has the password could send push after push, until the owner approves one. */

const UNKNOWN_BROWSER_PUSHES = 3;
const UNKNOWN_BROWSER_WAIT = 15 * MINUTE;
const MAX_KEPT = 30;

/** Pushes that fail are not held against the user. But each is a call to VIP, and some reach the phone all the same. */
const FAILED_PUSHES = 5;
const FAILED_WINDOW = 5 * MINUTE;

export const isOpen = ({ state, expiresAt }: Push): boolean => state === 'waiting' && Date.now() < expiresAt;

/** The user had no chance to approve it: it did not arrive, or VIP could not tell us the answer. */
const hadNoChance = ({ state, reason }: Push): boolean =>
  state === 'not_delivered' || reason === 'unavailable';

/** A push that an outage surely stopped counts for nothing. */
const countsTowardsPause = (push: Push): boolean =>
  hadNoChance(push) && !(push.state === 'not_delivered' && push.reason === 'unavailable');

/**
 * A wait after wrong codes does not stop a push, which cannot be guessed. A lockout does, and so does a closed token
 * (see vip-token-lock.ts).
 */
export function refusePushIfLockedOut(
  context: RequestContext,
  account: Account,
  rateLimits: RateLimitState,
  factorId: string,
): Refusal | undefined {
  return isLockedOut(rateLimits, context.settings.limits, knownBrowserId(context, account, rateLimits))
    ? refuse('locked_out')
    : refuseIfTokenClosed(context, account, rateLimits, factorId);
}

/** The pushes since the last approval that the user could have approved. */
function unapproved(pushes: Push[]): Push[] {
  const start = pushes.findLastIndex(({ state }) => state === 'approved' || state === 'used') + 1;
  return pushes.slice(start).filter((push) => !hadNoChance(push));
}

/** When the browser may next send a push, if too many have gone unapproved. */
function endOfWait(pushes: Push[], browserId: string | undefined, { sendsPerHour }: Limits): number {
  const inARow = unapproved(pushes);
  if (browserId === undefined)
    return inARow.length < UNKNOWN_BROWSER_PUSHES ? 0 : (inARow.at(-1)?.at ?? 0) + UNKNOWN_BROWSER_WAIT;
  const own = inARow.filter((push) => push.browserId === browserId).filter(isYoungerThan(HOUR));
  return (own.at(-Math.min(sendsPerHour, MAX_KEPT))?.at ?? -HOUR) + HOUR;
}

/** Why the browser must pause, if too many of its pushes have failed. Unknown browsers count as one. */
function refuseDuringPause(pushes: Push[], browserId: string | undefined): Refusal | undefined {
  const failed = pushes.filter((push) => countsTowardsPause(push) && push.browserId === browserId);
  const end = (failed.at(-FAILED_PUSHES)?.at ?? -Infinity) + FAILED_WINDOW;
  if (Date.now() >= end) return undefined;
  const reason = failed.at(-1)?.reason === 'unavailable' ? 'push_paused' : 'too_many_undelivered_pushes';
  return refuse(reason, { retryAfter: secondsUntil(end) });
}

/** Why the browser may not send a push now, if there is a reason. */
export function refuseIfTooManyPushes(
  rateLimits: RateLimitState,
  browserId: string | undefined,
  limits: Limits,
): Refusal | undefined {
  const { pushes = [] } = rateLimits;
  const end = endOfWait(pushes, browserId, limits);
  const paused = refuseDuringPause(pushes, browserId);
  if (Date.now() < end && secondsUntil(end) >= (paused?.retryAfter ?? 0))
    return refuse('too_many_pushes', { retryAfter: secondsUntil(end) });
  if (paused) return paused;
  // While an agent is telling the user to approve the help desk's push, no other may arrive beside it.
  const byHelpDesk = openCallerPush(rateLimits);
  if (byHelpDesk) return refuse('push_too_soon', { retryAfter: secondsUntil(byHelpDesk.expiresAt) });
  const open = pushes.find(isOpen);
  const replacesOpenPush = browserId !== undefined && open?.browserId === undefined;
  return open && !replacesOpenPush
    ? refuse('push_too_soon', { retryAfter: secondsUntil(open.expiresAt) })
    : undefined;
}

/** Adds a push as the user's only open one. */
export function addPush(rateLimits: RateLimitState, push: Push): void {
  const earlier = rateLimits.pushes ?? [];
  for (const other of earlier.filter(({ state }) => state === 'waiting'))
    Object.assign(other, { state: 'expired', reason: isOpen(other) ? 'push_withdrawn' : undefined });
  // Failed pushes are trimmed separately, so that they cannot evict the others.
  const kept = new Set([
    ...earlier.filter((other) => !hadNoChance(other)).slice(1 - MAX_KEPT),
    ...earlier.filter(countsTowardsPause).filter(isYoungerThan(FAILED_WINDOW)),
  ]);
  rateLimits.pushes = [...earlier.filter((other) => kept.has(other)), push];
}

/**
 * Withdraws the user's open push if the challenge or confirmation that sent it has ended, by whatever means, so that
 * it does not hold up the next one. `askedBy` is the caller's own, which is known to be live.
 */
export async function withdrawAbandonedPush<Records extends WithRateLimits>(
  context: RequestContext,
  { group }: UserRecords<Records>,
  askedBy: string,
): Promise<void> {
  const { rateLimits } = group.current();
  const open = rateLimits.pushes?.find(isOpen);
  if (!open || open.askedBy === askedBy) return;
  const sender = (await loadSender(context, rateLimits, open)).current();
  if (sender.challenge ?? undecidedConfirmation(sender, open)) return;
  await group.change((draft) =>
    draft.rateLimits.pushes?.filter(({ id }) => id === open.id).forEach(withdrawPush),
  );
}

/** For a page that would offer a push: why it could not be sent now, if there is a reason. */
export async function whyNoPush<Records extends WithRateLimits>(
  context: RequestContext,
  records: UserRecords<Records>,
  askedBy: string,
): Promise<Refusal | undefined> {
  await withdrawAbandonedPush(context, records, askedBy);
  const { rateLimits } = records.group.current();
  const browserId = knownBrowserId(context, records.account, rateLimits);
  return refuseIfTooManyPushes(rateLimits, browserId, context.settings.limits);
}
