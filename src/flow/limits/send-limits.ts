import { DAY, HOUR, MINUTE, SECOND } from '../../support/time';
import type { UserContext } from '../core/context';
import { refuse, secondsUntil, type Refusal } from '../core/refusal';
import type { Limits } from '../core/settings';
import { userKey } from '../records/account';
import { lookUpSend, openLog, type DestinationLog } from '../records/destination-log';
import { expiringRecord, RecordGroup } from '../records/expiring-records';
import {
  challengeKey,
  UNKNOWN_BROWSERS,
  type RateLimitState,
  type Send,
  type SendBudget,
} from '../records/rate-limit-state';

/** How long VIP keeps a sent code alive. */
export const SENT_CODE_LIFE = 10 * MINUTE;

/** All known browsers together may send this many times the caps, since a user can make any number of browsers known. */
const BROWSER_BUDGETS = 5;

/** Sends that VIP refused cost nothing, so their cap is this many times the usual one. */
const REFUSED_BUDGETS = 2;

/** Longer than a send takes, unless its process died. */
const SENDING_TIME = 30 * SECOND;

export type NewSend = Send & { budget: SendBudget };

/** Of the sends that were stored without a budget, only an enrollment's names no factor. */
const budgetOf = ({ budget, factorId }: Pick<Send, 'budget' | 'factorId'>): SendBudget =>
  budget ?? (factorId === undefined ? 'enrollment' : UNKNOWN_BROWSERS);

const isByKnownBrowser = ({ budget }: Pick<Send, 'budget'>): boolean =>
  budget?.startsWith('browser:') === true;

/** The time from which one more send is allowed, under caps that are multiplied by `budgets`. */
function freeAt(sends: readonly { at: number }[], limits: Limits, budgets: number): number {
  const end = (cap: number, period: number): number => (sends.at(-cap * budgets)?.at ?? -Infinity) + period;
  return Math.max(end(limits.sendsPerHour, HOUR), end(limits.sendsPerDay, DAY));
}

/** Why one more send would be too many, if it would. */
function refuseOverCap(
  sends: readonly (Pick<Send, 'at' | 'budget' | 'factorId'> & Partial<Pick<Send, 'state'>>)[],
  send: NewSend,
  limits: Limits,
): Refusal | undefined {
  const ends = (group: typeof sends, budgets: number): number[] => {
    const refused = group.filter(({ state }) => state === 'refused');
    const others = group.filter(({ state }) => state !== 'refused');
    return [freeAt(others, limits, budgets), freeAt(refused, limits, budgets * REFUSED_BUDGETS)];
  };
  const own = sends.filter((other) => budgetOf(other) === send.budget);
  const ofAllBrowsers = isByKnownBrowser(send) ? sends.filter(isByKnownBrowser) : [];
  const at = Math.max(...ends(own, 1), ...ends(ofAllBrowsers, BROWSER_BUDGETS));
  return Date.now() < at ? refuse('too_many_sends', { retryAfter: secondsUntil(at) }) : undefined;
}

/** Seconds until the cooldown after a send is over. */
function resendIn({ at }: { at: number }, { resendSeconds }: Limits): number {
  const end = at + resendSeconds * SECOND;
  return Date.now() < end ? secondsUntil(end) : 0;
}

/** A code that is on its way. */
export interface SentCode {
  /** Seconds until another may be sent. */
  resendIn: number;
  /** Set if we cannot tell whether the code went out, because a reply was lost. */
  isUncertain?: true;
}

/** What a page says of a code that has been sent. Gives `undefined` once the code is too old to work. */
export const sentCodeOf = (send: Pick<Send, 'at' | 'isUncertain'>, limits: Limits): SentCode | undefined =>
  Date.now() - send.at < SENT_CODE_LIFE
    ? { resendIn: resendIn(send, limits), isUncertain: send.isUncertain }
    : undefined;

/** A new code voids the credential's `last` one. An unknown browser may not void a code that a known browser waits for. */
async function refuseVoiding(
  { storage }: UserContext,
  send: NewSend,
  last: Send | undefined,
  lastUserKey: string,
): Promise<Refusal | undefined> {
  const isLive = last?.state === 'sending' || last?.state === 'sent';
  if (!isLive || !isByKnownBrowser(last) || isByKnownBrowser(send)) return undefined;

  const types = { challenge: expiringRecord(challengeKey(last.askedBy)) };
  const { challenge } = (await new RecordGroup(storage, lastUserKey, types).load()).current();
  const end = Math.min(challenge?.expiresAt ?? 0, last.at + SENT_CODE_LIFE);
  return Date.now() < end ? refuse('code_awaited_elsewhere', { retryAfter: secondsUntil(end) }) : undefined;
}

