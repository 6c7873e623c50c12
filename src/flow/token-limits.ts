import { knownBrowserId } from './known-browsers';
import type { Account } from './records/account';
import type { Ledger } from './records/ledger';
import { refuse, type Refusal } from './refusal';
import type { Visit } from './services';
import type { Limits } from './settings';

/*
 * VIP locks a token after `vipLocksAfter` misses in a row, whoever made them, and only the help desk can unlock
 * it. So strangers are stopped short of that, and the last few tries are kept for the owner.
 */

const OWNERS_TRIES = 3;

const countOf = (ledger: Ledger, tokenId: string): number => ledger.tokenMisses[tokenId] ?? 0;

/** VIP's count for a token, as it will be if every open attempt is a miss. */
export const missesAtVip = (ledger: Ledger, tokenId: string): number =>
  countOf(ledger, tokenId) + ledger.attempts.filter(({ tokenIds }) => tokenIds.includes(tokenId)).length;

const strangersLimit = (ledger: Ledger, tokenId: string, { vipLocksAfter }: Limits): number =>
  ledger.raisedTokenLimits?.[tokenId] ?? Math.max(1, vipLocksAfter - OWNERS_TRIES);

export const isClosedToStrangers = (ledger: Ledger, tokenId: string, limits: Limits): boolean =>
  missesAtVip(ledger, tokenId) >= strangersLimit(ledger, tokenId, limits);

/** Why this request may not try a code on the token, if there is a reason. */
export function refuseIfTokenClosed(
  visit: Visit,
  account: Account,
  ledger: Ledger,
  tokenId: string,
): Refusal | undefined {
  const { limits } = visit.settings;
  if (!isClosedToStrangers(ledger, tokenId, limits)) return undefined;
  if (knownBrowserId(visit, account, ledger) !== undefined) return undefined;
  // A session that never passed a check may rest on the password alone, so it is not given the last try.
  if (visit.proof && missesAtVip(ledger, tokenId) < limits.vipLocksAfter - 1) return undefined;
  return refuse('token_closed', { factorId: tokenId });
}

/** The help desk's word lets strangers go on. VIP's count stands, so they get all but the last try, or else one. */
export function reopenToken(ledger: Ledger, tokenId: string, { vipLocksAfter }: Limits): void {
  const limit = Math.max(vipLocksAfter - 1, countOf(ledger, tokenId) + 1);
  ledger.raisedTokenLimits = { ...ledger.raisedTokenLimits, [tokenId]: limit };
}

export const locksAtNextMiss = (ledger: Ledger, tokenId: string, { vipLocksAfter }: Limits): boolean =>
  countOf(ledger, tokenId) === vipLocksAfter - 1;
