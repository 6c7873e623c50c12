import { lazy } from '../../support/lazy';
import { digest } from '../../support/secrets';
import { DAY } from '../../support/time';
import type { Services } from '../core/context';
import type { EnrollableType, Factor, FactorType, MethodName } from '../core/public-types';
import { maskAllButEnd } from '../core/read-input';
import type { Limits } from '../core/settings';
import type * as Passkey from '../passkey';
import { isTurnedOff, type Account, type CredentialRef, type StoredFactor } from '../records/account';
import { email } from './email';
import type { FactorKind, Method, PhoneMethod, Signature } from './kind';
import { sms, voice } from './phone';
import { signer } from './signer';
import { token } from './token';
import { unknown } from './unknown';

const passkeyCode = lazy(() => require('../passkey') as typeof Passkey);

/**
 * A key on the user's device or security key, which signs only for this site. VIP knows nothing of it.
 * Only this much is loaded in an app that has passkeys off.
 */
const passkey: FactorKind = {
  identity: ({ type, credential }) => [type, credential],
  hint: ({ credential }) => maskAllButEnd(credential),
  spelling: (ref) => ref.passkey?.id ?? ref.credential,
  countsAsEnrolled: true,
  isOfferedFirst: true,
  maxOwners: 1,
  methods: [
    {
      name: 'passkey',
      signsIn: true,
      offer: () => ({}),
      get signature() {
        return passkeyCode().authenticate;
      },
    },
  ],
  get registration() {
    return passkeyCode().register;
  },
  admin: { fromRow: (row) => passkeyCode().fromRow(row), toRow: (ref) => passkeyCode().toRow(ref) },
};

/** Each kind of factor, by the type that is stored. */
export const KINDS: Record<FactorType, FactorKind> = { token, signer, sms, voice, email, passkey };

export const kindOf = (ref: { type: string }): FactorKind =>
  Object.hasOwn(KINDS, ref.type) && !isTurnedOff(ref) ? KINDS[ref.type as FactorType] : unknown;

export const typesWhere = (test: (kind: FactorKind) => unknown): FactorType[] =>
  (Object.keys(KINDS) as FactorType[]).filter((type) => test(KINDS[type]));

export const selfServiceTypes = (): EnrollableType[] =>
  typesWhere((kind) => kind.enrollment ?? 'registration' in kind) as EnrollableType[];

/** The method that checks this factor's typed codes. */
export const codeMethodOf = (ref: { type: string }): Method | undefined =>
  kindOf(ref).methods.find((method) => method.check !== undefined);

export const phoneMethodOf = (ref: { type: string }): PhoneMethod | undefined =>
  kindOf(ref).methods.find((method): method is PhoneMethod => method.onPhone !== undefined);

export const canPush = ({ settings }: Services, factor: StoredFactor): boolean =>
  phoneMethodOf(factor)?.worksFor?.(factor, settings) ?? false;

/** Unlike `canAskPhone`, it is true of a token that VIP has told us nothing about yet. */
export const mayTakePush = ({ settings }: Services, factor: StoredFactor): boolean =>
  settings.push !== undefined && phoneMethodOf(factor) !== undefined && factor.pushLookup?.canPush !== false;

export const signatureOf = (ref: { type: string }): Signature | undefined =>
  kindOf(ref).methods.find((method) => method.signature)?.signature;

export function signatureNamed(name: MethodName): Signature {
  const methods = Object.values(KINDS).flatMap((kind) => kind.methods);
  const signature = methods.find((method) => method.name === name)?.signature;
  if (!signature) throw new TypeError(`The method ${name} takes no signature.`);
  return signature;
}

/** The whole credential, for the app. */
export const spellingOf = (ref: CredentialRef): string => kindOf(ref).spelling?.(ref) ?? ref.credential;

export const maxOwnersOf = (ref: CredentialRef, { usersPerCredential }: Limits): number =>
  kindOf(ref).maxOwners ?? usersPerCredential;

export const countsAsEnrolled = (ref: { type: string }): boolean => kindOf(ref).countsAsEnrolled;

/** Usable or not: a user who has a factor is never again let in, or let enroll, on the password alone. */
export const isEnrolled = (account: Account): boolean => account.factors.some(countsAsEnrolled);

export const canSignIn = (ref: { type: string }): boolean =>
  kindOf(ref).methods.some(({ signsIn }) => signsIn);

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
    ...(services && canPush(services, factor) && { canPush: true }),
    ...expiryNotice(factor),
  };
}

export const factorEventFields = (factor: StoredFactor): { factorId: string; factor: Factor } => ({
  factorId: factor.id,
  factor: factorView(factor),
});
