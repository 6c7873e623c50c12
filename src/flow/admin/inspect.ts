import { ownersOf } from '../account/credential-owners';
import type { Services, UserContext } from '../core/context';
import { emit } from '../core/events';
import { bestEffort } from '../core/outages';
import { UsersError } from '../core/profiles';
import { maskAllButEnd } from '../core/read-input';
import { isVipError } from '../core/vip-errors';
import type { DirectoryLink } from '../directory/state';
import { syncNow } from '../directory/sync';
import { liveInvitation } from '../invitation/state';
import { factorDetails, factorView, kindOf, KINDS, spellingOf, typesWhere } from '../kinds';
import { knownBrowsers } from '../limits/known-browsers';
import { isClosedToUnknownBrowsers } from '../limits/vip-token-lock';
import { isLockedOut, missesIn, refuseIfThrottled } from '../limits/wrong-code-limits';
import {
  allAccounts,
  hasTemporaryCode,
  readAccount,
  type Account,
  type CredentialRef,
  type StoredFactor,
} from '../records/account';
import { deviceViews } from '../records/devices';
import { readRateLimits, type RateLimitState } from '../records/rate-limit-state';
import { unsavedCodesOf } from '../recovery/code-sets';
import { withoutUnset } from './audit-entry';
import type {
  AdminFactor,
  DirectoryUser,
  InspectedFactor,
  Inspection,
  ListedUser,
  UserExport,
  UserRecord,
} from './public-types';
import { storeTokenFacts } from './refresh';

/* What the help desk can look up. */

export function adminView(factor: StoredFactor, account?: Account, services?: Services): AdminFactor {
  const { suspended, temporary, expiresAt } = factor;
  return {
    ...factorView(factor, account, services),
    ...factorDetails(factor),
    ...(expiresAt !== undefined && { expiresAt: new Date(expiresAt) }),
    ...(suspended &&
      (suspended.by === 'directory'
        ? { suspendedBecause: suspended.cause ?? 'unknown' }
        : { suspendedBy: suspended.by })),
    ...(temporary && hasTemporaryCode(factor) && { temporaryCodeExpiresAt: new Date(temporary.expiresAt) }),
  };
}

export async function listFactors(context: UserContext): Promise<AdminFactor[]> {
  const account = await readAccount(context);
  return account.factors.map((factor) => adminView(factor, account, context));
}

export async function* listUsers(services: Services): AsyncIterable<ListedUser> {
  for await (const account of allAccounts(services)) {
    if (account.factors.length === 0) continue;
    yield { userId: account.userId, factors: account.factors.map((factor) => adminView(factor, account)) };
  }
}

/** Unknown browsers share one count of wrong codes, and each known browser has its own. Reports the worst. */
function lockoutOf(
  { settings: { limits } }: UserContext,
  account: Account,
  rateLimits: RateLimitState,
): Inspection['lockout'] {
  const ids = [undefined, ...knownBrowsers(rateLimits, account).map(({ id }) => id)];
  const waits = ids.flatMap((id) => refuseIfThrottled(rateLimits, limits, id)?.retryAfter ?? []);
  const closed = account.factors
    .map(({ id }) => id)
    .filter((id) => isClosedToUnknownBrowsers(account, rateLimits, id, limits));
  return {
    misses: Math.max(...ids.map((id) => missesIn(rateLimits, id).count)),
    retryAfter: waits.length > 0 ? Math.max(...waits) : undefined,
    lockedOut: ids.some((id) => isLockedOut(rateLimits, limits, id)),
    ...(closed.length > 0 && { closedTokenIds: closed }),
  };
}

export async function readLockout(context: UserContext): Promise<Inspection['lockout']> {
  const [account, rateLimits] = await Promise.all([readAccount(context), readRateLimits(context)]);
  return lockoutOf(context, account, rateLimits);
}

const directoryView = ({
  vipUserId,
  state,
  hasTemporaryCode,
  otherTypes = [],
}: Pick<DirectoryLink, keyof DirectoryLink & keyof DirectoryUser>): DirectoryUser => ({
  vipUserId,
  ...(state && { state }),
  hasTemporaryCode: hasTemporaryCode === true,
  otherTypes,
});

