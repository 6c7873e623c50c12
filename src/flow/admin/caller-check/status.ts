import type { UserContext } from '../../core/context';
import type { CallerCheckFailure, CallerCheckMethod, FactorSummary } from '../../core/public-types';
import {
  checksByAgent,
  isUnansweredPush,
  openCallerPush,
  passedCheckOf,
  wasSent,
} from '../../records/caller-checks';
import { readWithCallerPushes } from './follow';
import { refuseDuringWaitAtDesk } from './rules';

interface AboutCheck {
  method: CallerCheckMethod;
  factor: FactorSummary;
}

/** How one agent's checks of one user stand. */
export interface CallerCheckStatus {
  /** The check that counts now. */
  passed?: AboutCheck & { at: Date; until: Date };
  /** Set if a check had passed, and its ten minutes are over. */
  hasLapsed?: true;
  /** The push and the code that the caller has yet to answer. `number` is what they must key into the app. */
  waiting: (AboutCheck & { number?: string })[];
  /** Whether any agent's push has been denied lately. */
  wasDenied: boolean;
  /** Whether any agent's push is on the phone, so that no other can be sent. */
  hasOpenPush: boolean;
  /** The last try, if it failed in another way. */
  failed?: AboutCheck & { cause: CallerCheckFailure };
  /** After wrong codes, the seconds until another may be tried. */
  retryAfter?: number;
}

/** For the agent's page. It polls VIP first, if a push is waiting. */
export async function callerCheckStatus(context: UserContext): Promise<CallerCheckStatus> {
  const rateLimits = await readWithCallerPushes(context);
  const checks = checksByAgent(rateLimits, context);

  const passed = passedCheckOf(rateLimits, context);
  const waiting = checks.filter(
    (check) =>
      isUnansweredPush(check) ||
      (check.state === 'waiting' && wasSent(check) && Date.now() < check.expiresAt),
  );

  const wasDenied = rateLimits.callerChecks?.checks.some(({ failure }) => failure === 'denied') ?? false;
  const last = checks.toSorted((one, other) => one.at - other.at).at(-1);
  const about = ({ method, factor }: AboutCheck): AboutCheck => ({ method, factor });
  return {
    passed: passed && { ...about(passed), at: new Date(passed.at), until: new Date(passed.expiresAt) },
    hasLapsed: (!passed && checks.some(({ state }) => state === 'passed')) || undefined,
    waiting: waiting.map((check) => ({ ...about(check), number: check.number })),
    failed: last?.failure && last.failure !== 'denied' ? { ...about(last), cause: last.failure } : undefined,
    wasDenied,
    hasOpenPush: openCallerPush(rateLimits) !== undefined,
    retryAfter: refuseDuringWaitAtDesk(context, rateLimits)?.retryAfter,
  };
}
