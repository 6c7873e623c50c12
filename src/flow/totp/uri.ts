import { malformed } from '../core/admin-error';
import { ALGORITHM, canonicalSecret, DIGITS, STEP_SECONDS } from './codes';

/* How a secret is written: in base32, or in the `otpauth://` URI that a QR code holds. No error here quotes a secret. */

/** 80 bits, as older sites gave out. */
const MIN_CHARACTERS = 16;
const MAX_CHARACTERS = 208;

/** A longer URI would make a QR code too fine to scan from a screen. */
const MAX_ENCODED_NAME = 240;

const SUPPORTED = new Map([
  ['algorithm', ALGORITHM],
  ['digits', String(DIGITS)],
  ['period', String(STEP_SECONDS)],
]);

/** How databases and spreadsheets write an empty cell. */
const NO_VALUE = ['', 'NULL', '\\N', 'N/A'];

/** These change how an app shows the entry, and not its codes. */
const HARMLESS = ['secret', 'issuer', 'image', 'icon', 'color', 'lock'];

/** As much of the name as fits, percent-encoded. It is cut between whole characters, and an emoji counts as one. */
function encodeName(name: string): string {
  let encoded = '';
  for (const { segment } of new Intl.Segmenter().segment(name.replace(/[\p{Cc}\p{Cs}]+/gu, ' ').trim())) {
    const longer = encoded + encodeURIComponent(segment);
    if (longer.length > MAX_ENCODED_NAME) break;
    encoded = longer;
  }
  return encoded;
}

export function toUri(secret: string, userName: string, appName = ''): string {
  const [user, issuer] = [encodeName(userName), encodeName(appName)];
  // Apps cut the label at its first colon, even an encoded one, and take what comes before it for the issuer.
  const prefix = issuer.replaceAll('%3A', '');
  const label = prefix || user.includes('%3A') ? `${prefix}:${user}` : user;
  const parameters = [['secret', secret], ...(issuer ? [['issuer', issuer]] : []), ...SUPPORTED];
  return `otpauth://totp/${label}?${parameters.map((pair) => pair.join('=')).join('&')}`;
}

/** Says why, if this value of `algorithm`, `digits` or `period` would give other codes than ours. */
export function whyUnsupported(name: string, value: string): string | undefined {
  const supported = SUPPORTED.get(name);
  // "HMAC-SHA1", "6.0" and "30 seconds" are our values too.
  const given = value
    .toUpperCase()
    .replace(/[\s_-]/g, '')
    .replace(/^HMAC|\.0+$|(?<=\d)S(EC(OND)?S?)?$/g, '');
  if (supported === undefined || NO_VALUE.includes(given) || given === supported) return undefined;
  const shown = /^[\w-]{1,12}$/.test(value) ? `${name}=${value}` : `this value of ${name}`;
  return `An authenticator app with ${shown} is not supported, only ${name}=${supported}. This user must enroll again.`;
}

function secretInUri(written: string): string {
  const uri = URL.canParse(written) ? new URL(written) : undefined;
  if (uri?.protocol === 'otpauth-migration:')
    throw malformed(
      "An otpauth-migration:// URI is an app's own backup. Give each secret, or its otpauth:// URI.",
    );
  if (uri?.protocol !== 'otpauth:') throw malformed('The URI must begin with otpauth://totp/.');
  if (uri.host.toLowerCase() !== 'totp') {
    const type = /^[a-z]{1,12}$/i.test(uri.host) ? `The type ${uri.host}` : 'This type';
    throw malformed(`${type} of otpauth:// URI is not supported, only totp.`);
  }
  // A URI that was copied out of a web page may still have "&amp;".
  const parameters = [...new URLSearchParams(uri.search.replaceAll('&amp;', '&'))].map(
    ([name, value]) => [name.toLowerCase(), value] as const,
  );
  for (const [name, value] of parameters) {
    const whyNot = whyUnsupported(name, value);
    if (whyNot) throw malformed(whyNot);
    if (!SUPPORTED.has(name) && !HARMLESS.includes(name)) {
      const parameter = /^\w{1,15}$/.test(name) ? `The parameter ${name}` : 'A parameter';
      throw malformed(
        `${parameter} of this otpauth:// URI is not supported. If it changes no code, take it out.`,
      );
    }
  }
  const [secret, second] = parameters.filter(([name]) => name === 'secret');
  if (!secret || second) throw malformed('An otpauth:// URI must have the parameter secret, once.');
  return secret[1];
}

/**
 * A base64 secret, or a note such as "not enrolled", may happen to hold only characters of base32. A real secret is all
 * in one case, and if it is written in groups, those are of one length.
 */
function looksLikeBase32(text: string): boolean {
  const groups = text.trim().split(/[\s-]+/);
  const size = groups[0]?.length ?? 0;
  const isEven = groups.slice(0, -1).every(({ length }) => length === size);
  return isEven && (text === text.toUpperCase() || text === text.toLowerCase());
}

/** Reads a secret as another program has written it. Throws an `AdminError` that says what is wrong. */
export function readSecret(written: string): string {
  const text = /^[a-z-]+:\/\//i.test(written) ? secretInUri(written) : written;
  const base32 = text.replace(/[\s-]/g, '').toUpperCase();
  const digits = /^([A-Z2-7]*)={0,8}$/.exec(base32)?.[1];
  if (digits === undefined || !looksLikeBase32(text)) {
    throw malformed(
      "An authenticator app's secret is in base32, which has only A to Z and 2 to 7, or in an otpauth:// URI. Convert one that is in hex or base64.",
    );
  }
  if (digits.length < MIN_CHARACTERS || digits.length > MAX_CHARACTERS)
    throw malformed(`An authenticator app's secret has ${MIN_CHARACTERS} to ${MAX_CHARACTERS} characters.`);
  return canonicalSecret(digits);
}
