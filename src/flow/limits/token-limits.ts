import type { RequestContext } from '../core/context';
import { refuse, type Refusal } from '../core/refusal';
import type { Limits } from '../core/settings';
import type { Account, StoredFactor } from '../records/account';
import { forgetTokenTrouble, type Usage } from '../records/rate-limit-state';
import { knownBrowserId } from './known-browsers';

/*
 * VIP locks a token after `vipLocksAfter` misses in a row, whoever made them, and only the help desk can unlock
 * it. So strangers are stopped short of that, and the last few tries are kept for the owner.
 */

const OWNERS_TRIES = 3;

const countOf = (usage: Usage, tokenId: string): number => usage.tokenMisses[tokenId] ?? 0;

/** VIP's count for a token, as it will be if every open attempt is a miss. */
const missesAtVip = (usage: Usage, tokenId: string): number =>
  countOf(usage, tokenId) + usage.attempts.filter(({ tokenIds }) => tokenIds.includes(tokenId)).length;

const strangersLimit = (usage: Usage, tokenId: string, { vipLocksAfter }: Limits): number =>
  usage.raisedTokenLimits?.[tokenId] ?? Math.max(1, vipLocksAfter - OWNERS_TRIES);

export const isClosedToStrangers = (usage: Usage, tokenId: string, limits: Limits): boolean =>
  missesAtVip(usage, tokenId) >= strangersLimit(usage, tokenId, limits);

/** Why this request may not try a code on the token, if there is a reason. */
export function refuseIfTokenClosed(
  context: RequestContext,
  account: Account,
  usage: Usage,
  tokenId: string,
): Refusal | undefined {
  const { limits } = context.settings;
  if (!isClosedToStrangers(usage, tokenId, limits)) return undefined;
  if (knownBrowserId(context, account, usage) !== undefined) return undefined;
  // A session that never passed a check may rest on the password alone, so it is not given the last try.
  if (context.proof && missesAtVip(usage, tokenId) < limits.vipLocksAfter - 1) return undefined;
  return refuse('token_closed', { factorId: tokenId });
}

/**
 * For the help desk: lets strangers try the token again. VIP's own count of misses is not reset, so they may use
 * every try but the last before VIP locks it, and always at least one.
 */
export function reopenToken(usage: Usage, tokenId: string, { vipLocksAfter }: Limits): void {
  const limit = Math.max(vipLocksAfter - 1, countOf(usage, tokenId) + 1);
  usage.raisedTokenLimits = { ...usage.raisedTokenLimits, [tokenId]: limit };
}

/**
 * Lets strangers try a closed token again, once its owner has passed with it by push. A push may leave VIP's count of
 * misses as it is, so they get only the tries that are left before the last one.
 */
export function reopenAfterPush(usage: Usage, tokenId: string, limits: Limits): void {
  if (!isClosedToStrangers(usage, tokenId, limits)) return;
  usage.raisedTokenLimits = { ...usage.raisedTokenLimits, [tokenId]: limits.vipLocksAfter - 1 };
}

export const locksAtNextMiss = (usage: Usage, tokenId: string, { vipLocksAfter }: Limits): boolean =>
  countOf(usage, tokenId) === vipLocksAfter - 1;

/** The token that the user used last, else the first. */
const usualToken = (usage: Usage, tokens: StoredFactor[]): StoredFactor | undefined =>
  tokens.find(({ id }) => id === usage.lastTokenId) ?? tokens[0];

export const tokenToResync = (usage: Usage, tokens: StoredFactor[]): StoredFactor | undefined =>
  tokens.find(({ id }) => id === usage.driftedTokenId) ?? usualToken(usage, tokens);

/**
 * The tokens to try a code on when the user named none. VIP counts a miss against every token that was
 * tried and clears only the winner, so typos would lock a spare token that lies in a drawer.
 */
export function tokensToTry(usage: Usage, tokens: StoredFactor[], limits: Limits): StoredFactor[] {
  const usual = usualToken(usage, tokens);
  const spares = tokens.filter(
    (token) => token !== usual && missesAtVip(usage, token.id) < limits.vipLocksAfter / 2,
  );
  return usual ? [usual, ...spares] : [];
}

export function noteTokenUsed(usage: Usage, token: StoredFactor, allTokens: StoredFactor[]): void {
  forgetTokenTrouble(usage, token.id);
  usage.lastTokenId = allTokens.length > 1 ? token.id : undefined;
}
