import { digest } from '../../support/secrets';
import { DAY } from '../../support/time';
import type { Services } from '../core/context';
import { isEnrollable, methodsOfType, signsIn, type FactorType, type PolicyMethod } from '../core/methods';
import type { Factor, FactorSummary } from '../core/public-types';
import type { Limits } from '../core/settings';
import { passkey } from '../passkey/kind';
import { canPush } from '../push/state';
import { isTurnedOff, type Account, type CredentialRef, type StoredFactor } from '../records/account';
import { totp } from '../totp/kind';
import { email } from './email';
import type { CodeMethod, FactorKind } from './kind';
import { sms, voice } from './phone';
import { signer } from './signer';
import { token } from './token';

/**
 * Stands in for a type that only a later release knows, or that is in `settings.typesTurnedOff`. Such a factor is never
 * offered.
 */
const unknown: FactorKind = { identity: ({ type, credential }) => [type, credential], hint: () => '••••' };

/** Each kind of factor, by the type that is stored. A kind with a folder of its own is defined there. */
export const KINDS: Record<FactorType, FactorKind> = { token, totp, signer, sms, voice, email, passkey };

export const kindOf = (ref: { type: string }): FactorKind =>
  Object.hasOwn(KINDS, ref.type) && !isTurnedOff(ref) ? KINDS[ref.type as FactorType] : unknown;

export const typesWhere = (test: (kind: FactorKind) => unknown): FactorType[] =>
  (Object.keys(KINDS) as FactorType[]).filter((type) => test(KINDS[type]));

export const ENROLLABLE_TYPES = Object.keys(KINDS).filter(isEnrollable);

export const codeMethodOf = (ref: { type: string }): CodeMethod | undefined => kindOf(ref).code;

/** The methods of a factor's type. A factor of an unknown type has none. */
export const methodsOf = (ref: { type: string }): PolicyMethod[] =>
  kindOf(ref) === unknown ? [] : methodsOfType(ref.type);

/** Not true of a stored passkey while the option `passkeys` is off. */
export const isPasskey = (ref: { type: string }): boolean => kindOf(ref) === passkey;

/** The whole credential, for the app. */
export const spellingOf = (ref: CredentialRef): string => kindOf(ref).spelling?.(ref) ?? ref.credential;

export const maxOwnersOf = (ref: CredentialRef, { usersPerCredential }: Limits): number =>
  kindOf(ref).maxOwners ?? usersPerCredential;

export const canSignIn = (ref: { type: string }): boolean => methodsOf(ref).some(signsIn);

/** A factor of an unknown type counts too, so that the password alone is not enough for its user. */
export const countsAsEnrolled = (ref: { type: string }): boolean => canSignIn(ref) || kindOf(ref) === unknown;

/** Usable or not: a user who has a factor is never again let in, or let enroll, on the password alone. */
export const isEnrolled = ({ factors, directory }: Account): boolean =>
  // VIP unbinds credentials and deletes users by itself, so having had a factor there counts too.
  factors.some(countsAsEnrolled) || directory?.wasEnrolled === true;

/** The factors that a login offers, the preferred one first. */
export function loginFactors({ factors, preferredId }: Account): StoredFactor[] {
  const rank = (factor: StoredFactor): number =>
    factor.id === preferredId ? 0 : kindOf(factor).isOfferedFirst ? 1 : 2;
  return factors.filter(canSignIn).sort((a, b) => rank(a) - rank(b));
}

/** Equal for two references to one credential, and safe in a store's key. */
export const credentialKey = (ref: CredentialRef): string => digest(...kindOf(ref).identity(ref));

/** The store's group that counts the sends to this number or address. */
export const destinationOf = (ref: CredentialRef): string =>
  `to:${digest(kindOf(ref).destination?.(ref) ?? kindOf(ref).identity(ref)[1])}`;

/** The user's factors that reach the same device as `ref`, such as SMS and voice on one phone number. */
export const onSameDevice = ({ factors }: Account, ref: CredentialRef): StoredFactor[] =>
  factors.filter((factor) => destinationOf(factor) === destinationOf(ref));

const EXPIRY_NOTICE = 30 * DAY;

function expiryNotice({ expiresAt = 0 }: StoredFactor): Pick<Factor, 'expiresSoonAt'> {
  const left = expiresAt - Date.now();
  return left > 0 && left < EXPIRY_NOTICE ? { expiresSoonAt: new Date(expiresAt) } : {};
}

/** What users and apps see of a factor. */
export function factorView(factor: StoredFactor, account?: Account, services?: Services): Factor {
  const hint = kindOf(factor).hint(factor);
  return {
    id: factor.id,
    type: factor.type,
    label: factor.label ?? hint,
    hint,
    ...(factor.id === account?.preferredId && { preferred: true }),
    ...(factor.suspended && { suspended: true }),
    ...(factor.managed && { managed: true }),
    ...(services && canPush(services, factor) && { canPush: true }),
    ...expiryNotice(factor),
  };
}

/** What a signed-in user and the help desk see beside `factorView`. Somebody who has only the password does not. */
export function factorDetails({
  addedAt,
  lastUsedAt,
  passkey,
}: StoredFactor): Pick<Factor, 'lastUsedAt' | 'synced'> & { addedAt: Date } {
  return {
    addedAt: new Date(addedAt),
    ...(lastUsedAt !== undefined && { lastUsedAt: new Date(lastUsedAt) }),
    ...(passkey && { synced: passkey.synced }),
  };
}

export const summaryOf = ({ id, type, label, hint }: FactorSummary): FactorSummary => ({
  id,
  type,
  label,
  hint,
});

export const factorEventFields = (factor: StoredFactor): { factorId: string; factor: Factor } => ({
  factorId: factor.id,
  factor: factorView(factor),
});
