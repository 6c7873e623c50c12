import { credentialKey } from '../kinds';
import type { Account, CredentialRef, StoredFactor } from '../records/account';
import type { Suspension } from './state';

/*
 * VIP may go on listing a stolen token that an agent has suspended, or a number that its carrier has given up. If the
 * factor then leaves the account, the next answer could bring it back in working order. So the suspension is kept.
 */

/** The oldest is dropped first. */
const MAX_KEPT = 50;

export function keepSuspensions(account: Account, leaving: readonly StoredFactor[]): void {
  const kept = leaving.flatMap((factor) =>
    factor.suspended && factor.suspended.by !== 'directory'
      ? [{ key: credentialKey(factor), suspended: factor.suspended }]
      : [],
  );
  const others = (account.keptSuspensions ?? []).filter(({ key }) => !kept.some((each) => each.key === key));
  if (kept.length > 0) account.keptSuspensions = [...others, ...kept].slice(-MAX_KEPT);
}

/** Gives the suspension that was kept for this credential, if one was, and forgets it. */
export function takeSuspension(account: Account, ref: CredentialRef): Suspension | undefined {
  const kept = account.keptSuspensions?.find(({ key }) => key === credentialKey(ref));
  const others = account.keptSuspensions?.filter((each) => each !== kept) ?? [];
  account.keptSuspensions = others.length > 0 ? others : undefined;
  return kept?.suspended;
}
