import type { VipErrorCode } from '../../errors/vip-error';
import { HOUR, SECOND } from '../../support/time';
import type { BrowserContext } from '../core/context';
import { refuse, secondsUntil, type Refusal } from '../core/refusal';
import type { Limits } from '../core/settings';
import { isAboutCredential, isVipError, isWrongCode } from '../core/vip-errors';
import { isManagedToken, VIP_USER } from '../directory/state';
import { hasTemporaryCode, type Account, type StoredFactor } from '../records/account';
import { missesOf, type Misses, type RateLimitState } from '../records/rate-limit-state';
import { knownBrowserId } from './known-browsers';

/*
 * The rate limit on wrong codes. In names, a "miss" is one wrong code. Each known browser has its own count, under its
 * `browserId`. Where `browserId` is unset, the count is the one that all unknown browsers share.
 */

/** Wrong codes in a row, counting the attempts that VIP has not answered yet. */
export function missesIn(rateLimits: RateLimitState, browserId: string | undefined): Misses {
  const open = rateLimits.attempts.filter((each) => each.browserId === browserId);
  const { count, at } = missesOf(rateLimits, browserId) ?? { count: 0, at: 0 };
  return { count: count + open.length, at: Math.max(at, ...open.map((attempt) => attempt.at)) };
}

export const isLockedOut = (
  rateLimits: RateLimitState,
  { maxMisses }: Limits,
  browserId: string | undefined,
): boolean => missesIn(rateLimits, browserId).count >= maxMisses;

/** Exponential backoff: after `limits.attempts` wrong codes the user must wait, twice as long for each further one. */
export function refuseDuringWait({ count, at }: Misses, limits: Limits): Refusal | undefined {
  if (count < limits.attempts) return undefined;
  const firstWait = limits.waitSeconds * SECOND;
  const end = at + Math.min(firstWait * 2 ** (count - limits.attempts), Math.max(HOUR, firstWait));
  return Date.now() < end ? refuse('too_many_attempts', { retryAfter: secondsUntil(end) }) : undefined;
}

/** Why the browser may not try a code now, if there is a reason. */
export const refuseIfThrottled = (
  rateLimits: RateLimitState,
  limits: Limits,
  browserId: string | undefined,
): Refusal | undefined =>
  isLockedOut(rateLimits, limits, browserId)
    ? refuse('locked_out')
    : refuseDuringWait(missesIn(rateLimits, browserId), limits);

/** Why this request's browser could not use a code now: a wait, with `retryAfter`, or a lockout. */
export const refuseIfBrowserThrottled = (
  context: BrowserContext,
  account: Account,
  rateLimits: RateLimitState,
): Refusal | undefined =>
  refuseIfThrottled(rateLimits, context.settings.limits, knownBrowserId(context, account, rateLimits));

/** How many more wrong codes the browser may try before a wait. */
export const attemptsLeft = (
  rateLimits: RateLimitState,
  { attempts, maxMisses }: Limits,
  browserId: string | undefined,
): number => Math.max(0, Math.min(attempts, maxMisses) - missesIn(rateLimits, browserId).count);

/**
 * VIP's refusals that count as wrong guesses. An unknown credential ID is one. A disabled or expired credential still
 * takes a temporary code, which may have been given out in VIP Manager, and VIP answers a wrong one with the
 * credential's state.
 */
const MAY_BE_GUESSES: VipErrorCode[] = [
  'unknown_credential',
  'credential_not_authorized',
  'credential_disabled',
  'credential_unusable',
];

/** Records what an attempt has cost. Only a wrong guess costs anything; any other attempt is given back. */
export class AttemptCost {
  isMiss = false;
  /** The factors for which VIP has counted a wrong code. */
  readonly missedFactorIds: string[] = [];
  /** The factors of which VIP has said that they are locked. */
  readonly lockedFactorIds: string[] = [];

  /** Awaits a call that shows VIP the code, to be tried on `factors`. */
  async track<Result>(call: Promise<Result>, factors: readonly StoredFactor[] = []): Promise<Result> {
    try {
      return await call;
    } catch (error) {
      if (isWrongCode(error)) {
        this.isMiss = true;
        this.missedFactorIds.push(...factors.map(({ id }) => id));
        if (factors.some(isManagedToken)) this.missedFactorIds.push(VIP_USER);
      } else if (isAboutCredential(error)) {
        // Nobody has typed a managed token's ID, so VIP's not knowing it is no guess.
        const isUnknownToVip = isVipError(error, 'unknown_credential', 'credential_not_authorized');
        if (isUnknownToVip && factors.some(isManagedToken)) throw error;
        this.isMiss ||= isVipError(error, ...MAY_BE_GUESSES) || factors.some(hasTemporaryCode);
        const [factor, ...others] = factors;
        if (factor && others.length === 0 && isVipError(error, 'credential_locked'))
          this.lockedFactorIds.push(factor.id);
      }
      throw error;
    }
  }

  /** Awaits a call that shows VIP the code for a whole user, who has these `tokens`. */
  async trackForVipUser<Result>(call: Promise<Result>, tokens: readonly StoredFactor[]): Promise<Result> {
    try {
      return await call;
    } catch (error) {
      this.isMiss ||= isWrongCode(error);
      // A missing PIN is no fault of the user's, but VIP may count it.
      if (isWrongCode(error) || isVipError(error, 'pin_required'))
        this.missedFactorIds.push(VIP_USER, ...tokens.map(({ id }) => id));
      throw error;
    }
  }
}
