import { AdminError, orThrow } from '../core/admin-error';
import type { FactorType } from '../core/methods';
import { readLabel } from '../core/read-input';
import type { PhoneOptions } from '../core/settings';
import { KINDS, typesWhere } from '../kinds';
import type { Account, CredentialRef, StoredFactor } from '../records/account';

export function factorIn({ factors }: Account, factorId: string): StoredFactor {
  const factor = factors.find(({ id }) => id === factorId);
  if (factor) return factor;
  throw new AdminError(
    'unknown_factor',
    'The user has no factor with this id. admin.factors(userId) lists them.',
  );
}

/** Such as "token, signer or sms". */
export const inWords = (types: readonly string[]): string => types.join(', ').replace(/, (?=\w+$)/, ' or ');

/** The types that `admin.addFactor` takes. */
export const addableTypes = (): FactorType[] => typesWhere((kind) => kind.admin?.read !== undefined);

export function readCredential(given: unknown, written: unknown, phone: PhoneOptions): CredentialRef {
  const type = addableTypes().find((each) => each === given);
  const credential = type && KINDS[type].admin?.read?.(written, phone);
  if (type && credential) return { type, credential };
  throw new AdminError('malformed_request', `The type must be ${inWords(addableTypes())}.`);
}

export function readNewFactor(
  { type, credential, label }: Partial<Record<'type' | 'credential' | 'label', unknown>>,
  phone: PhoneOptions,
): Pick<StoredFactor, 'type' | 'credential' | 'label'> {
  return { ...readCredential(type, credential, phone), label: orThrow(readLabel(label)).label };
}
