import { readPhone } from '../input/phone';
import { readCredentialId, readLabel } from '../input/text';
import type { Account, StoredFactor } from '../records/account';
import type { Outcome, Reason } from '../refusal';
import type { PhoneOptions } from '../settings';
import { AdminError } from './admin-error';

/** What a refusal means to whoever calls `vip.admin`. */
const EXPLANATIONS: Partial<Record<Reason, string>> = {
  malformed_code: 'A code is 6 to 10 digits, as a string.',
  invalid_label: 'A label is a text of at most 64 characters.',
  invalid_phone:
    'The phone number is not valid, or its country is unknown. Start it with + and the country code, or set phone.defaultCountry.',
  phone_not_allowed: 'The phone number is premium-rate, shared-cost or outside phone.countries.',
  credential_refused:
    'The credential belongs to another user. Remove it there, or raise limits.usersPerCredential.',
  already_enrolled: 'The user has this credential already, as another type of factor.',
  too_many_factors: 'A user has at most 5 tokens and 10 factors. Remove one first.',
};

export function orThrow<Yes>(outcome: Outcome<Yes>): Yes {
  if (outcome.ok) return outcome;
  throw new AdminError(outcome.error, EXPLANATIONS[outcome.reason] ?? `Refused: ${outcome.reason}.`);
}

export function factorIn({ factors }: Account, factorId: string): StoredFactor {
  const factor = factors.find(({ id }) => id === factorId);
  if (factor) return factor;
  throw new AdminError(
    'unknown_factor',
    'The user has no factor with this id. admin.factors(userId) lists them.',
  );
}

export function readNewFactor(
  { type, credential, label }: Partial<Record<'type' | 'credential' | 'label', unknown>>,
  phone: PhoneOptions,
): Pick<StoredFactor, 'type' | 'credential' | 'label'> {
  const named = { label: orThrow(readLabel(label)).label };
  if (type === 'sms' || type === 'voice') {
    return { type, credential: orThrow(readPhone(credential, type, phone)).credential, ...named };
  }
  if (type !== 'token' && type !== 'signer') {
    throw new AdminError('malformed_request', 'The type must be token, signer, sms or voice.');
  }
  const id = readCredentialId(credential);
  if (!id.ok)
    throw new AdminError('malformed_request', 'A credential ID is 4 to 40 letters and digits, as a string.');
  return { type, credential: id.credential, ...named };
}