async function userRecord<More>(
  context: UserContext,
  more: (factor: StoredFactor) => More | Promise<More>,
): Promise<UserRecord<AdminFactor & More>> {
  const [account, rateLimits] = await Promise.all([readAccount(context), readRateLimits(context)]);
  const [unsaved, invitation] = [unsavedCodesOf(account), liveInvitation(account)];
  return {
    userId: context.userId,
    ...(account.directory && { directory: directoryView(account.directory) }),
    factors: await Promise.all(
      account.factors.map(async (factor) => ({ ...adminView(factor, account), ...(await more(factor)) })),
    ),
    devices: deviceViews(context, account),
    recoveryCodesLeft: account.recoveryHashes.length,
    ...(unsaved && { unsavedRecoveryCodesLeft: unsaved.count }),
    ...(invitation && { invitationExpiresAt: new Date(invitation.expiresAt) }),
    lockout: lockoutOf(context, account, rateLimits),
  };
}

async function liveState(context: UserContext, factor: StoredFactor): Promise<InspectedFactor['vip']> {
  const credential = kindOf(factor).atVip?.(factor);
  if (!credential) return { error: 'unknown_credential' };
  try {
    const token = await context.client.getTokenInformation({ credential });
    const hasChanged =
      token.state !== factor.seenAtVip?.state || token.expiresAt?.getTime() !== factor.expiresAt;
    if (hasChanged && kindOf(factor).hasCredentialId && !factor.managed)
      await bestEffort(context, storeTokenFacts(context, factor.id, token));
    return { state: token.state, expiresAt: token.expiresAt, networkIntelligence: token.networkIntelligence };
  } catch (error) {
    if (isVipError(error)) return { error: error.code };
    throw error;
  }
}

export async function inspect(context: UserContext): Promise<Inspection> {
  // An agent must be able to see a stolen factor, and stop it, while the app's own database is down.
  const asked = await syncNow(context).catch((error: unknown) => {
    if (error instanceof UsersError) return { vipUserId: undefined, failure: error };
    throw error;
  });
  const record = await userRecord(context, async (factor) => {
    // If VIP has just timed out, the agent should not wait as long again.
    const hasTimedOut = factor.managed && isVipError(asked?.failure, 'timeout');
    const vip = hasTimedOut ? { error: 'timeout' as const } : await liveState(context, factor);
    if (!kindOf(factor).hasCredentialId) return { vip };
    // The account was read before VIP's answer was stored in it.
    const expiresAt = 'expiresAt' in vip ? vip.expiresAt : undefined;
    return { credentialId: factor.credential, ...(expiresAt && { expiresAt }), vip };
  });
  emit(context, 'user_inspected', {});
  if (!asked?.failure) return record;
  const { vipUserId, failure } = asked;
  const directory = record.directory ?? (vipUserId === undefined ? undefined : directoryView({ vipUserId }));
  const error = isVipError(failure) ? failure.code : 'unavailable';
  return directory ? { ...record, directory: { ...directory, error } } : record;
}

export async function exportUser(context: UserContext): Promise<UserExport> {
  const record = await userRecord(context, (factor) => ({ credential: spellingOf(factor) }));
  // The export goes to the user, who is never shown what agents wrote.
  const activity = (await context.activity?.read(context.userId))?.map((event) =>
    withoutUnset({ ...event, note: undefined, checkedOtherwise: undefined }),
  );
  emit(context, 'user_exported', {});
  return { ...record, ...(activity && { activity }) };
}

export async function findOwners(services: Services, written: string): Promise<string[]> {
  const refs = typesWhere((kind) => kind.admin).flatMap((type): CredentialRef[] => {
    const read = KINDS[type].admin?.search?.(written, services.settings.phone);
    return read?.ok ? [{ type, credential: read.credential }] : [];
  });
  const owners = await Promise.all(refs.map((ref) => ownersOf(services, ref)));
  const found = [...new Set(owners.flat())];
  const query = maskAllButEnd(typeof written === 'string' ? written : '');
  emit(services, 'user_searched', { query, owners: [...found] });
  return found;
}
