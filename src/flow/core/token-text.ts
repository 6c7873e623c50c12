import { randomId, seal, unseal } from '../../support/secrets';

/*
 * The text of a challenge token or a confirmation token: 192 random bits, followed by claims such as its user and its
 * purpose. Anybody can write the claims, so they prove nothing. They only say where to look for a hash of the whole text.
 */

const SECRET_BYTES = 24;
const SECRET_LENGTH = (SECRET_BYTES * 4) / 3;

export function packToken(claims: (string | number)[]): string {
  const secret = randomId(SECRET_BYTES);
  return secret + seal(secret, claims);
}

/** Gives no claims for a value that is not shaped like a token. */
export function unpackToken(value: unknown): unknown[] {
  const claims =
    typeof value === 'string' && unseal(value.slice(0, SECRET_LENGTH), value.slice(SECRET_LENGTH));
  return Array.isArray(claims) ? claims : [];
}
