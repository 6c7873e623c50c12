import { createCipheriv, createDecipheriv, hash, randomBytes, randomInt, timingSafeEqual } from 'node:crypto';

const IV_BYTES = 12;
const TAG_BYTES = 16;

/** 128 random bits unless told otherwise, safe in a URL, a cookie and a store key. */
export const randomId = (bytes = 16): string => randomBytes(bytes).toString('base64url');

/** Six random digits. */
export const randomCode = (): string => String(randomInt(1_000_000)).padStart(6, '0');

/** Crockford's base 32, which has no I, L, O or U, so that a code can be read aloud and copied by hand. */
const READABLE = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';

/** Groups of four random characters, joined by dashes. Each group carries 20 bits. */
export function readableCode(groups: number): string {
  const group = (): string =>
    Array.from({ length: 4 }, () => READABLE.charAt(randomInt(READABLE.length))).join('');
  return Array.from({ length: groups }, group).join('-');
}

// JSON keeps the parts apart, and keeps texts apart that UTF-8 would merge (lone surrogates).
const sha256 = (parts: unknown[]): Buffer => hash('sha256', JSON.stringify(parts), 'buffer');

/** A hash of the parts: 32 characters, safe in a URL, a cookie and a store key. */
export const digest = (...parts: unknown[]): string =>
  hash('sha256', JSON.stringify(parts), 'base64url').slice(0, 32);

/** Compares in constant time. */
export const isSameSecret = (a: string, b: string): boolean => timingSafeEqual(sha256([a]), sha256([b]));

/** Encrypts a JSON value for the holder of `secret`, which must be random. */
export function seal(secret: string, value: unknown): string {
  const iv = randomBytes(IV_BYTES);
  const cipher = createCipheriv('aes-256-gcm', sha256(['seal', secret]), iv);
  const text = Buffer.concat([cipher.update(JSON.stringify(value)), cipher.final()]);
  return Buffer.concat([iv, cipher.getAuthTag(), text]).toString('base64url');
}

/** Gives `undefined` if `secret` is not the one that sealed it. */
export function unseal(secret: string, sealed: string): unknown {
  const bytes = Buffer.from(sealed, 'base64url');
  try {
    const decipher = createDecipheriv('aes-256-gcm', sha256(['seal', secret]), bytes.subarray(0, IV_BYTES));
    decipher.setAuthTag(bytes.subarray(IV_BYTES, IV_BYTES + TAG_BYTES));
    const text = Buffer.concat([decipher.update(bytes.subarray(IV_BYTES + TAG_BYTES)), decipher.final()]);
    return JSON.parse(text.toString());
  } catch {
    return undefined;
  }
}
