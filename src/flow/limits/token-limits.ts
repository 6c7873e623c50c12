import { knownBrowserId } from './known-browsers';
import type { Account } from '../records/account';
import type { Usage } from '../records/usage';
import { refuse, type Refusal } from '../core/refusal';
import type { RequestContext } from '../core/context';
import type { Limits } from '../core/settings';

/*
 * VIP locks a token after `vipLocksAfter` misses in a row, whoever made them, and only the help desk can unlock
 * it. So strangers are stopped short of that, and the last few tries are kept for the owner.
 */

const OWNERS_TRIES = 3;

const countOf = (usage: Usage, tokenId: string): number => usage.tokenMisses[tokenId] ?? 0;

/** VIP's count for a token, as it will be if every open attempt is a miss. */
export const missesAtVip = (usage: Usage, tokenId: string): number =>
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

/** The help desk's word lets strangers go on. VIP's count stands, so they get all but the last try, or else one. */
export function reopenToken(usage: Usage, tokenId: string, { vipLocksAfter }: Limits): void {
  const limit = Math.max(vipLocksAfter - 1, countOf(usage, tokenId) + 1);
  usage.raisedTokenLimits = { ...usage.raisedTokenLimits, [tokenId]: limit };
}

export const locksAtNextMiss = (usage: Usage, tokenId: string, { vipLocksAfter }: Limits): boolean =>
  countOf(usage, tokenId) === vipLocksAfter - 1;
