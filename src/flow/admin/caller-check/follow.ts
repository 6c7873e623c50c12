import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../../support/time';
import type { UserContext } from '../../core/context';
import { inBackground } from '../../core/outages';
import { pollVipIfDue } from '../../limits/paced-poll';
import { POLL_INTERVAL } from '../../push/follow';
import { fetchPushAnswer } from '../../push/vip-calls';
import { dropChecks, isUnansweredPush, type CallerCheck } from '../../records/caller-checks';
import {
  loadUser,
  rateLimitRecord,
  type RateLimitState,
  type UserRecords,
  type WithRateLimits,
} from '../../records/rate-limit-state';
import { isStillUsable, report, settle, type Verdict } from './verdict';

/*
 * Finds out how the help desk's pushes end. The process that sent one polls on a timer, so that a denial is noticed
 * even if the agent has moved on. Each look at the user's checks polls too, in any process.
 */

type Records = UserRecords<WithRateLimits>;

const TIMER_INTERVAL = 3 * SECOND;

/** Another instance polls its own pushes, since it may have another VIP account. */
const unansweredIn = ({ instanceName }: UserContext, { rateLimits }: WithRateLimits): CallerCheck[] =>
  rateLimits.callerChecks?.checks.filter(
    (check) => isUnansweredPush(check) && check.instanceName === instanceName,
  ) ?? [];

async function askVipAboutPush(
  context: UserContext,
  { account }: Records,
  { factor, transactionId, expiresAt }: CallerCheck,
): Promise<Verdict | undefined> {
  const token = account.factors.find(({ id }) => id === factor.id);
  const answer = transactionId ? await fetchPushAnswer(context, token, transactionId) : 'waiting';
  if (answer === 'approved') return (await isStillUsable(context, factor.id)) ? 'passed' : 'expired';
  if (answer === 'failed') return 'unavailable';
  if (answer !== 'waiting' && answer !== 'unavailable') return answer;
  if (Date.now() < expiresAt) return undefined;
  return answer === 'waiting' ? 'expired' : answer;
}

/** Gives whether this poll has found the answer. */
async function poll(context: UserContext, records: Records, id: string): Promise<boolean> {
  const findPending = (draft: WithRateLimits): CallerCheck | undefined =>
    unansweredIn(context, draft).find((push) => push.id === id);
  const ended = await pollVipIfDue(records.group, {
    interval: POLL_INTERVAL,
    findPending,
    fetchOutcome: (push) => askVipAboutPush(context, records, push),
  });
  if (!ended) return false;

  const { pending, outcome } = ended;
  const counts = await records.group.change((draft) => {
    const push = findPending(draft);
    if (!push) return false;
    const isMoot = push.isWithdrawn === true && outcome !== 'denied';
    if (isMoot) dropChecks(draft.rateLimits, (check) => check === push);
    else settle(draft.rateLimits, push, outcome);
    return !isMoot;
  });
  if (!counts) return false;
  // If the agent's own `checkCaller` has found the answer, it is the outcome of that call.
  const isOwnCall = context.actor === pending.actor && context.auditId !== undefined;
  const sender = {
    ...context,
    ip: undefined,
    note: undefined,
    auditId: undefined,
    ...pending.sentBy,
    actor: pending.actor,
  };
  report(isOwnCall ? context : sender, pending, outcome);
  return isOwnCall;
}

/** Polls the user's unanswered pushes, whichever agent sent them. Gives whether this call has an outcome to show for it. */
export async function pollCallerPushes(context: UserContext, records: Records): Promise<boolean> {
  let hasOutcome = false;
  for (const { id } of unansweredIn(context, records.group.current()))
    hasOutcome = (await poll(context, records, id)) || hasOutcome;
  return hasOutcome;
}

/** The user's rate-limit state, with the help desk's pushes brought up to date. */
export async function readWithCallerPushes(context: UserContext): Promise<RateLimitState> {
  const records = await loadUser(context, { rateLimits: rateLimitRecord });
  await pollCallerPushes({ ...context, auditId: undefined }, records);
  await context.activity?.written(context.userId);
  return records.group.current().rateLimits;
}

/** Polls a push that has just been sent, until it ends. The timer does not keep the process alive. */
export async function followCallerPush(
  context: UserContext,
  { id, at, expiresAt }: CallerCheck,
): Promise<void> {
  let isOver = false as boolean;
  const tick = async (): Promise<void> => {
    isOver = !unansweredIn(context, { rateLimits: await readWithCallerPushes(context) }).some(
      (push) => push.id === id,
    );
  };
  for (let ticks = Math.ceil((expiresAt - at) / TIMER_INTERVAL) + 2; ticks > 0 && !isOver; ticks--) {
    await sleep(TIMER_INTERVAL, undefined, { ref: false });
    await inBackground(context, tick());
  }
}
