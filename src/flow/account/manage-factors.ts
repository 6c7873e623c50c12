import { SECOND, withDeadline } from '../../support/time';
import { changeFactorsIfAllowed, refuseIfManaged, removalRule } from '../access/changes';
import { refuseIfEnded } from '../access/liveness';
import type { Fields, SignedInContext } from '../core/context';
import { emit } from '../core/events';
import type { Device, Factor } from '../core/public-types';
import { readLabel, requireFactor } from '../core/read-input';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { canSignIn, factorDetails, factorEventFields, factorView } from '../kinds';
import { unknownCredentials, type UnknownCredential } from '../passkey/removed';
import { readAccount, type Account, type StoredFactor } from '../records/account';
import { deviceViews } from '../records/devices';
import { unsavedCodesOf, type UnsavedRecoveryCodes } from '../recovery/code-sets';
import { afterRemoval, dropFactors } from './add-remove-factors';
import { deactivateAtVip } from './mirror-to-vip';

/* What signed-in users do with their own factors. */

const WAIT_FOR_VIP = 2 * SECOND;

export interface Overview {
  factors: Factor[];
  devices: Device[];
  recoveryCodesLeft: number;
  unsavedRecoveryCodes?: UnsavedRecoveryCodes;
  /** Set if there are any, so that the browser can be told to delete them. */
  removedPasskeys?: UnknownCredential[];
}

export async function overview(
  context: SignedInContext,
): Promise<Outcome<{ overview: Overview; account: Account }>> {
  const account = await readAccount(context);
  const factors = account.factors.map((factor) => ({
    ...factorView(factor, account, context),
    ...factorDetails(factor),
  }));
  const removedPasskeys = context.settings.passkeys ? unknownCredentials(account) : [];
  const summary = {
    factors,
    devices: deviceViews(context, account),
    recoveryCodesLeft: account.recoveryHashes.length,
    unsavedRecoveryCodes: unsavedCodesOf(account),
    ...(removedPasskeys.length > 0 && { removedPasskeys }),
  };
  return refuseIfEnded(context, account) ?? { ok: true, overview: summary, account };
}

function changeFactor(
  context: SignedInContext,
  factorId: string,
  edit: (factor: StoredFactor, account: Account) => Refusal | undefined,
): Promise<Outcome<{ factor: StoredFactor }>> {
  return changeFactorsIfAllowed(context, (account) => {
    const named = requireFactor(factorId, account.factors);
    return named.ok ? (edit(named.factor, account) ?? named) : named;
  });
}

/** An empty `label` clears the name. A request that has no `label` is refused. */
export async function renameFactor(
  context: SignedInContext,
  factorId: string,
  fields: Fields,
): Promise<Outcome> {
  const typed = readLabel(fields.label);
  const outcome = await changeFactor(context, factorId, (factor) => {
    const managed = refuseIfManaged(context, factor);
    if (managed) return managed;
    if (!typed.ok || fields.label === undefined) return refuse('invalid_label', { field: 'label', factorId });
    factor.label = typed.label;
    return undefined;
  });
  if (outcome.ok) emit(context, 'factor_renamed', factorEventFields(outcome.factor));
  return outcome;
}

export async function preferFactor(context: SignedInContext, factorId: string): Promise<Outcome> {
  const outcome = await changeFactor(context, factorId, (factor, account) => {
    if (!canSignIn(factor)) return refuse('wrong_factor_type', { factorId });
    account.preferredId = factorId;
    return undefined;
  });
  if (outcome.ok) emit(context, 'factor_preferred', factorEventFields(outcome.factor));
  return outcome;
}

/** Why `removeFactor` would refuse, by the id of each factor that it would refuse to remove. */
export async function removalRefusals(
  context: SignedInContext,
  account: Account,
): Promise<Map<string, Refusal>> {
  const refuseRemoval = await removalRule(context);
  return new Map(
    account.factors.flatMap((factor) => {
      const refusal = refuseRemoval(factor, account);
      return refusal ? [[factor.id, refusal]] : [];
    }),
  );
}

export async function removeFactor(context: SignedInContext, factorId: string): Promise<Outcome> {
  const refuseRemoval = await removalRule(context);
  const outcome = await changeFactor(context, factorId, (factor, account) => {
    const refusal = refuseRemoval(factor, account);
    if (!refusal) dropFactors(account, [factor], context);
    return refusal;
  });
  if (!outcome.ok) return outcome;

  await afterRemoval(context, [outcome.factor]);
  // The factor is gone already. A slow VIP finishes without the user waiting for it.
  await withDeadline(WAIT_FOR_VIP, deactivateAtVip(context, outcome.factor)).catch(() => undefined);
  return outcome;
}
