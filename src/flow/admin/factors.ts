import {
  addFactor,
  afterRemoval,
  dropFactors,
  findCredential,
  refuseIfHeld,
  shutOutOthers,
  voidOpenAttempts,
} from '../account/add-remove-factors';
import { deactivateAtVip, followAtVip, type VipFollowUp } from '../account/mirror-to-vip';
import { AdminError, orThrow } from '../core/admin-error';
import type { UserContext } from '../core/context';
import { emit } from '../core/events';
import { bestEffort } from '../core/outages';
import { readCodes } from '../core/read-input';
import { isVipError } from '../core/vip-errors';
import { credentialKey, factorEventFields, kindOf } from '../kinds';
import { isTemporary } from '../kinds/vip-code-calls';
import { hashCodes, noteUsed } from '../limits/used-codes';
import { changeAccount, readAccount } from '../records/account';
import { changeUsage, clearAllMisses, forgetTokenTrouble } from '../records/attempts-and-sends';
import { reclaimIfGivenUp } from './given-up-numbers';
import { adminView } from './inspect';
import type { AdminFactor, SuspendReason } from './public-types';
import { factorIn, readNewFactor } from './read-input';

/* What the help desk can do to one factor. */

export const SUSPEND_REASONS: readonly SuspendReason[] = [
  'Lost',
  'Stolen',
  'TemporarilyUnavailable',
  'Returned',
  'Canceled',
  'Unspecified',
];

export async function giveFactor(context: UserContext, given: object): Promise<AdminFactor> {
  const wanted = readNewFactor(given, context.settings.phone);
  const added = await addFactor(context, wanted, { guard: (account) => refuseIfHeld(account, wanted) });
  if (!added.ok && added.reason === 'already_enrolled') {
    const account = await readAccount(context);
    const held = findCredential(account, wanted);
    if (held?.type === wanted.type) return adminView(held, account);
  }
  return adminView(orThrow(added).factor);
}

export async function suspend(
  context: UserContext,
  factorId: string,
  reason?: SuspendReason,
): Promise<VipFollowUp> {
  if (reason !== undefined && !SUSPEND_REASONS.includes(reason)) {
    throw new AdminError('malformed_request', `The reason must be one of: ${SUSPEND_REASONS.join(', ')}.`);
  }
  const factor = await changeAccount(context, (account) => {
    const found = factorIn(account, factorId);
    found.suspended ??= { at: Date.now(), by: 'help_desk' };
    shutOutOthers(account, { factors: [found] });
    return found;
  });
  emit(context, 'factor_suspended', { ...factorEventFields(factor), by: 'help_desk', reason });
  await bestEffort(context, voidOpenAttempts(context));
  return followAtVip(context, factor, (credential) => context.client.disableToken({ credential, reason }), [
    'credential_disabled',
  ]);
}

export async function resume(context: UserContext, factorId: string): Promise<VipFollowUp> {
  await reclaimIfGivenUp(context, factorId);
  const factor = await changeAccount(context, (account) => {
    const found = factorIn(account, factorId);
    delete found.suspended;
    return found;
  });
  emit(context, 'factor_resumed', factorEventFields(factor));
  return followAtVip(context, factor, (credential) => context.client.enableToken({ credential }), [
    'credential_enabled',
  ]);
}

export async function remove(context: UserContext, factorId: string): Promise<VipFollowUp> {
  const factor = await changeAccount(context, (account) => {
    const found = factorIn(account, factorId);
    dropFactors(account, [found]);
    return found;
  });
  await afterRemoval(context, [factor]);
  return deactivateAtVip(context, factor);
}

export async function unlock(
  context: UserContext,
  factorId: string,
  typed: { code?: unknown; nextCode?: unknown },
): Promise<void> {
  const { code, nextCode } = orThrow(readCodes(typed));
  const factor = factorIn(await readAccount(context), factorId);
  if (!kindOf(factor).hasCredentialId) {
    throw new AdminError(
      'malformed_request',
      'VIP locks only tokens. Use admin.clearLockout(userId) for a wait.',
    );
  }

  const { credential } = factor;
  const { category } = await context.client.checkOtp({ credential, code, nextCode });
  if (isTemporary(category)) {
    throw new AdminError('invalid_code', 'A temporary code does not show that the user holds the token.');
  }
  await context.client.unlockToken({ credential }).catch((error: unknown) => {
    if (!isVipError(error, 'credential_enabled')) throw error;
  });
  await changeUsage(context, (usage) => {
    clearAllMisses(usage);
    forgetTokenTrouble(usage, factorId);
    // The agent has heard these codes.
    noteUsed(usage, hashCodes(credentialKey(factor), code, nextCode));
  });
  emit(context, 'factor_unlocked', factorEventFields(factor));
}
