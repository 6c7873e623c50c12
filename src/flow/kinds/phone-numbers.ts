import type * as PhoneLibrary from 'libphonenumber-js/max';
import { AdminError, orThrow } from '../core/admin-error';
import { plainText } from '../core/read-input';
import { refuse, type Outcome } from '../core/refusal';
import type { PhoneOptions } from '../core/settings';

const EXTENSION = /(?:[\s,;]*(?:extension|ext\.?=?|x|#)[\s:]*|(?=,))([\d*#.,]{1,20})$/i;

/** Many countries' national numbers have ten digits or fewer, and could be misread as foreign ones. */
const MIN_DIGITS_WITHOUT_PLUS = 11;

/** A message or a call to these costs far more than one to a phone. */
const BARRED_TYPES = new Set<unknown>(['PREMIUM_RATE', 'SHARED_COST', 'PERSONAL_NUMBER', 'PAGER']);

/** Mexico dropped these prefixes in 2019, and people still write them. */
const OLD_MEXICAN_PREFIX = /^\+52(?:1|01|04[45])(?=\d{10}$)/;

let loaded: typeof PhoneLibrary | undefined;

// Only the large metadata can tell a premium-rate number, and only enrollment needs it.
const library = (): typeof PhoneLibrary =>
  (loaded ??= require('libphonenumber-js/max') as typeof PhoneLibrary);

export const isCountry = (code: string): boolean => library().isSupportedCountry(code);

function parse(text: string, country?: string): PhoneLibrary.PhoneNumber | undefined {
  const defaultCountry = country as PhoneLibrary.CountryCode | undefined;
  const number = library().parsePhoneNumberFromString(text, { defaultCountry, extract: false });
  if (number && !number.ext && OLD_MEXICAN_PREFIX.test(number.number))
    return parse(number.number.replace(OLD_MEXICAN_PREFIX, '+52'));
  return number?.isValid() && !number.ext ? number : undefined;
}

/** Reads a number that has its country code but no plus: VIP's own bare digits, or the code as a group of its own. */
function parseWithoutPlus(written: string): PhoneLibrary.PhoneNumber | undefined {
  if (written.replace(/\D/g, '').length < MIN_DIGITS_WITHOUT_PLUS) return undefined;
  const number = parse(`+${written}`);
  const firstGroup = /^\d*/.exec(written)?.[0];
  return firstGroup === written || firstGroup === number?.countryCallingCode ? number : undefined;
}

/** Reads a number as people write it, and gives it as VIP does: digits, then any extension after an `x`. */
export function readPhone(
  value: unknown,
  type: 'sms' | 'voice',
  { defaultCountry, countries }: PhoneOptions,
): Outcome<{ credential: string }> {
  const read = readAnyPhone(value, type, defaultCountry);
  if (!read.ok) return read;
  const { number, credential } = read;
  // A number of no country is a satellite or an international service.
  const isAllowedCountry = number.country !== undefined && (countries?.includes(number.country) ?? true);
  return isAllowedCountry && !BARRED_TYPES.has(number.getType())
    ? { ok: true, credential }
    : refuse('phone_not_allowed', { field: 'phone' });
}

/** Like `readPhone`, but it also takes a number that may not be enrolled. */
export function readAnyPhone(
  value: unknown,
  type: 'sms' | 'voice',
  defaultCountry: string | undefined,
): Outcome<{ credential: string; number: PhoneLibrary.PhoneNumber }> {
  const text = plainText(value).replace(/^tel:/i, '').replace(/^\(\+/, '+(');
  const extension = EXTENSION.exec(text);
  const written = text.slice(0, extension?.index).trim();
  const number =
    parse(written, defaultCountry) ??
    (written.startsWith('00') ? parse(`+${written.slice(2)}`) : undefined) ??
    parseWithoutPlus(written);
  if (!number || (extension && type === 'sms')) return refuse('invalid_phone', { field: 'phone' });
  return {
    ok: true,
    number,
    credential: number.number.slice(1) + (extension ? `x${extension[1] ?? ''}` : ''),
  };
}

/** A number to show beside the field, written as the app's users would write it. */
export function examplePhone({ defaultCountry, countries }: PhoneOptions): string {
  const country = (defaultCountry ?? countries?.[0] ?? 'US') as PhoneLibrary.CountryCode;
  const examples = require('libphonenumber-js/mobile/examples') as PhoneLibrary.Examples;
  const number = library().getExampleNumber(country, examples);
  return (defaultCountry ? number?.formatNational() : number?.formatInternational()) ?? '';
}

/**
 * Reads a number from an agent or a file, which nobody proves by a code. A spreadsheet drops a leading + or 0, so
 * bare digits may be a number of the default country or of another. One that can be both is refused.
 */
export function readUnprovenPhone(written: unknown, type: 'sms' | 'voice', phone: PhoneOptions): string {
  const { credential } = orThrow(readPhone(written, type, phone));
  const [digits] = /^[1-9]\d{10,14}(?!\d)/.exec(plainText(written).replace(/[\s.()-]/g, '')) ?? [];
  if (!digits || phone.defaultCountry === undefined) return credential;
  const foreign = readPhone(`+${digits}`, type, phone);
  if (!foreign.ok || credential.startsWith(foreign.credential)) return credential;
  throw new AdminError(
    'invalid_phone',
    'The phone number is valid in two countries. Start it with + and the country code.',
  );
}

export const withoutExtension = (number: string): string => number.replace(/x.*/, '');
