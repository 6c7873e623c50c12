import { emit } from '../events';
import {
  addFactor,
  afterRemoval,
  deactivateAtVip,
  dropFactors,
  findCredential,
  followAtVip,
  shutOutOthers,
  voidOpenAttempts,
  type VipFollowUp,
} from '../holdings';
import { isBlank, readCode } from '../input/text';
import {
  about,
  changeAccount,
  isDevice,
  readAccount,
  type Account,
  type CredentialRef,
} from '../records/account';
import { clearAllMisses, forgetTokenTrouble, openLedger } from '../records/ledger';
import { refuse, type Refusal } from '../refusal';
import type { Scope } from '../services';
import { isTemporary } from '../tokens';
import { ifPossible, isVipError } from '../trouble';
import { marksOf } from '../used-codes';
import { AdminError } from './admin-error';
import { factorIn, orThrow, readNewFactor } from './input';
import { adminView } from './look';
import type { AdminFactor, SuspendReason } from './types';

/* What the help desk can do to one factor. */

export const SUSPEND_REASONS: readonly SuspendReason[] = [
  'Lost',
  'Stolen',
  'TemporarilyUnavailable',
  'Returned',
  'Canceled',
  'Unspecified',
];

/** A user may enroll a number again that the carrier gave up. Here nobody proves it theirs, so it stays suspended. */
export const refuseIfHeld = (account: Account, ref: CredentialRef): Refusal | undefined =>
  findCredential(account, ref) && refuse('already_enrolled');

export async function giveFactor(scope: Scope, given: object): Promise<AdminFactor> {
  const wanted = readNewFactor(given, scope.settings.phone);
  const added = await addFactor(scope, wanted, { guard: (account) => refuseIfHeld(account, wanted) });
  if (!added.ok && added.reason === 'already_enrolled') {
    const account = await readAccount(scope);
    const held = findCredential(account, wanted);
    if (held?.type === wanted.type) return adminView(held, account);
  }
  return adminView(orThrow(added).factor);
}

export async function suspend(scope: Scope, factorId: string, reason?: SuspendReason): Promise<VipFollowUp> {
  if (reason !== undefined && !SUSPEND_REASONS.includes(reason)) {
    throw new AdminError('malformed_request', `The reason must be one of: ${SUSPEND_REASONS.join(', ')}.`);
  }
  const factor = await changeAccount(scope, (account) => {
    const found = factorIn(account, factorId);
    found.suspended ??= { at: Date.now(), by: 'help_desk' };
    shutOutOthers(account, { factors: [found] });
    return found;
  });
  emit(scope, 'factor_suspended', { ...about(factor), by: 'help_desk' });
  await ifPossible(scope, voidOpenAttempts(scope));
  return followAtVip(scope, factor, (credential) => scope.client.disableToken({ credential, reason }), [
    'credential_disabled',
  ]);
}

export async function resume(scope: Scope, factorId: string): Promise<VipFollowUp> {
  const factor = await changeAccount(scope, (account) => {
    const found = factorIn(account, factorId);
    delete found.suspended;
    return found;
  });
  emit(scope, 'factor_resumed', about(factor));
  return followAtVip(scope, factor, (credential) => scope.client.enableToken({ credential }), [
    'credential_enabled',
  ]);
}

export async function remove(scope: Scope, factorId: string): Promise<VipFollowUp> {
  const factor = await changeAccount(scope, (account) => {
    const found = factorIn(account, factorId);
    dropFactors(account, [found]);
    return found;
  });
  await afterRemoval(scope, [factor]);
  return deactivateAtVip(scope, factor);
}

export async function unlock(
  scope: Scope,
  factorId: string,
  typed: { code?: unknown; nextCode?: unknown },
): Promise<void> {
  const { code } = orThrow(readCode(typed.code));
  const nextCode = isBlank(typed.nextCode) ? undefined : orThrow(readCode(typed.nextCode)).code;
  const factor = factorIn(await readAccount(scope), factorId);
  if (!isDevice(factor)) {
    throw new AdminError(
      'malformed_request',
      'VIP locks only tokens. Use admin.clearLockout(userId) for a wait.',
    );
  }

  const { credential } = factor;
  const { category } = await scope.client.checkOtp({ credential, code, nextCode });
  if (isTemporary(category)) {
    throw new AdminError('invalid_code', 'A temporary code does not show that the user holds the token.');
  }
  await scope.client.unlockToken({ credential }).catch((error: unknown) => {
    if (!isVipError(error, 'credential_enabled')) throw error;
  });
  const sheet = await openLedger(scope);
  await sheet.change(({ ledger }) => {
    clearAllMisses(ledger);
    forgetTokenTrouble(ledger, factorId);
    // The agent has heard these codes.
    ledger.usedCodes.push(...marksOf(factor, code, nextCode).map((mark) => ({ mark, at: Date.now() })));
  });
  emit(scope, 'factor_unlocked', about(factor));
}
