import type { RequestContext } from '../core/context';
import { refuse, type Refusal, type TokenTries } from '../core/refusal';
import type { Limits } from '../core/settings';
import type { Account, StoredFactor } from '../records/account';
import { forgetTokenMisses, setTokenLocked, type RateLimitState } from '../records/rate-limit-state';
import { knownBrowserId } from './known-browsers';

/*
 * VIP locks a token after `vipLocksAfter` wrong codes in a row, whoever typed them, and only the help desk can unlock
 * it. So we stop unknown browsers short of that: the token is then closed to them, and the last few tries are kept for
 * its owner.
 */

const TRIES_KEPT_FOR_OWNER = 3;

const countOf = (rateLimits: RateLimitState, tokenId: string): number => rateLimits.tokenMisses[tokenId] ?? 0;

/** VIP's count of wrong codes for a token, as it will be if every open attempt fails. */
const missesAtVip = (rateLimits: RateLimitState, tokenId: string): number =>
  countOf(rateLimits, tokenId) +
  rateLimits.attempts.filter(({ tokenIds }) => tokenIds.includes(tokenId)).length;

const limitForUnknownBrowsers = (
  rateLimits: RateLimitState,
  tokenId: string,
  { vipLocksAfter }: Limits,
): number => rateLimits.raisedTokenLimits?.[tokenId] ?? Math.max(1, vipLocksAfter - TRIES_KEPT_FOR_OWNER);

export const isClosedToUnknownBrowsers = (
  rateLimits: RateLimitState,
  tokenId: string,
  limits: Limits,
): boolean => missesAtVip(rateLimits, tokenId) >= limitForUnknownBrowsers(rateLimits, tokenId, limits);

/** The count at which the token is closed to this request's browser. A known browser has no such limit. */
function limitFor(
  context: RequestContext,
  account: Account,
  rateLimits: RateLimitState,
  tokenId: string,
): number {
  if (knownBrowserId(context, account, rateLimits) !== undefined) return Infinity;
  const { limits } = context.settings;
  const limit = limitForUnknownBrowsers(rateLimits, tokenId, limits);
  // A session that never passed a check may rest on the password alone, so it is not given the last try.
  return context.proof ? Math.max(limit, limits.vipLocksAfter - 1) : limit;
}

export const isLockedAtVip = ({ lockedTokenIds = [] }: RateLimitState, tokenId: string): boolean =>
  lockedTokenIds.includes(tokenId);

/** Why this request may not try a code on the token, if there is a reason. */
export function refuseIfTokenClosed(
  context: RequestContext,
  account: Account,
  rateLimits: RateLimitState,
  tokenId: string,
): Refusal | undefined {
  if (missesAtVip(rateLimits, tokenId) < limitFor(context, account, rateLimits, tokenId)) return undefined;
  // Another browser would not help with a token that VIP has locked.
  return refuse(isLockedAtVip(rateLimits, tokenId) ? 'factor_locked' : 'token_closed', { factorId: tokenId });
}

/** Counts a wrong code that VIP has looked at, which also shows that the token was not locked until now. */
export function countTokenMiss(rateLimits: RateLimitState, tokenId: string, { vipLocksAfter }: Limits): void {
  const count = countOf(rateLimits, tokenId) + 1;
  rateLimits.tokenMisses[tokenId] = count;
  setTokenLocked(rateLimits, tokenId, count === vipLocksAfter);
}

/**
 * For the help desk: lets unknown browsers try the token again. VIP's own count is not reset, so they may use every try
 * but the last before VIP locks the token, and always at least one.
 */
export function reopenToken(rateLimits: RateLimitState, tokenId: string, { vipLocksAfter }: Limits): void {
  const limit = Math.max(vipLocksAfter - 1, countOf(rateLimits, tokenId) + 1);
  rateLimits.raisedTokenLimits = { ...rateLimits.raisedTokenLimits, [tokenId]: limit };
}

/**
 * Lets unknown browsers try a closed token again, once its owner has passed with it by push. A push may leave VIP's
 * count as it is, so they get only the tries that are left before the last one.
 */
export function reopenAfterPush(rateLimits: RateLimitState, tokenId: string, limits: Limits): void {
  if (!isClosedToUnknownBrowsers(rateLimits, tokenId, limits)) return;
  rateLimits.raisedTokenLimits = { ...rateLimits.raisedTokenLimits, [tokenId]: limits.vipLocksAfter - 1 };
}

/** How many more wrong codes this browser can try before the first of these tokens is closed to it, or locked. */
export function tokenTriesLeft(
  context: RequestContext,
  account: Account,
  rateLimits: RateLimitState,
  tokenIds: readonly string[],
): TokenTries | undefined {
  const { vipLocksAfter } = context.settings.limits;
  const all = tokenIds.flatMap((id): TokenTries[] => {
    const [count, limit] = [countOf(rateLimits, id), limitFor(context, account, rateLimits, id)];
    if (limit < vipLocksAfter) return [{ left: Math.max(0, limit - count), until: 'closed' }];
    // A higher count means that VIP allows more than we think, or that the token was unlocked in VIP Manager.
    const isKnown = count < vipLocksAfter || (count === vipLocksAfter && isLockedAtVip(rateLimits, id));
    return isKnown ? [{ left: vipLocksAfter - count, until: 'locked' }] : [];
  });
  return all.sort((one, other) => one.left - other.left)[0];
}

/** The token that the user used last, else the first. */
const usualToken = (rateLimits: RateLimitState, tokens: StoredFactor[]): StoredFactor | undefined =>
  tokens.find(({ id }) => id === rateLimits.lastTokenId) ?? tokens[0];

export const tokenToResync = (rateLimits: RateLimitState, tokens: StoredFactor[]): StoredFactor | undefined =>
  tokens.find(({ id }) => id === rateLimits.driftedTokenId) ?? usualToken(rateLimits, tokens);

/**
 * The tokens to try a code on when the user named none. VIP counts a wrong code against every token that was tried, and
 * a right one clears only its own token's count. So typos would slowly lock a spare token that lies in a drawer.
 */
export function tokensToTry(
  rateLimits: RateLimitState,
  tokens: StoredFactor[],
  limits: Limits,
): StoredFactor[] {
  const usual = usualToken(rateLimits, tokens);
  const spares = tokens.filter(
    (token) => token !== usual && missesAtVip(rateLimits, token.id) < limits.vipLocksAfter / 2,
  );
  return usual ? [usual, ...spares] : [];
}

export function noteTokenUsed(
  rateLimits: RateLimitState,
  token: StoredFactor,
  allTokens: StoredFactor[],
): void {
  forgetTokenMisses(rateLimits, token.id);
  rateLimits.lastTokenId = allTokens.length > 1 ? token.id : undefined;
}
