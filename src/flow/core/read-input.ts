import { withAsciiDigits } from '../../support/digits';
import { refuse, type Outcome } from './refusal';

const MAX_LENGTH = 300;
const MAX_LABEL = 64;

/** How much of a request's address is stored. Behind a trusted proxy, it is whatever a header says. */
export const MAX_IP_LENGTH = 64;

/** Text as a person meant it: plain digits and letters, and nothing invisible. Gives '' for any other value. */
export function plainText(value: unknown): string {
  if (typeof value !== 'string' || value.length > MAX_LENGTH) return '';
  return withAsciiDigits(value.normalize('NFKC'))
    .replace(/\p{Default_Ignorable_Code_Point}/gu, '')
    .replace(/[\p{Pd}−ー]/gu, '-')
    .trim();
}

const compact = (value: unknown): string => plainText(value).replace(/[\s-]/g, '').toUpperCase();

const isBlank = (value: unknown): boolean => value === undefined || value === '';

export function readCode(value: unknown, field = 'code'): Outcome<{ code: string }> {
  const code = compact(value);
  return /^\d{6,10}$/.test(code) ? { ok: true, code } : refuse('malformed_code', { field });
}

/** A `code`, and the `nextCode` that a drifted token may need. */
export function readCodes(fields: Record<string, unknown>): Outcome<{ code: string; nextCode?: string }> {
  const first = readCode(fields.code);
  if (!first.ok || isBlank(fields.nextCode)) return first;
  const next = readCode(fields.nextCode, 'nextCode');
  return next.ok ? { ...first, nextCode: next.code } : next;
}

export function readRecoveryCode(value: unknown): Outcome<{ code: string }> {
  // Our codes have no I, L or O, which look like digits.
  const code = compact(value).replace(/[IL]/g, '1').replace(/O/g, '0');
  return /^[A-Z\d]{8,64}$/.test(code)
    ? { ok: true, code }
    : refuse('malformed_recovery_code', { field: 'code' });
}

export function readCredentialId(value: unknown): Outcome<{ credential: string }> {
  const credential = compact(value);
  if (/^[A-Z\d]{4,40}$/.test(credential)) return { ok: true, credential };
  return refuse(credential ? 'credential_refused' : 'malformed_request', { field: 'credentialId' });
}

export function readLabel(value: unknown): Outcome<{ label: string | undefined }> {
  if (value === undefined) return { ok: true, label: undefined };
  if (typeof value !== 'string') return refuse('invalid_label', { field: 'label' });
  const label = value
    .replace(/[\p{Bidi_Control}\p{Cs}]/gu, '')
    .replace(/[\p{Cc}\s]+/gu, (gap) => (gap === '\u3000' ? gap : ' '))
    .trim();
  if (label.length > MAX_LABEL) return refuse('invalid_label', { field: 'label' });
  return { ok: true, label: label || undefined };
}

/** The factor that a request names, or `undefined` if it names none. */
export function readFactor<Found extends { id: string }>(
  value: unknown,
  factors: readonly Found[],
): Outcome<{ factor: Found | undefined }> {
  if (isBlank(value)) return { ok: true, factor: undefined };
  if (typeof value !== 'string') return refuse('malformed_request', { field: 'factor' });
  const factor = factors.find(({ id }) => id === value);
  return factor ? { ok: true, factor } : refuse('unknown_factor');
}

export function requireFactor<Found extends { id: string }>(
  value: unknown,
  factors: readonly Found[],
): Outcome<{ factor: Found }> {
  const read = readFactor(value, factors);
  if (!read.ok) return read;
  return read.factor ? { ok: true, factor: read.factor } : refuse('malformed_request', { field: 'factor' });
}

/** Shows the last four characters of an ID or a number, and never more than half. */
export const maskAllButEnd = (whole: string): string =>
  `•••• ${whole.slice(Math.max(whole.length - 4, Math.ceil(whole.length / 2)))}`;