const lastCodeFor = <Entry extends { credentialKey?: string }>(
  sends: readonly Entry[],
  { credentialKey }: Send,
): Entry | undefined =>
  credentialKey === undefined ? undefined : sends.findLast((other) => other.credentialKey === credentialKey);

/** Why the user's budget does not allow this send, if there is a reason. */
export const refuseForUser = async (
  context: UserContext,
  { sends }: RateLimitState,
  send: NewSend,
): Promise<Refusal | undefined> =>
  refuseOverCap(sends, send, context.settings.limits) ??
  // This is checked again at the destination. It is needed here too, since listing a send already voids the code before
  // it.
  refuseVoiding(context, send, lastCodeFor(sends, send), userKey(context.userId));

/** Takes one send from the user's budget, in a draft of the rate-limit state, or says why not. */
export async function reserveForUser(
  context: UserContext,
  rateLimits: RateLimitState,
  send: NewSend,
): Promise<Refusal | undefined> {
  const refusal = await refuseForUser(context, rateLimits, send);
  if (!refusal) rateLimits.sends.push({ ...send });
  return refusal;
}

/** Why the destination's budget does not allow this send, if there is a reason. */
export async function refuseAtDestination(
  context: UserContext,
  log: DestinationLog,
  send: NewSend,
): Promise<Refusal | undefined> {
  const { limits } = context.settings;
  const capped = refuseOverCap(log.sends, send, limits);
  if (capped) return capped;

  const previous = log.sends.findLast((other) => other.budget === send.budget);
  const retryAfter = previous ? resendIn(previous, limits) : 0;
  if (previous && retryAfter > 0 && (await lookUpSend(context, previous))?.state !== 'used') {
    return refuse('send_too_soon', { retryAfter });
  }

  const rival = lastCodeFor(log.sends, send);
  if (!rival || rival.budget === send.budget || Date.now() - rival.at >= SENT_CODE_LIFE) return undefined;
  const last = await lookUpSend(context, rival);
  // If two sends overlapped, we could not tell whose code VIP keeps.
  const isUnderWay = last?.state === 'sending' && Date.now() - last.at < SENDING_TIME;
  const voiding = await refuseVoiding(context, send, last, rival.userKey);
  return voiding ?? (isUnderWay ? refuse('send_too_soon', { retryAfter: 1 }) : undefined);
}

/** Takes one send from the destination's budget, or says why not. */
export async function reserveAtDestination(
  context: UserContext,
  send: NewSend,
): Promise<Refusal | undefined> {
  const { id, budget, credentialKey } = send;
  const group = await openLog(context, send.destination);
  return group.change(async ({ log }) => {
    const refusal = await refuseAtDestination(context, log, send);
    if (!refusal)
      log.sends.push({ id, at: Date.now(), budget, userKey: userKey(context.userId), credentialKey });
    return refusal;
  });
}

export async function releaseAtDestination(context: UserContext, send: Send): Promise<void> {
  const group = await openLog(context, send.destination);
  await group.change(({ log }) => {
    log.sends = log.sends.filter(({ id }) => id !== send.id);
  });
}

/** The send whose code is the credential's live one, if `askedBy` asked for it. VIP keeps only the last. */
export function liveSend(
  rateLimits: RateLimitState,
  credentialKey: string,
  askedBy: string,
): Send | undefined {
  const last = rateLimits.sends.findLast((send) => send.credentialKey === credentialKey);
  return last?.askedBy === askedBy && last.state === 'sent' ? last : undefined;
}

/** Whether no other user has had a code sent to the same credential since. */
export async function isLastForEveryone(context: UserContext, send: Send): Promise<boolean> {
  const { log } = (await openLog(context, send.destination)).current();
  return log.sends.findLast(({ credentialKey }) => credentialKey === send.credentialKey)?.id === send.id;
}

export function setSendState(
  rateLimits: RateLimitState,
  sendId: string | undefined,
  state: Send['state'],
): void {
  for (const send of rateLimits.sends) if (send.id === sendId) send.state = state;
}

/** Like `liveSend`, but a code that is still going out counts too. */
export function isCodeWaiting(rateLimits: RateLimitState, credentialKey: string, askedBy: string): boolean {
  const last = rateLimits.sends.findLast((send) => send.credentialKey === credentialKey);
  return last?.askedBy === askedBy && (last.state === 'sent' || last.state === 'sending');
}

/** For a user who has no code to wait for, and so must not be told that one is on its way. */
export const withNoCodeWaiting = (refusal: Refusal): Refusal =>
  refusal.reason === 'send_too_soon' ? { ...refusal, reason: 'send_paused' } : refusal;
