import { deviceViews } from '../devices';
import { emit } from '../events';
import { readPhone } from '../input/phone';
import { readCredentialId, readEmail } from '../input/text';
import { knownBrowsers } from '../known-browsers';
import { barrier, isLockedOut, missesIn } from '../miss-limits';
import {
  factorView,
  hasTemporaryCode,
  isDevice,
  readAccount,
  vipCredential,
  type Account,
  type CredentialRef,
  type StoredFactor,
} from '../records/account';
import { openLedger, type Ledger } from '../records/ledger';
import { ownersOf } from '../records/owners';
import type { Scope, Services } from '../services';
import { isClosedToStrangers } from '../token-limits';
import { isVipError } from '../trouble';
import type { AdminFactor, InspectedFactor, Inspection, UserExport, UserRecord } from './types';

/* What the help desk can look up. */

export function adminView(factor: StoredFactor, account?: Account): AdminFactor {
  const { suspended, temporary } = factor;
  return {
    ...factorView(factor, account),
    addedAt: new Date(factor.addedAt),
    ...(suspended && { suspendedBy: suspended.by }),
    ...(temporary && hasTemporaryCode(factor) && { temporaryCodeExpiresAt: new Date(temporary.expiresAt) }),
  };
}

export async function listFactors(scope: Scope): Promise<AdminFactor[]> {
  const account = await readAccount(scope);
  return account.factors.map((factor) => adminView(factor, account));
}

/** The worst of the counts: that of strangers, and each known browser's. */
function lockoutOf({ settings: { limits } }: Scope, account: Account, ledger: Ledger): Inspection['lockout'] {
  const ids = [undefined, ...knownBrowsers(ledger, account).map(({ id }) => id)];
  const waits = ids.flatMap((id) => barrier(ledger, limits, id)?.retryAfter ?? []);
  const closed = account.factors.map(({ id }) => id).filter((id) => isClosedToStrangers(ledger, id, limits));
  return {
    misses: Math.max(...ids.map((id) => missesIn(ledger, id).count)),
    retryAfter: waits.length > 0 ? Math.max(...waits) : undefined,
    lockedOut: ids.some((id) => isLockedOut(ledger, limits, id)),
    ...(closed.length > 0 && { closedTokenIds: closed }),
  };
}

async function userRecord<More>(
  scope: Scope,
  more: (factor: StoredFactor) => More | Promise<More>,
): Promise<UserRecord<AdminFactor & More>> {
  const [account, sheet] = await Promise.all([readAccount(scope), openLedger(scope)]);
  const { ledger } = sheet.records();
  return {
    userId: scope.userId,
    factors: await Promise.all(
      account.factors.map(async (factor) => ({ ...adminView(factor, account), ...(await more(factor)) })),
    ),
    devices: deviceViews(scope, account),
    recoveryCodesLeft: account.recoveryHashes.length,
    lockout: lockoutOf(scope, account, ledger),
  };
}

async function liveState({ client }: Scope, factor: StoredFactor): Promise<InspectedFactor['vip']> {
  try {
    const token = await client.getTokenInformation({ credential: vipCredential(factor) });
    return { state: token.state, expiresAt: token.expiresAt, networkIntelligence: token.networkIntelligence };
  } catch (error) {
    if (isVipError(error)) return { error: error.code };
    throw error;
  }
}

export async function inspect(scope: Scope): Promise<Inspection> {
  const record = await userRecord(scope, async (factor) => ({
    ...(isDevice(factor) && { credentialId: factor.credential }),
    vip: await liveState(scope, factor),
  }));
  emit(scope, 'user_inspected', {});
  return record;
}

export async function exportUser(scope: Scope): Promise<UserExport> {
  const record = await userRecord(scope, ({ credential }) => ({ credential }));
  emit(scope, 'user_exported', {});
  return record;
}

export async function findOwners(services: Services, written: string): Promise<string[]> {
  // A number that is no longer allowed can still have an owner.
  const phone = { defaultCountry: services.settings.phone.defaultCountry };
  const readings = [
    ['token', readCredentialId(written)],
    ['sms', readPhone(written, 'sms', phone)],
    ['voice', readPhone(written, 'voice', phone)],
    ['email', readEmail(written)],
  ] as const;
  const refs = readings.flatMap(([type, read]): CredentialRef[] =>
    read.ok ? [{ type, credential: read.credential }] : [],
  );
  const owners = await Promise.all(refs.map((ref) => ownersOf(services, ref)));
  return [...new Set(owners.flat())];
}
