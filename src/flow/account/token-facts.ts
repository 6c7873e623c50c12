import type { TokenInformation } from '../../client';
import { lazy } from '../../support/lazy';
import type { UserContext } from '../core/context';
import type * as Lookups from '../push/lookups';
import { changeAccount, type Account, type StoredFactor } from '../records/account';

const lookups = lazy(() => require('../push/lookups') as typeof Lookups);

export type TokenFacts = Pick<TokenInformation, 'state' | 'expiresAt'>;

/** Keeps what VIP has just said of a token, so that reports need not ask it. */
export function keepTokenFacts(
  context: UserContext,
  factorId: string,
  { state, expiresAt }: TokenFacts,
): Promise<void> {
  return changeAccount(context, ({ factors }) => {
    const factor = factors.find(({ id }) => id === factorId);
    if (!factor) return;
    factor.seenAtVip = { ...factor.seenAtVip, state, at: Date.now() };
    if (expiresAt) factor.expiresAt = expiresAt.getTime();
  });
}

/** With push on, starts to find out which of these tokens can take one. */
export function startPhoneLookups(context: UserContext, factors: readonly StoredFactor[]): void {
  if (context.settings.push) lookups().startPushLookups(context, factors);
}

/** The account, with what a short wait finds out about its phones. With push off, it is the very same account. */
export const withPhoneLookups = (context: UserContext, account: Account): Account | Promise<Account> =>
  context.settings.push ? lookups().withPushLookups(context, account) : account;
