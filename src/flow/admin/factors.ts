import { refuseIfManaged } from '../access/changes';
import { endAccessOfOthers, reportEndedTemporaryCodes, voidOpenAttempts } from '../access/end-other-sessions';
import { isInDirectory } from '../access/first-factor';
import {
  addFactor,
  afterRemoval,
  dropFactors,
  findCredential,
  refuseIfHeld,
} from '../account/add-remove-factors';
import { claimCredential, hasNewHolder } from '../account/credential-owners';
import { deactivateAtVip, mirrorAtVip, type VipFollowUp } from '../account/mirror-to-vip';
import { AdminError, adminErrorFor, orThrow } from '../core/admin-error';
import { withoutNotices, type UserContext } from '../core/context';
import { emit } from '../core/events';
import { bestEffort } from '../core/outages';
import { keepSuspensions } from '../directory/kept-suspensions';
import { updateSuspensions } from '../directory/state';
import { factorEventFields, onSameDevice } from '../kinds';
import { changeAccount, endTemporaryCodes, readAccount } from '../records/account';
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
    if (held?.type === wanted.type) {
      emit(context, 'nothing_changed', { action: 'addFactor' });
      return adminView(held, account);
    }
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
  const { factor, sharing, hadCodes, wasSuspended } = await changeAccount(context, (account) => {
    const found = factorIn(account, factorId);
    const wasSuspended = found.suspended !== undefined;
    // The directory's own suspension ends when VIP says so. The agent's must outlast it.
    if (found.suspended?.by === 'directory') delete found.suspended;
    found.suspended ??= { at: Date.now(), by: 'help_desk' };
    if (reason === 'Lost' || reason === 'Stolen' || reason === 'Returned') found.suspended.reason = reason;
    endAccessOfOthers(account, { factors: [found] });
    // A temporary code may have been given to the thief, or sent to the stolen phone.
    const hadCodes = reason === 'Stolen' ? endTemporaryCodes(account) : [];
    return { factor: found, sharing: onSameDevice(account, found), wasSuspended, hadCodes };
  });
  emit(wasSuspended ? withoutNotices(context) : context, 'factor_suspended', {
    ...factorEventFields(factor),
    by: 'help_desk',
    reason,
  });
  reportEndedTemporaryCodes(context, hadCodes);
  await bestEffort(context, voidOpenAttempts(context, { factors: sharing }));
  return mirrorAtVip(context, factor, (credential) => context.client.disableToken({ credential, reason }), [
    'credential_disabled',
  ]);
}

/** Call before putting a factor back to use. Throws if the carrier has recycled its number to another user. */
export async function reclaimIfRecycled(context: UserContext, factorId: string): Promise<void> {
  const factor = factorIn(await readAccount(context), factorId);
  if (factor.suspended?.by !== 'carrier') return;
  // Claiming the number again stops its new holder from enrolling it at the same moment.
  if (!(await hasNewHolder(context, factor)) && (await claimCredential(context, factor, { isProven: true })))
    return;
  throw new AdminError(
    'factor_unusable',
    'The carrier gave this number up, and another user has it. Remove the factor, or add another.',
  );
}

export async function resume(context: UserContext, factorId: string): Promise<VipFollowUp> {
  await reclaimIfRecycled(context, factorId);
  const factor = await changeAccount(context, (account) => {
    const found = factorIn(account, factorId);
    const wasStoppedByDirectory = found.suspended?.by === 'directory';
    delete found.suspended;
    delete found.managed?.isUncheckable;
    if (isInDirectory(context, account)) updateSuspensions(account);
    if (wasStoppedByDirectory && factorIn(account, factorId).suspended)
      throw new AdminError(
        'forbidden',
        "VIP's directory keeps this factor from working. Put that right in VIP Manager.",
      );
    return found;
  });
  emit(context, 'factor_resumed', factorEventFields(factor));
  return mirrorAtVip(context, factor, (credential) => context.client.enableToken({ credential }), [
    'credential_enabled',
  ]);
}

export async function remove(context: UserContext, factorId: string): Promise<VipFollowUp> {
  const factor = await changeAccount(context, (account) => {
    const found = factorIn(account, factorId);
    const managed = refuseIfManaged(context, found);
    if (managed) throw adminErrorFor(managed);
    // VIP may not have been asked about this user yet.
    if (context.settings.directory) keepSuspensions(account, [found]);
    dropFactors(account, [found]);
    return found;
  });
  await afterRemoval(context, [factor]);
  return deactivateAtVip(context, factor);
}
