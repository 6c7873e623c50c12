import type { VipErrorCode } from '../../errors/vip-error';
import type { UserContext } from '../core/context';
import { bestEffort, reportOutage } from '../core/outages';
import { isVipError } from '../core/vip-errors';
import { mayBelongToDirectory } from '../directory/read-only';
import { kindOf } from '../kinds';
import type { StoredFactor } from '../records/account';
import { otherOwners } from './credential-owners';

/** Whether VIP made the same change. Ours holds either way. */
export interface VipFollowUp {
  /** `left_alone`: the credential is a phone or an address, serves others too, is in VIP's directory, or was not activated here. */
  vip: 'followed' | 'left_alone' | 'failed';
  /** Why it failed. */
  error?: VipErrorCode;
}

/** Makes a change to a token at VIP, unless others depend on it there. `done` are the refusals that mean "already so". */
export async function mirrorAtVip(
  context: UserContext,
  factor: StoredFactor,
  change: (credential: string) => Promise<unknown>,
  done: VipErrorCode[],
): Promise<VipFollowUp> {
  // A phone is never touched: VIP might not let it enroll again.
  if (!kindOf(factor).hasCredentialId || context.settings.sharedAccount) return { vip: 'left_alone' };
  if ((await bestEffort(context, otherOwners(context, factor))) !== 0) return { vip: 'left_alone' };
  if (await mayBelongToDirectory(context, factor)) return { vip: 'left_alone' };
  try {
    await change(factor.credential);
    return { vip: 'followed' };
  } catch (error) {
    if (!isVipError(error)) throw error;
    if (done.includes(error.code)) return { vip: 'followed' };
    if (error.kind !== 'credential') reportOutage(context, error);
    return { vip: 'failed', error: error.code };
  }
}

export function deactivateAtVip(context: UserContext, factor: StoredFactor): Promise<VipFollowUp> {
  if (!factor.activated) return Promise.resolve({ vip: 'left_alone' });
  // The reason reaches the VIP network, where a report of theft must outlast the removal.
  const reason = factor.suspended?.reason ?? 'Canceled';
  return mirrorAtVip(
    context,
    factor,
    (credential) => context.client.deactivateToken({ credential, reason }),
    ['credential_inactive'],
  );
}
