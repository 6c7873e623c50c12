import type { RequestContext } from '../core/context';
import { refuse, type Refusal } from '../core/refusal';
import type { UserRecords, WithRateLimits } from '../records/rate-limit-state';
import { isLockedAtVip, refuseIfTokenClosed, tokenTriesLeft } from './vip-token-lock';
import { refuseIfBrowserThrottled } from './wrong-code-limits';

/** What a page that asks for a code must say before the user types one. It decides nothing: `tryCode` does. */
export interface CodeObstacle {
  /** A wait, a lockout, a closed or locked token, or a warning that the next wrong code will close or lock one. */
  obstacle?: Refusal;
  /** No code can work, however long the user waits. */
  isBlocked?: boolean;
  /** VIP had locked the token when we last heard. It may have been unlocked there since, so this browser may still try. */
  seemsLocked?: boolean;
}

/** `tokenIds` are the VIP tokens that the code would be tried on. With `isUnlocked`, the user says that no lock holds. */
export function codeObstacle<Records extends WithRateLimits>(
  context: RequestContext,
  { account, group }: UserRecords<Records>,
  tokenIds: readonly string[] = [],
  { isUnlocked = false } = {},
): CodeObstacle {
  const { rateLimits } = group.current();
  const closed = tokenIds.map((id) => refuseIfTokenClosed(context, account, rateLimits, id));
  if (closed[0] && closed.every(Boolean)) return { obstacle: closed[0], isBlocked: true };
  const throttled = refuseIfBrowserThrottled(context, account, rateLimits);
  if (throttled?.reason === 'locked_out') return { obstacle: throttled, isBlocked: true };

  const usable = tokenIds.filter((id) => !isLockedAtVip(rateLimits, id));
  if (tokenIds.length > 0 && usable.length === 0 && !isUnlocked)
    return { obstacle: refuse('factor_locked', { factorId: tokenIds[0] }), seemsLocked: true };

  const tokenTries = tokenTriesLeft(context, account, rateLimits, usable);
  if (tokenTries?.left !== 1) return { obstacle: throttled };
  return { obstacle: throttled ? { ...throttled, tokenTries } : refuse(`token_nearly_${tokenTries.until}`) };
}
