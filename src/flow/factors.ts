import { SECOND, withDeadline } from '../support/time';
import { deviceViews } from './devices';
import { emit } from './events';
import { changeWhenFresh, refuseIfRevoked } from './freshness';
import { afterRemoval, deactivateAtVip, dropFactors } from './holdings';
import { readLabel, requireFactor } from './input/text';
import {
  about,
  factorView,
  isLoginFactor,
  readAccount,
  type Account,
  type StoredFactor,
} from './records/account';
import { refuse, type Outcome, type Refusal } from './refusal';
import type { Fields, SignedInVisit } from './services';
import { isRequired } from './settings';
import type { Device, Factor } from './views';

/* What signed-in users do with their own factors. */

const WAIT_FOR_VIP = 2 * SECOND;

export interface Overview {
  factors: Factor[];
  devices: Device[];
  recoveryCodesLeft: number;
}

export async function overview(
  visit: SignedInVisit,
): Promise<Outcome<{ overview: Overview; account: Account }>> {
  const account = await readAccount(visit);
  const factors = account.factors.map((factor) => factorView(factor, account));
  const summary = {
    factors,
    devices: deviceViews(visit, account),
    recoveryCodesLeft: account.recoveryHashes.length,
  };
  return refuseIfRevoked(visit, account) ?? { ok: true, overview: summary, account };
}

function changeFactor(
  visit: SignedInVisit,
  factorId: string,
  edit: (factor: StoredFactor, account: Account) => Refusal | undefined,
): Promise<Outcome<{ factor: StoredFactor }>> {
  return changeWhenFresh(visit, (account) => {
    const named = requireFactor(factorId, account.factors);
    return named.ok ? (edit(named.factor, account) ?? named) : named;
  });
}

export async function renameFactor(visit: SignedInVisit, factorId: string, fields: Fields): Promise<Outcome> {
  const typed = readLabel(fields.label);
  const outcome = await changeFactor(visit, factorId, (factor) => {
    if (!typed.ok || typed.label === undefined) return refuse('invalid_label', { field: 'label', factorId });
    factor.label = typed.label;
    return undefined;
  });
  if (outcome.ok) emit(visit, 'factor_renamed', about(outcome.factor));
  return outcome;
}

export async function preferFactor(visit: SignedInVisit, factorId: string): Promise<Outcome> {
  const outcome = await changeFactor(visit, factorId, (factor, account) => {
    if (!isLoginFactor(factor)) return refuse('wrong_factor_type', { factorId });
    account.preferredId = factorId;
    return undefined;
  });
  if (outcome.ok) emit(visit, 'factor_preferred', about(outcome.factor));
  return outcome;
}

/** A suspended factor is no way in, so it does not make up for removing one that works. */
function isLastWayIn(factor: StoredFactor, { factors }: Account): boolean {
  const others = factors.filter((other) => other !== factor && isLoginFactor(other));
  return isLoginFactor(factor) && !others.some(({ suspended }) => !suspended || factor.suspended);
}

export async function removeFactor(visit: SignedInVisit, factorId: string): Promise<Outcome> {
  const needsOne = isRequired(await visit.policy());
  const outcome = await changeFactor(visit, factorId, (factor, account) => {
    if (needsOne && isLastWayIn(factor, account)) return refuse('last_factor', { factorId });
    dropFactors(account, [factor], visit);
    return undefined;
  });
  if (!outcome.ok) return outcome;

  await afterRemoval(visit, [outcome.factor]);
  // The factor is gone already. A slow VIP finishes without the user waiting for it.
  await withDeadline(WAIT_FOR_VIP, deactivateAtVip(visit, outcome.factor)).catch(() => undefined);
  return outcome;
}
