import type { TokenInformation } from '../../client';
import type { UserContext } from '../core/context';
import { changeAccount } from '../records/account';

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
