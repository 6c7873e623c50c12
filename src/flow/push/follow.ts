import { setTimeout as sleep } from 'node:timers/promises';
import { MINUTE, SECOND, waitAtMost } from '../../support/time';
import type { UserContext } from '../core/context';
import { emit } from '../core/events';
import { bestEffort, inBackground } from '../core/outages';
import { pollVipIfDue } from '../limits/paced-poll';
import type { RecordTypes } from '../records/expiring-records';
import {
  loadUser,
  rateLimitRecord,
  type RateLimitState,
  type UserRecords,
  type WithRateLimits,
} from '../records/rate-limit-state';
import { loadSender, undecidedConfirmation } from './senders';
import type { Push, PushOutcome } from './state';
import { fetchPushAnswer, type PushAnswer } from './vip-calls';

/*
 * Follows each push until VIP says how it ended, so that a denial is noticed even if no page is open. The process
 * that sent the push polls on a timer. In case that process dies, the user's own requests poll too, in any process.
 */

/** The least time between two polls of one push, in all processes together. */
export const POLL_INTERVAL = SECOND;

const TIMER_INTERVAL = 3 * SECOND;

/** How long VIP may hold up a request that is not about the push. */
const MAX_WAIT = SECOND;

/** How long after a push's time we go on asking while VIP is down. */
const GIVE_UP_AFTER = 10 * MINUTE;

/** This process's polls that are under way, by the push's id. Each gives whether it changed the push's state. */
const underWay = new Map<string, Promise<boolean>>();

const findPush = ({ pushes }: RateLimitState, id: string): Push | undefined =>
  pushes?.find((push) => push.id === id);

/** Release 186e6e5 may share the store. It leaves `unanswered` in place when it stores an answer, so `state` counts too. */
const isFollowed = ({ state, unanswered }: Push): boolean =>
  state === 'waiting' || (unanswered !== undefined && (state === 'failed' || state === 'expired'));

/** Stores a denial, ends the challenge or confirmation that sent the push, and tells the app. */
async function storeDenial(context: UserContext, rateLimits: RateLimitState, denied: Push): Promise<void> {
  const group = await loadSender(context, rateLimits, denied);
  const ended = await group.change((draft) => {
    const push = findPush(draft.rateLimits, denied.id);
    if (!push || !isFollowed(push)) return undefined;
    const confirmation = undecidedConfirmation(draft, push);
    const purpose =
      push.unanswered?.purpose ?? draft.challenge?.purpose ?? (confirmation ? 'confirmation' : 'login');
    Object.assign(push, { state: 'denied', reason: undefined, unanswered: undefined });
    if (confirmation) Object.assign(confirmation, { state: 'denied', call: undefined });
    draft.challenge = undefined;
    return { purpose, confirmationId: confirmation?.id };
  });
  if (!ended) return;

  // The events name the browser that sent the push, not the one whose request has found the denial.
  const { ip, browserName } = denied.unanswered ?? {};
  const sender = {
    events: context.events,
    notices: context.notices,
    userId: context.userId,
    ip,
    browserName,
  };
  const { purpose, confirmationId } = ended;
  emit(sender, 'push_denied', { purpose, factorId: denied.factorId, passwordMayBeKnown: true });
  if (confirmationId) emit(sender, 'confirmation_denied', { confirmationId, cause: 'declined' });
}

/** For every ending but a denial. A push that was withdrawn keeps its state, so its approval counts for nothing. */
function noteEnding(push: Push, answer: PushOutcome | 'unavailable'): void {
  const isOutage = answer === 'unavailable';
  if (push.state === 'waiting')
    Object.assign(push, isOutage ? { state: 'failed', reason: answer } : { state: answer });
  const mayLearnMore =
    isOutage && push.transactionId !== undefined && Date.now() < push.expiresAt + GIVE_UP_AFTER;
  if (!mayLearnMore) delete push.unanswered;
}

