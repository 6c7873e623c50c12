import type { CredentialState } from '../../client';
import type { UserContext } from '../core/context';
import { emit } from '../core/events';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { isVipError } from '../core/vip-errors';
import { factorEventFields, kindOf } from '../kinds';
import { changeAccount, type Account, type CredentialRef, type StoredFactor } from '../records/account';
import { findCredential, type NewFactor } from './add-remove-factors';

/*
 * VIP deactivates credentials that nobody uses, and so may an administrator who hears of a theft. We cannot tell
 * which it was, so no login revives one. Its user must get in another way, and then add it again.
 */

/** Gives `undefined` if VIP does not say. It may refuse to speak of a credential that is not active in the account. */
export async function stateAtVip(
  { client }: UserContext,
  ref: CredentialRef,
): Promise<CredentialState | undefined> {
  const credential = kindOf(ref).atVip?.(ref);
  if (!credential) return undefined;
  try {
    return (await client.getTokenInformation({ credential })).state;
  } catch (error) {
    if (!isVipError(error)) throw error;
    return error.code === 'credential_not_authorized' ? 'new' : undefined;
  }
}

/** The user's own factor with this credential, if it is not suspended and needs activating at VIP. */
export async function findInactive(
  context: UserContext,
  account: Account,
  ref: CredentialRef,
): Promise<StoredFactor | undefined> {
  const held = findCredential(account, ref);
  if (held?.type !== ref.type || held.suspended) return undefined;
  const state = await stateAtVip(context, held);
  return state === 'inactive' || state === 'new' ? held : undefined;
}

/** Stores what the new enrollment of a factor has changed. The factor keeps its id and its place. */
export async function renewFactor(
  context: UserContext,
  factorId: string,
  { serviceId, label, activated }: NewFactor,
  guard: (account: Account) => Refusal | undefined,
): Promise<Outcome<{ factor: StoredFactor; isFirst: boolean }>> {
  const renewed = await changeAccount(context, (account): Outcome<{ factor: StoredFactor }> => {
    const refusal = guard(account);
    if (refusal) return refusal;
    const factor = account.factors.find(({ id, suspended }) => id === factorId && !suspended);
    if (!factor) return refuse('credential_refused');
    factor.serviceId = serviceId;
    factor.label = label ?? factor.label;
    factor.activated ??= activated;
    return { ok: true, factor };
  });
  if (!renewed.ok) return renewed;
  emit(context, 'factor_added', { ...factorEventFields(renewed.factor), first: false });
  return { ...renewed, isFirst: false };
}
