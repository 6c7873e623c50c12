import { readPhone } from '../kinds/phone-numbers';
import { plainText, readCredentialId, readLabel } from '../core/read-input';
import type { Account, CredentialRef, StoredFactor } from '../records/account';
import type { Outcome, RefusalReason } from '../core/refusal';
import type { PhoneOptions } from '../core/settings';
import { AdminError } from '../core/admin-error';

/** What a refusal means to whoever calls `vip.admin`. */
const EXPLANATIONS: Partial<Record<RefusalReason, string>> = {
  malformed_code: 'A code is 6 to 10 digits, as a string.',
  invalid_label: 'A label is a text of at most 64 characters.',
  invalid_phone:
    'The phone number is not valid, or its country is unknown. Start it with + and the country code, or set phone.defaultCountry.',
  invalid_email: 'The e-mail address is not valid.',
  phone_not_allowed: 'The phone number is premium-rate, shared-cost or outside phone.countries.',
  credential_refused:
    'The credential belongs to another user. Remove it there, or raise limits.usersPerCredential.',
  already_enrolled: 'The user has this credential already, as another type of factor.',
  too_many_factors: 'A user has at most 5 tokens and 10 factors. Remove one first.',
};

export const explain = (reason: RefusalReason): string => EXPLANATIONS[reason] ?? `Refused: ${reason}.`;

export function orThrow<Yes>(outcome: Outcome<Yes>): Yes {
  if (outcome.ok) return outcome;
  throw new AdminError(outcome.error, explain(outcome.reason));
}

export function factorIn({ factors }: Account, factorId: string): StoredFactor {
  const factor = factors.find(({ id }) => id === factorId);
  if (factor) return factor;
  throw new AdminError(
    'unknown_factor',
    'The user has no factor with this id. admin.factors(userId) lists them.',
  );
}

/** A spreadsheet drops a leading + or 0, so bare digits may be a number of the default country or of another. */
function isAmbiguous(written: unknown, { type, credential }: CredentialRef, phone: PhoneOptions): boolean {
  const [digits] = /^[1-9]\d{10,14}(?!\d)/.exec(plainText(written).replace(/[\s.()-]/g, '')) ?? [];
  if (digits === undefined || phone.defaultCountry === undefined || credential.startsWith(digits))
    return false;
  return readPhone(`+${digits}`, type === 'sms' ? type : 'voice', phone).ok;
}

/** Nobody proves these numbers by a code, so one that can be read in two ways is refused. */
export function readNumber(written: unknown, type: 'sms' | 'voice', phone: PhoneOptions): string {
  const { credential } = orThrow(readPhone(written, type, phone));
  if (!isAmbiguous(written, { type, credential }, phone)) return credential;
  throw new AdminError(
    'invalid_phone',
    'The phone number is valid in two countries. Start it with + and the country code.',
  );
}

export function readCredential(type: unknown, written: unknown, phone: PhoneOptions): CredentialRef {
  if (type === 'sms' || type === 'voice') {
    return { type, credential: readNumber(written, type, phone) };
  }
  if (type !== 'token' && type !== 'signer') {
    throw new AdminError('malformed_request', 'The type must be token, signer, sms or voice.');
  }
  const id = readCredentialId(written);
  if (id.ok) return { type, credential: id.credential };
  throw new AdminError('malformed_request', 'A credential ID is a text of 4 to 40 letters and digits.');
}

export function readNewFactor(
  { type, credential, label }: Partial<Record<'type' | 'credential' | 'label', unknown>>,
  phone: PhoneOptions,
): Pick<StoredFactor, 'type' | 'credential' | 'label'> {
  return { ...readCredential(type, credential, phone), label: orThrow(readLabel(label)).label };
}