/** Polls VIP if that is due, and stores how the push ended. Gives whether it has ended. */
async function poll<Records extends WithRateLimits>(
  context: UserContext,
  { account, group }: UserRecords<Records>,
  id: string,
): Promise<boolean> {
  const ended = await pollVipIfDue(group, {
    interval: POLL_INTERVAL,
    findPending: ({ rateLimits }) => rateLimits.pushes?.find((push) => push.id === id && isFollowed(push)),
    async fetchOutcome({
      factorId,
      transactionId,
      expiresAt,
    }): Promise<Exclude<PushAnswer, 'waiting'> | undefined> {
      const factor = account.factors.find((each) => each.id === factorId && !each.suspended);
      const isLate = Date.now() >= expiresAt;
      // VIP is asked even when the time is up, since the user may have answered while nobody was polling.
      const answer = transactionId ? await fetchPushAnswer(context, factor, transactionId) : 'unavailable';
      if (answer === 'waiting') return isLate ? 'expired' : undefined;
      return answer === 'unavailable' && !isLate ? undefined : answer;
    },
  });
  if (!ended) return false;

  const { pending, outcome } = ended;
  if (outcome === 'denied') await storeDenial(context, group.current().rateLimits, pending);
  else
    await group.change(({ rateLimits }) => {
      const push = findPush(rateLimits, id);
      if (!push) return;
      // VIP may tell of an approval only once. Another process that asked just after us was then told "not found".
      const wasOvertaken =
        pending.state === 'waiting' && push.state === 'expired' && push === rateLimits.pushes?.at(-1);
      if (outcome === 'approved' && wasOvertaken) push.state = 'waiting';
      noteEnding(push, outcome);
    });
  return true;
}

/** Single-flight for each push: VIP may tell of an approval only once, so two polls should not overlap. */
function pollOnce<Records extends WithRateLimits>(
  context: UserContext,
  { account, group }: UserRecords<Records>,
  id: string,
): Promise<boolean> {
  // The poll may outlast the request, so it works on a copy of the records.
  const polling =
    underWay.get(id) ??
    poll(context, { account, group: group.copy() }, id).finally(() => underWay.delete(id));
  underWay.set(id, polling);
  return polling;
}

export interface PollOptions {
  /** For a request that asks how a push has ended. It waits for VIP as long as the client's timeout allows. */
  waitsForVip?: boolean;
}

/** Polls the user's unanswered pushes. Gives whether one has ended, which makes `records` out of date. */
export async function pollPushes<Records extends WithRateLimits>(
  context: UserContext,
  records: UserRecords<Records>,
  { waitsForVip = false }: PollOptions = {},
): Promise<boolean> {
  if (!context.settings.push) return false;
  const { pushes = [] } = records.group.current().rateLimits;
  // A poll that is under way already may be stuck, and must not hold up request after request.
  const due = pushes.filter((push) => isFollowed(push) && (waitsForVip || !underWay.has(push.id)));
  if (due.length === 0) return false;

  const polling = Promise.all(due.map(({ id }) => pollOnce(context, records, id)));
  const ended = await (waitsForVip ? polling : waitAtMost(MAX_WAIT, bestEffort(context, polling)));
  return ended?.includes(true) ?? false;
}

/** Like `loadUser`, but the user's pushes are brought up to date first. */
export async function loadUserWithPushes<Records extends WithRateLimits>(
  context: UserContext,
  types: RecordTypes<Records>,
  options?: PollOptions,
): Promise<UserRecords<Records>> {
  const records = await loadUser(context, types);
  return (await pollPushes(context, records, options)) ? loadUser(context, types) : records;
}

/** For a request that needs no records of its own, but should not miss a denial. A store's failure is only reported. */
export async function catchUpOnPushes(context: UserContext): Promise<void> {
  if (context.settings.push)
    await bestEffort(context, loadUserWithPushes(context, { rateLimits: rateLimitRecord }));
}

/** Polls a push that has just been sent, until it ends. The timer does not keep the process alive. */
export async function followInBackground(context: UserContext, id: string): Promise<void> {
  const { seconds = 0 } = context.settings.push ?? {};
  let isOver = false as boolean;
  const tick = async (): Promise<void> => {
    const records = await loadUser(context, { rateLimits: rateLimitRecord });
    const push = findPush(records.group.current().rateLimits, id);
    isOver = !push || !isFollowed(push) || (await pollOnce(context, records, id));
  };
  // Two ticks come after the push's time, in case another poll has taken the first one's turn.
  for (let ticks = Math.ceil((seconds * SECOND) / TIMER_INTERVAL) + 2; ticks > 0 && !isOver; ticks--) {
    await sleep(TIMER_INTERVAL, undefined, { ref: false });
    await inBackground(context, tick());
  }
}
