import { digest } from '../../support/secrets';
import type { EnrollableType, Factor, FactorType } from '../core/public-types';
import type { Account, CredentialRef, StoredFactor } from '../records/account';
import { email } from './email';
import type { FactorKind, Method } from './kind';
import { sms, voice } from './phone';
import { signer } from './signer';
import { token } from './token';
import { unknown } from './unknown';

/** Each kind of factor, by the type that is stored. */
export const KINDS: Record<FactorType, FactorKind> = { token, signer, sms, voice, email };

export const kindOf = ({ type }: { type: string }): FactorKind =>
  Object.hasOwn(KINDS, type) ? KINDS[type as FactorType] : unknown;

export const typesWhere = (test: (kind: FactorKind) => unknown): FactorType[] =>
  (Object.keys(KINDS) as FactorType[]).filter((type) => test(KINDS[type]));

export const selfServiceTypes = (): EnrollableType[] =>
  typesWhere((kind) => kind.enrollment) as EnrollableType[];

/** The method that checks this factor's typed codes. */
export const codeMethodOf = (ref: { type: string }): Method | undefined =>
  kindOf(ref).methods.find((method) => method.check !== undefined);

export const countsAsEnrolled = (ref: { type: string }): boolean => kindOf(ref).countsAsEnrolled;

/** Usable or not: a user who has a factor is never again let in, or let enroll, on the password alone. */
export const isEnrolled = (account: Account): boolean => account.factors.some(countsAsEnrolled);

export const canSignIn = (ref: { type: string }): boolean =>
  kindOf(ref).methods.some(({ signsIn }) => signsIn);

/** The factors that a login offers, the preferred one first. */
export function loginFactors({ factors, preferredId }: Account): StoredFactor[] {
  const rank = (factor: StoredFactor): number => (factor.id === preferredId ? 0 : 1);
  return factors.filter(canSignIn).sort((a, b) => rank(a) - rank(b));
}

/** Equal for two references to one credential, and safe in a store's key. */
export const credentialKey = (ref: CredentialRef): string => digest(...kindOf(ref).identity(ref));

/** The store's group that counts the sends to this number or address. */
export const destinationOf = (ref: CredentialRef): string =>
  `to:${digest(kindOf(ref).destination?.(ref) ?? kindOf(ref).identity(ref)[1])}`;

/** What users and apps see of a factor. */
export function factorView(factor: StoredFactor, account?: Account): Factor {
  const hint = kindOf(factor).hint(factor);
  return {
    id: factor.id,
    type: factor.type,
    label: factor.label ?? hint,
    hint,
    ...(factor.id === account?.preferredId && { preferred: true }),
    ...(factor.suspended && { suspended: true }),
  };
}

export const factorEventFields = (factor: StoredFactor): { factorId: string; factor: Factor } => ({
  factorId: factor.id,
  factor: factorView(factor),
});
