import { MINUTE } from '../../support/time';
import type { Services, UserContext } from '../core/context';
import { decode, encode } from '../core/storage';
import { credentialKey, maxOwnersOf, typesWhere } from '../kinds';
import { claimForEveryone } from '../limits/used-codes';
import { readAccountAt, userKey, type CredentialRef, type StoredFactor } from '../records/account';

/**
 * Says that a user has a credential. It is written before the account is, since a cluster may keep the two on
 * different servers. A claim expires after a minute unless the user's account lists that credential, so a crash
 * between the two writes needs no repair.
 */
interface Claim {
  userKey: string;
  factorId: string;
  at: number;
  /** VIP's directory lists the credential for this user. */
  isManaged?: true;
}

const FORMAT = 1;
const TIME_TO_STORE = MINUTE;

export const OWNERS_PREFIX = 'owners:';

export const ownersKey = (ref: CredentialRef): string => OWNERS_PREFIX + credentialKey(ref);

const decodeOwners = (text: string | null): { claims: Claim[] } =>
  text === null ? { claims: [] } : (decode('enrollments', text, FORMAT) as { claims: Claim[] });

/** The record with other claims. It is deleted once it holds nothing at all. */
function withClaims(text: string | null, claims: Claim[]): string | null {
  const owners = { ...decodeOwners(text), claims };
  return claims.length > 0 || Object.keys(owners).length > 1 ? encode(owners, FORMAT) : null;
}

/** The id of the user who made the claim, if their account lists the credential. */
async function ownerOf(services: Services, claim: Claim): Promise<string | undefined> {
  const { userId, factors } = await readAccountAt(services, claim.userKey);
  return factors.some(({ id }) => id === claim.factorId) ? userId : undefined;
}

const isBeingStored = ({ at }: Claim): boolean => Date.now() - at < TIME_TO_STORE;

async function liveClaims(services: Services, text: string | null): Promise<Claim[]> {
  const live: Claim[] = [];
  for (const claim of decodeOwners(text).claims) {
    if (isBeingStored(claim) || (await ownerOf(services, claim)) !== undefined) live.push(claim);
  }
  return live;
}

/** A number that the carrier gave up is no longer its owner's, unless the help desk is resuming it just now. */
async function withoutGivenUp(services: Services, claims: Claim[]): Promise<Claim[]> {
  const kept: Claim[] = [];
  for (const claim of claims) {
    const { factors } = await readAccountAt(services, claim.userKey);
    const suspended = factors.find(({ id }) => id === claim.factorId)?.suspended;
    if (suspended?.by !== 'carrier' || (claim.at > suspended.at && isBeingStored(claim))) kept.push(claim);
  }
  return kept;
}

const countOthers = (context: UserContext, claims: Claim[]): number =>
  new Set(claims.map((claim) => claim.userKey).filter((key) => key !== userKey(context.userId))).size;

/** How many other users have the credential, or are about to. */
export async function otherOwners(context: UserContext, ref: CredentialRef): Promise<number> {
  return countOthers(context, await liveClaims(context, await context.storage.get(ownersKey(ref))));
}

/** Whether VIP's directory lists the credential for any of our users. */
export async function hasManagedOwner(services: Services, ref: CredentialRef): Promise<boolean> {
  return (await liveClaims(services, await services.storage.get(ownersKey(ref)))).some(
    ({ isManaged }) => isManaged,
  );
}

/**
 * Whether another user may have this factor's credential too, and so could use the same code. VIP's directory can give
 * one credential to several users, whatever `limits.usersPerCredential` says.
 */
export async function mayBeShared(context: UserContext, factor: StoredFactor): Promise<boolean> {
  const { limits, directory } = context.settings;
  if (limits.usersPerCredential > 1) return true;
  const mayBeListed = directory !== undefined || factor.managed !== undefined;
  return mayBeListed && (await otherOwners(context, factor)) > 0;
}

/** `claimForEveryone`, without the write where the user's own rate-limit state knows every used code. */
export const claimIfShared = async (
  context: UserContext,
  factor: StoredFactor,
  codeHashes: readonly string[],
): Promise<boolean> => !(await mayBeShared(context, factor)) || claimForEveryone(context, codeHashes);

/** Whether a user who can prove the credential is refused it, because it has as many owners as it may, or is a directory user's. */
export async function isTaken(context: UserContext, ref: CredentialRef): Promise<boolean> {
  const claims = await liveClaims(context, await context.storage.get(ownersKey(ref)));
  // Enrolling could activate it at VIP, for the company's VPN too.
  if (context.settings.directory && claims.some(({ isManaged }) => isManaged)) return true;
  return isFull(context, ref, claims, { isProven: true });
}

async function isFull(
  context: UserContext,
  ref: CredentialRef,
  claims: Claim[],
  { isProven = false },
): Promise<boolean> {
  const fills = (some: Claim[]): boolean =>
    countOthers(context, some) >= maxOwnersOf(ref, context.settings.limits);
  return fills(claims) && (!isProven || fills(await withoutGivenUp(context, claims)));
}

/** Whether another user has come to hold a number that the carrier gave up, for texts or for calls. */
export async function hasNewHolder(context: UserContext, factor: StoredFactor): Promise<boolean> {
  if (factor.suspended?.by !== 'carrier') return false;
  for (const type of typesWhere((kind) => kind.destination !== undefined)) {
    const ref = { type, credential: factor.credential };
    const claims = await liveClaims(context, await context.storage.get(ownersKey(ref)));
    if (countOthers(context, await withoutGivenUp(context, claims)) > 0) return true;
  }
  return false;
}

export async function ownersOf(services: Services, ref: CredentialRef): Promise<string[]> {
  const { claims } = decodeOwners(await services.storage.get(ownersKey(ref)));
  const owners = await Promise.all(claims.map((claim) => ownerOf(services, claim)));
  return [...new Set(owners.filter((owner) => owner !== undefined))];
}

/**
 * Resolves to `false` if the credential has as many owners as it may. A recycled phone number changes owner only after
 * the new user has verified a code (`isProven`). Who has a managed credential is for VIP's directory to say.
 */
export function claimCredential(
  context: UserContext,
  factor: StoredFactor,
  options: { isProven?: boolean } = {},
): Promise<boolean> {
  return context.storage.update(ownersKey(factor), async (text) => {
    const claims = await liveClaims(context, text);
    if (!factor.managed && (await isFull(context, factor, claims, options))) return [text, false];
    const isManaged = factor.managed && (true as const);
    const claim = { userKey: userKey(context.userId), factorId: factor.id, at: Date.now(), isManaged };
    return [withClaims(text, [...claims.filter(({ factorId }) => factorId !== factor.id), claim]), true];
  });
}

export function releaseCredential(context: UserContext, factor: StoredFactor): Promise<void> {
  return context.storage.update(ownersKey(factor), (text) => {
    const others = decodeOwners(text).claims.filter(({ factorId }) => factorId !== factor.id);
    return Promise.resolve([withClaims(text, others), undefined]);
  });
}
