import { SECOND, withDeadline } from '../../support/time';
import type { Fields, SignedInContext } from '../core/context';
import { emit } from '../core/events';
import type { Device, Factor } from '../core/public-types';
import { readLabel, requireFactor } from '../core/read-input';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { isRequired } from '../core/settings';
import { canSignIn, countsAsEnrolled, factorEventFields, factorView } from '../kinds';
import { readAccount, type Account, type StoredFactor } from '../records/account';
import { deviceViews } from '../records/devices';
import { afterRemoval, dropFactors } from './add-remove-factors';
import { deactivateAtVip } from './mirror-to-vip';
import { changeWhenFresh, refuseIfRevoked } from './recent-check';

/* What signed-in users do with their own factors. */

const WAIT_FOR_VIP = 2 * SECOND;

export interface Overview {
  factors: Factor[];
  devices: Device[];
  recoveryCodesLeft: number;
}

export async function overview(
  context: SignedInContext,
): Promise<Outcome<{ overview: Overview; account: Account }>> {
  const account = await readAccount(context);
  const factors = account.factors.map((factor) => factorView(factor, account, context));
  const summary = {
    factors,
    devices: deviceViews(context, account),
    recoveryCodesLeft: account.recoveryHashes.length,
  };
  return refuseIfRevoked(context, account) ?? { ok: true, overview: summary, account };
}

function changeFactor(
  context: SignedInContext,
  factorId: string,
  edit: (factor: StoredFactor, account: Account) => Refusal | undefined,
): Promise<Outcome<{ factor: StoredFactor }>> {
  return changeWhenFresh(context, (account) => {
    const named = requireFactor(factorId, account.factors);
    return named.ok ? (edit(named.factor, account) ?? named) : named;
  });
}

export async function renameFactor(
  context: SignedInContext,
  factorId: string,
  fields: Fields,
): Promise<Outcome> {
  const typed = readLabel(fields.label);
  const outcome = await changeFactor(context, factorId, (factor) => {
    if (!typed.ok || typed.label === undefined) return refuse('invalid_label', { field: 'label', factorId });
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

/** A factor that is suspended, or of an unknown type, does not make up for removing one that works. */
function isLastWayIn(factor: StoredFactor, { factors }: Account): boolean {
  const works = (each: StoredFactor): boolean => canSignIn(each) && !each.suspended;
  const others = factors.filter((other) => other !== factor && countsAsEnrolled(other));
  return countsAsEnrolled(factor) && !others.some((other) => works(other) || !works(factor));
}

/** The factors that `removeFactor` would refuse to remove. */
export async function neededFactorIds(context: SignedInContext, account: Account): Promise<string[]> {
  if (!isRequired(await context.enrollmentPolicy())) return [];
  return account.factors.filter((factor) => isLastWayIn(factor, account)).map(({ id }) => id);
}

export async function removeFactor(context: SignedInContext, factorId: string): Promise<Outcome> {
  const needsOne = isRequired(await context.enrollmentPolicy());
  const outcome = await changeFactor(context, factorId, (factor, account) => {
    if (needsOne && isLastWayIn(factor, account)) return refuse('last_factor', { factorId });
    dropFactors(account, [factor], context);
    return undefined;
  });
  if (!outcome.ok) return outcome;

  await afterRemoval(context, [outcome.factor]);
  // The factor is gone already. A slow VIP finishes without the user waiting for it.
  await withDeadline(WAIT_FOR_VIP, deactivateAtVip(context, outcome.factor)).catch(() => undefined);
  return outcome;
}
