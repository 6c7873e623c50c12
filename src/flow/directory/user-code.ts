import { allows, type Allowance } from '../access/allowed-methods';
import type { Services, UserContext } from '../core/context';
import { bestEffort } from '../core/outages';
import { refuse, type Outcome } from '../core/refusal';
import { isVipError, isWrongCode, refusalFor } from '../core/vip-errors';
import { credentialKey } from '../kinds';
import type { TypedCode } from '../kinds/kind';
import { hashCodes } from '../limits/used-codes';
import { changeAccount, type Account, type StoredFactor } from '../records/account';
import { isManagedToken, MANAGED_TYPES, updateSuspensions, worksUnlessUserIsLocked } from './state';
import { forgetLookup } from './sync';

/*
 * A managed token's code is usually checked like any other. In two cases only VIP's AuthenticateUser will do, which
 * checks a code for the whole user: a timed lock ends only at such an attempt, and a temporary code from VIP Manager
 * belongs to no credential. Its answer does not surely say which code it took, so it serves logins and nothing else.
 */

export interface UserCodeCheck {
  vipUserId: string;
  /** The tokens whose codes count. */
  tokens: StoredFactor[];
  takesTemporaryCode: boolean;
  /** The tokens that VIP counts a wrong code against, whether or not their codes count here. */
  allTokens: StoredFactor[];
}

/** Set if this login's code must go to AuthenticateUser. `chosen` is the factor that the code is said to be from. */
export function userCodeCheck(
  { settings }: Services,
  { directory, factors }: Account,
  allowance: Allowance,
  chosen?: StoredFactor,
): UserCodeCheck | undefined {
  const isNeeded =
    directory?.state === 'locked' || (directory?.state === 'active' && directory.hasTemporaryCode);
  if (!settings.directory || !directory || !isNeeded) return undefined;
  const allTokens = factors.filter((factor) => isManagedToken(factor) && factor.managed?.state === 'enabled');
  const tokens = allows(allowance, 'token') ? allTokens.filter(worksUnlessUserIsLocked) : [];
  const takesTemporaryCode = directory.hasTemporaryCode === true && allows(allowance, 'temporary_code');
  const serves = chosen
    ? tokens.includes(chosen) || (takesTemporaryCode && MANAGED_TYPES.includes(chosen.type))
    : tokens.length > 0 || takesTemporaryCode;
  return serves ? { vipUserId: directory.vipUserId, tokens, takesTemporaryCode, allTokens } : undefined;
}

/** VIP has taken a code, so it no longer has the user locked. */
function noteUnlocked(account: Account): void {
  if (account.directory?.state !== 'locked') return;
  account.directory.state = 'active';
  account.directory.revision += 1;
  updateSuspensions(account);
}

/** Gives the token that the code belongs to, or none for a temporary code. */
export async function checkUserCode(
  context: UserContext,
  { vipUserId, tokens, takesTemporaryCode, allTokens }: UserCodeCheck,
  { code, cost }: TypedCode,
): Promise<Outcome<{ token: StoredFactor | undefined; codeHashes: string[] }>> {
  let winner;
  try {
    winner = await cost.trackForVipUser(
      context.client.authenticateUser({ userId: vipUserId, code }),
      allTokens,
    );
  } catch (error) {
    if (isVipError(error, 'user_unusable')) return refuse('user_locked');
    // The attempt may have ended a timed lock, or started one.
    if (isWrongCode(error)) forgetLookup(context);
    return refusalFor(context, error);
  }
  forgetLookup(context);
  await bestEffort(context, changeAccount(context, noteUnlocked));

  // VIP also takes a code that somebody else had sent to the user's phone, and that of a token which an agent has suspended.
  const { credentialId, credentialType = 'STANDARD_OTP' } = winner;
  const token = tokens.find(({ credential }) => credential === credentialId?.toUpperCase());
  const counts =
    credentialId === undefined
      ? takesTemporaryCode
      : token && credentialType.toUpperCase() === 'STANDARD_OTP';
  if (!counts) return refuse('invalid_code', { field: 'code' });
  // VIP may name another winner the second time, so the code is used up for all of them.
  const keys = [vipUserId.toLowerCase(), ...allTokens.map(credentialKey)];
  return { ok: true, token, codeHashes: keys.flatMap((key) => hashCodes(key, code)) };
}
