import { secondsUntil, type Refusal, type RefusalReason } from '../../flow/core/refusal';
import type { VipInstance } from '../../passport/instance';
import type { PageError } from '../pages/locals';

/*
 * A page has two sources of bad news: the refusal of the last form, and the obstacles that the stored state holds now,
 * such as a wait or a locked token. Where they disagree, the state is right.
 */

type Language = ReturnType<VipInstance['languageOf']>;

/** When the challenge or confirmation that a page belongs to runs out. */
export interface Expiry {
  expiresAt: number;
  purpose?: string;
}

/** Their texts end in "send a new one" or "try again". */
const PUSH_ENDINGS = new Set<RefusalReason>([
  'push_expired',
  'push_wrong_number',
  'push_withdrawn',
  'push_failed',
]);

const PUSH_LIMITS = new Set<RefusalReason>([
  'too_many_pushes',
  'too_many_undelivered_pushes',
  'push_too_soon',
  'push_paused',
]);

/** No wait and no further code will help. A user whom VIP has locked may still have an authenticator app. */
const isFinal = ({ error, reason }: Refusal): boolean =>
  (error === 'factor_unusable' && reason !== 'user_locked') || reason === 'locked_out';

function outdates(obstacle: Refusal, refusal: Refusal): boolean {
  if (obstacle.reason === refusal.reason) return true;
  if (PUSH_ENDINGS.has(refusal.reason)) return PUSH_LIMITS.has(obstacle.reason) || isFinal(obstacle);
  const invitesCode = refusal.field !== undefined || refusal.advice === 'app_still_works';
  return isFinal(obstacle) && (invitesCode || refusal.error === 'too_many_attempts');
}

/** The reply to a counted code has told of the wait that it started, and of a token that is close to locking. */
const hasTold = ({ reason, field, retryAfter, tokenTries }: Refusal, obstacle: Refusal): boolean =>
  (field !== undefined || reason === 'unavailable') &&
  (obstacle.error === 'too_many_attempts'
    ? retryAfter !== undefined
    : obstacle.error === 'invalid_code' && tokenTries?.left === 1);

function withExpiryAdvice(refusal: Refusal, expiry: Expiry | undefined): Refusal {
  if (!expiry || (refusal.retryAfter ?? 0) < secondsUntil(expiry.expiresAt)) return refusal;
  if (expiry.purpose !== 'login') return { ...refusal, advice: 'wait_outlasts_request' };
  // A limit on sending stops only one method, so the user need not wait.
  const isAboutSending =
    PUSH_LIMITS.has(refusal.reason) || ['too_many_sends', 'send_too_soon'].includes(refusal.error);
  return { ...refusal, advice: isAboutSending ? 'wait_outlasts_login_optional' : 'wait_outlasts_login' };
}

/** What a page should say, each thing once, the last form's refusal first. */
export function refusalsToShow(
  refusal: Refusal | undefined,
  found: readonly (Refusal | undefined)[],
  expiry?: Expiry,
): Refusal[] {
  const obstacles = found
    .filter((obstacle) => obstacle !== undefined)
    .filter(({ reason }, index, all) => all.findIndex((other) => other.reason === reason) === index);
  const stands = refusal && !obstacles.some((obstacle) => outdates(obstacle, refusal));
  const shown = stands
    ? [refusal, ...obstacles.filter((obstacle) => !hasTold(refusal, obstacle))]
    : obstacles;
  return shown.map((each) => withExpiryAdvice(each, expiry));
}

/** The countdown for a refusal's wait. A wait that outlasts the challenge has none, since nothing can be tried after it. */
function countdownOf({ t, explain }: Language, refusal: Refusal): PageError['wait'] {
  const { retryAfter, advice, tokenTries, reason } = refusal;
  if (!retryAfter || advice?.startsWith('wait_outlasts') || tokenTries?.left === 0) return undefined;
  const warning = tokenTries?.left === 1 ? ` ${t(`error.token_nearly_${tokenTries.until}`)}` : '';
  return {
    seconds: retryAfter,
    lead: explain({ ...refusal, retryAfter: undefined }),
    over: t('limit.wait_over') + warning,
    reloads: PUSH_LIMITS.has(reason) || undefined,
  };
}

export const toPageError = (language: Language, refusal: Refusal): PageError => ({
  code: refusal.error,
  reason: refusal.reason,
  message: language.explain(refusal),
  field: refusal.field,
  wait: countdownOf(language, refusal),
});
