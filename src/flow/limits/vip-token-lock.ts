import type { RequestContext } from '../core/context';
import { refuse, type Refusal, type TokenTries } from '../core/refusal';
import type { Limits } from '../core/settings';
import { isManagedToken, VIP_USER } from '../directory/state';
import type { Account, StoredFactor } from '../records/account';
import {
  forgetTokenMisses,
  setTokenLocked,
  type Attempt,
  type RateLimitState,
} from '../records/rate-limit-state';
import { knownBrowserId } from './known-browsers';

/*
 * VIP locks a token after `vipLocksAfter` wrong codes in a row, whoever typed them, and only the help desk can unlock
 * it. So we stop unknown browsers short of that: the token is then closed to them, and the last few tries are kept for
 * its owner.
 *
 * For a user of its directory, VIP may lock the whole user instead, which also shuts them out of the company's VPN. So
 * their tokens share one more count, which is kept and limited like a token's own, under the id `VIP_USER`.
 */

const TRIES_KEPT_FOR_OWNER = 3;

/** ValidateMultiple takes at most this many tokens. Only a user of VIP's directory can have more. */
const MAX_TRIED_TOGETHER = 5;

/** The counts that a wrong code for these tokens adds to. */
export function withVipUser({ factors }: Account, tokenIds: readonly string[]): string[] {
  const isManaged = factors.some((factor) => tokenIds.includes(factor.id) && isManagedToken(factor));
  return [...new Set([...tokenIds, ...(isManaged ? [VIP_USER] : [])])];
}

const countOf = (rateLimits: RateLimitState, tokenId: string): number => rateLimits.tokenMisses[tokenId] ?? 0;

/** VIP's count of wrong codes for a token, as it will be if every open attempt fails. */
function missesAtVip(rateLimits: RateLimitState, tokenId: string): number {
  const open = rateLimits.attempts.filter(({ tokenIds }) => tokenIds.includes(tokenId));
  // One code may be tried on each of its tokens in turn, and VIP then counts it against the user each time. The
  // attempt's `tokenIds` are those tokens, and `VIP_USER` itself.
  const weightOf = ({ tokenIds }: Attempt): number =>
    tokenId === VIP_USER ? Math.max(1, tokenIds.length - 1) : 1;
  return open.reduce((sum, attempt) => sum + weightOf(attempt), countOf(rateLimits, tokenId));
}

const limitForUnknownBrowsers = (
  rateLimits: RateLimitState,
  tokenId: string,
  { vipLocksAfter }: Limits,
): number => rateLimits.raisedTokenLimits?.[tokenId] ?? Math.max(1, vipLocksAfter - TRIES_KEPT_FOR_OWNER);

const isAtLimit = (rateLimits: RateLimitState, id: string, limits: Limits): boolean =>
  missesAtVip(rateLimits, id) >= limitForUnknownBrowsers(rateLimits, id, limits);

export const isClosedToUnknownBrowsers = (
  account: Account,
  rateLimits: RateLimitState,
  tokenId: string,
  limits: Limits,
): boolean => withVipUser(account, [tokenId]).some((id) => isAtLimit(rateLimits, id, limits));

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
  const hasTriesLeft = (id: string): boolean =>
    missesAtVip(rateLimits, id) < limitFor(context, account, rateLimits, id);
  if (withVipUser(account, [tokenId]).every(hasTriesLeft)) return undefined;
  if (tokenId === VIP_USER) return refuse('token_closed');
  // Another browser would not help with a token that VIP has locked.
  return refuse(isLockedAtVip(rateLimits, tokenId) ? 'factor_locked' : 'token_closed', { factorId: tokenId });
}

/** Counts a wrong code that VIP has looked at, which also shows that the token was not locked until now. */
export function countTokenMiss(rateLimits: RateLimitState, tokenId: string, { vipLocksAfter }: Limits): void {
  const count = countOf(rateLimits, tokenId) + 1;
  rateLimits.tokenMisses[tokenId] = count;
  // Whether VIP locks users at all is the account's setting, which we learn only from the directory.
  if (tokenId !== VIP_USER) setTokenLocked(rateLimits, tokenId, count === vipLocksAfter);
}

/**
 * For the help desk: lets unknown browsers try the token again. VIP's own count is not reset, so they may use every try
 * but the last before VIP locks the token, and always at least one.
 */
export function reopenToken(rateLimits: RateLimitState, tokenId: string, { vipLocksAfter }: Limits): void {
  const limit = Math.max(vipLocksAfter - 1, countOf(rateLimits, tokenId) + 1);
  rateLimits.raisedTokenLimits = { ...rateLimits.raisedTokenLimits, [tokenId]: limit };
}

export function reopenClosedTokens(rateLimits: RateLimitState, limits: Limits): void {
  const closed = Object.keys(rateLimits.tokenMisses).filter((id) => isAtLimit(rateLimits, id, limits));
  for (const id of closed) reopenToken(rateLimits, id, limits);
}

/**
 * Lets unknown browsers try a closed token again, once its owner has passed with it by push. A push may leave VIP's
 * count as it is, so they get only the tries that are left before the last one.
 */
export function reopenAfterPush(
  account: Account,
  rateLimits: RateLimitState,
  tokenId: string,
  limits: Limits,
): void {
  for (const id of withVipUser(account, [tokenId])) {
    if (isAtLimit(rateLimits, id, limits))
      rateLimits.raisedTokenLimits = { ...rateLimits.raisedTokenLimits, [id]: limits.vipLocksAfter - 1 };
  }
}

/** How many more wrong codes this browser can try before the first of these tokens is closed to it, or locked. */
export function tokenTriesLeft(
  context: RequestContext,
  account: Account,
  rateLimits: RateLimitState,
  tokenIds: readonly string[],
): TokenTries | undefined {
  const { vipLocksAfter } = context.settings.limits;
  const all = withVipUser(account, tokenIds).flatMap((id): TokenTries[] => {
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
 * Authenticator apps may be among `tokens`. They are always tried, and if the user last used one, every VIP token
 * counts as a spare.
 */
export function tokensToTry(
  rateLimits: RateLimitState,
  tokens: StoredFactor[],
  limits: Limits,
): StoredFactor[] {
  const usual = usualToken(rateLimits, tokens);
  const half = limits.vipLocksAfter / 2;
  const spares = tokens.filter((token) => token !== usual && missesAtVip(rateLimits, token.id) < half);
  const leftForUser = tokens.some(isManagedToken) ? half - missesAtVip(rateLimits, VIP_USER) : Infinity;
  const room = Math.min(MAX_TRIED_TOGETHER, Math.max(1, Math.ceil(leftForUser)));
  const all = usual ? [usual, ...spares] : [];
  const atVip = all.filter(({ type }) => type === 'token').slice(0, room);
  return all.filter((each) => each.type !== 'token' || atVip.includes(each));
}

export function noteTokenUsed(
  rateLimits: RateLimitState,
  token: StoredFactor,
  allTokens: StoredFactor[],
): void {
  forgetTokenMisses(rateLimits, token.id);
  if (token.managed) forgetTokenMisses(rateLimits, VIP_USER);
  rateLimits.lastTokenId = allTokens.length > 1 ? token.id : undefined;
}
