import { findCredential } from '../account/add-remove-factors';
import { claimIfShared, otherOwners } from '../account/credential-owners';
import { AdminError, orThrow } from '../core/admin-error';
import type { UserContext } from '../core/context';
import { emit } from '../core/events';
import { readCodes } from '../core/read-input';
import { isVipError } from '../core/vip-errors';
import { requireNotInDirectory } from '../directory/read-only';
import { credentialKey, factorEventFields, kindOf } from '../kinds';
import { locksAfterMisses } from '../kinds/check-typed-code';
import { isTemporary } from '../kinds/vip-code-calls';
import { claimAtDesk, hashCodes } from '../limits/used-codes';
import { changeAccount, readAccount, type Account, type StoredFactor } from '../records/account';
import { changeRateLimits, clearAllMisses, forgetTokenMisses } from '../records/rate-limit-state';
import { noteHeard } from './heard-codes';
import { factorIn, readCredential } from './read-input';

/* How the help desk brings back a credential that VIP has locked, deactivated or disabled. */

type Typed = { code?: unknown; nextCode?: unknown };

/** Gives `false` if one of the codes had been used. */
const useUp = async (context: UserContext, factor: StoredFactor, codeHashes: string[]): Promise<boolean> =>
  (await changeRateLimits(context, (rateLimits) => claimAtDesk(rateLimits, { codeHashes }))) &&
  claimIfShared(context, factor, codeHashes);

async function unlockByCode(
  context: UserContext,
  account: Account,
  factor: StoredFactor,
  typed: Typed,
): Promise<void> {
  const { client } = context;
  await changeRateLimits(context, (rateLimits) => noteHeard(rateLimits, account, typed));
  const { code, nextCode } = orThrow(readCodes(typed));
  const proof = { credential: factor.credential, code, nextCode };
  const hashes = hashCodes(credentialKey(factor), code, nextCode);

  const checked = await client.checkOtp(proof).catch(async (error: unknown) => {
    if (!isVipError(error, 'credential_inactive', 'credential_new')) throw error;
    // Only an activation that changes the state has surely checked the code.
    return (await client.activateToken(proof)).sameInitialState === false
      ? 'activated'
      : client.checkOtp(proof);
  });
  if (checked === 'activated') {
    await changeAccount(context, (draft) => void (factorIn(draft, factor.id).activated = true));
    await useUp(context, factor, hashes);
    return;
  }
  if (isTemporary(checked.category)) {
    throw new AdminError('invalid_code', 'A temporary code does not show that the user holds the token.');
  }
  if (!(await useUp(context, factor, hashes)))
    throw new AdminError('invalid_code', 'This code has been used. Ask the user for a new one.');
  await client.unlockToken({ credential: factor.credential }).catch((error: unknown) => {
    if (!isVipError(error, 'credential_enabled')) throw error;
  });
}

/** VIP checks no code for a locked or inactive signer, phone number or e-mail address, so we trust the agent. */
async function unlockWithoutCode({ client }: UserContext, factor: StoredFactor): Promise<void> {
  const credential = kindOf(factor).atVip?.(factor);
  const state = credential && (await client.getTokenInformation({ credential })).state;
  if (credential && state === 'locked') await client.unlockToken({ credential });
  else if (credential && state === 'inactive') await client.activateToken({ credential });
  else
    throw new AdminError(
      'malformed_request',
      'VIP has neither locked nor deactivated this factor. Use admin.clearLockout(userId) for a wait.',
    );
}

export async function unlock(context: UserContext, factorId: string, typed: Typed): Promise<void> {
  const account = await readAccount(context);
  const factor = factorIn(account, factorId);
  await requireNotInDirectory(context, factor);
  if (typed.code !== undefined && !kindOf(factor).hasCredentialId) {
    throw new AdminError(
      'malformed_request',
      'Only a token is unlocked by a code. Give none for this factor.',
    );
  }
  await (locksAfterMisses(factor)
    ? unlockByCode(context, account, factor, typed)
    : unlockWithoutCode(context, factor));
  await changeRateLimits(context, (rateLimits) => {
    clearAllMisses(rateLimits);
    forgetTokenMisses(rateLimits, factorId);
  });
  emit(context, 'factor_unlocked', factorEventFields(factor));
}

/** For a VIP token or signer that was disabled or locked when it was removed, and so cannot be enrolled. */
export async function enableToken(context: UserContext, credentialId: unknown): Promise<void> {
  const { client, settings } = context;
  const ref = readCredential('token', credentialId, settings.phone);
  await requireNotInDirectory(context, ref);
  if (settings.sharedAccount) {
    throw new AdminError('forbidden', 'Other apps share this VIP account. Enable the token in VIP Manager.');
  }
  if (findCredential(await readAccount(context), ref) || (await otherOwners(context, ref)) > 0) {
    throw new AdminError('credential_refused', 'A user has this token. Resume or unlock it there.');
  }
  const { credential } = ref;
  const { state } = await client.getTokenInformation({ credential });
  if (state !== 'locked' && state !== 'disabled') {
    emit(context, 'nothing_changed', { action: 'enableToken' });
    return;
  }
  await (state === 'locked' ? client.unlockToken({ credential }) : client.enableToken({ credential }));
  emit(context, 'token_enabled', { hint: kindOf(ref).hint(ref) });
}
