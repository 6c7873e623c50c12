import { randomId } from '../../support/secrets';
import { endAccessOfOthers, voidOpenAttempts } from '../access/end-other-sessions';
import { isInDirectory, needsFirstFactor } from '../access/first-factor';
import type { BrowserContext, Services, UserContext } from '../core/context';
import { emit } from '../core/events';
import { bestEffort } from '../core/outages';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { keepSuspensions } from '../directory/kept-suspensions';
import { MANAGED_TYPES, updateSuspensions } from '../directory/state';
import { countsAsEnrolled, credentialKey, factorEventFields, kindOf } from '../kinds';
import { rememberRemovedPasskeys } from '../passkey/removed';
import { startPushLookups } from '../push/lookups';
import {
  changeAccount,
  MAX_FACTORS,
  type Account,
  type CredentialRef,
  type StoredFactor,
} from '../records/account';
import { addUnsavedCodes, dropCodesUnlessEnrolled } from '../recovery/code-sets';
import { claimCredential, releaseCredential } from './credential-owners';

/* How a factor comes into an account and leaves it, whether the user or the help desk asks. */

export type NewFactor = Omit<StoredFactor, 'id' | 'addedAt'>;

export const findCredential = (
  { factors }: Pick<Account, 'factors'>,
  ref: CredentialRef,
): StoredFactor | undefined => factors.find((factor) => credentialKey(factor) === credentialKey(ref));

/** A number that the carrier gave up can be enrolled afresh, in place of its suspended factor. */
const isReplacedBy = (factor: StoredFactor, ref: CredentialRef): boolean =>
  factor.suspended?.by === 'carrier' && credentialKey(factor) === credentialKey(ref);

/** What VIP's directory lists has a bound of its own, and takes no room from a passkey. */
export function hasRoomFor(account: Pick<Account, 'factors'>, type: CredentialRef['type']): boolean {
  const factors = account.factors.filter((factor) => !factor.managed || factor.type === type);
  const ofType = factors.filter((factor) => factor.type === type);
  return factors.length < MAX_FACTORS && ofType.length < (kindOf({ type }).maxPerUser ?? MAX_FACTORS);
}

/** Why the account cannot take this credential, if there is a reason. */
export function refuseAddition(account: Account, ref: CredentialRef): Refusal | undefined {
  const kept = { factors: account.factors.filter((factor) => !isReplacedBy(factor, ref)) };
  if (findCredential(kept, ref)) return refuse('already_enrolled');
  return hasRoomFor(kept, ref.type) ? undefined : refuse('too_many_factors');
}

/** A token or a phone that VIP's directory does not list for its user would be suspended at once. */
export function refuseUnlisted(
  services: Services,
  account: Account,
  ref: CredentialRef,
): Refusal | undefined {
  const isMirrored = isInDirectory(services, account) && account.directory?.state !== undefined;
  return isMirrored && MANAGED_TYPES.includes(ref.type) ? refuse('managed_factor') : undefined;
}

/** For the help desk and imports. No code is verified there, so a recycled phone number stays suspended. */
export const refuseIfHeld = (account: Account, ref: CredentialRef): Refusal | undefined =>
  findCredential(account, ref) && refuse('already_enrolled');

/**
 * Stores a factor. `guard` runs in the same atomic step, and `recoveryCodes` are stored with it if it is the
 * user's first.
 */
export async function addFactor(
  context: UserContext,
  added: NewFactor,
  options: { guard: (account: Account) => Refusal | undefined; recoveryCodes?: string[]; isProven?: boolean },
): Promise<Outcome<{ factor: StoredFactor; isFirst: boolean }>> {
  const factor = { id: randomId(9), addedAt: Date.now(), ...added };
  if (!(await claimCredential(context, factor, options))) return refuse('credential_refused');

  const stored = await changeAccount(
    context,
    (account): Outcome<{ isFirst: boolean; replaced?: StoredFactor }> => {
      const refusal =
        options.guard(account) ?? refuseAddition(account, factor) ?? refuseUnlisted(context, account, factor);
      if (refusal) return refusal;
      const isFirst = countsAsEnrolled(factor) && needsFirstFactor(account);
      const replaced = account.factors.find((other) => isReplacedBy(other, factor));
      const factors = [...account.factors.filter((other) => other !== replaced), factor];
      dropCodesUnlessEnrolled(account, isFirst ? [] : factors);
      account.factors = factors;
      if (isInDirectory(context, account)) updateSuspensions(account);
      delete account.invitation;
      if (isFirst && options.recoveryCodes) addUnsavedCodes(account, options.recoveryCodes);
      return { ok: true, isFirst, replaced };
    },
  );

  const unowned = stored.ok ? stored.replaced : factor;
  if (unowned) await bestEffort(context, releaseCredential(context, unowned));
  if (!stored.ok) return stored;
  emit(context, 'factor_added', { ...factorEventFields(factor), first: stored.isFirst });
  startPushLookups(context, [factor]);
  return { ok: true, factor, isFirst: stored.isFirst };
}

/** Takes factors out of a draft, and ends the sessions that used them. The session or parked login of `context` stays. */
export function dropFactors(
  account: Account,
  dropped: readonly StoredFactor[],
  context?: BrowserContext,
): void {
  const kept = account.factors.filter((factor) => !dropped.includes(factor));
  dropCodesUnlessEnrolled(account, kept);
  account.factors = kept;
  if (dropped.some(({ lastUsedAt }) => lastUsedAt !== undefined)) account.hadUsedFactor = true;
  rememberRemovedPasskeys(account, dropped);
  if (account.directory) keepSuspensions(account, dropped);
  endAccessOfOthers(account, { factors: dropped, context });
  if (dropped.some(({ id }) => id === account.preferredId)) delete account.preferredId;
}

/** The steps after factors have left the account. None of them can bring one back, so none may fail the removal. */
export async function afterRemoval(
  context: UserContext,
  removed: readonly StoredFactor[],
  marks: { erased?: true } = {},
): Promise<void> {
  for (const factor of removed) emit(context, 'factor_removed', { ...factorEventFields(factor), ...marks });
  await Promise.all([
    bestEffort(context, voidOpenAttempts(context, { factors: removed, wereRemoved: true })),
    ...removed.map((factor) => bestEffort(context, releaseCredential(context, factor))),
  ]);
}
