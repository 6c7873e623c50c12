import { createPublicKey, type JsonWebKey } from 'node:crypto';
import { webAuthn } from './library';

/* A passkey's public key is a COSE key (RFC 9052): a map whose labels are numbers. */

const ALGORITHM_LABEL = 3;
const MIN_RSA_BITS = 2048;

interface Algorithm {
  /** The labels of the key type and the curve, with the values that they must have. */
  fixed: [label: number, value: number][];
  toJwk(part: (label: number) => string): JsonWebKey;
}

const ES256: Algorithm = {
  fixed: [
    [1, 2],
    [-1, 1],
  ],
  toJwk: (part) => ({ kty: 'EC', crv: 'P-256', x: part(-2), y: part(-3) }),
};
const EdDSA: Algorithm = {
  fixed: [
    [1, 1],
    [-1, 6],
  ],
  toJwk: (part) => ({ kty: 'OKP', crv: 'Ed25519', x: part(-2) }),
};
const RS256: Algorithm = { fixed: [[1, 3]], toJwk: (part) => ({ kty: 'RSA', n: part(-1), e: part(-2) }) };

const ALGORITHMS = new Map<unknown, Algorithm>([
  [-7, ES256],
  [-8, EdDSA],
  [-257, RS256],
]);

/** COSE's numbers for the algorithms that we ask for and accept, the preferred one first. */
export const ALGORITHM_IDS = [...ALGORITHMS.keys()] as number[];

/** Nothing has been signed with a new or imported key yet, so a broken one would show only at the next login. */
export function isSoundKey(publicKey: string): boolean {
  try {
    const bytes = new Uint8Array(Buffer.from(publicKey, 'base64url'));
    const key = webAuthn().helpers.isoCBOR.decodeFirst<Map<number, unknown>>(bytes);
    const algorithm = ALGORITHMS.get(key.get(ALGORITHM_LABEL));
    if (!algorithm?.fixed.every(([label, value]) => key.get(label) === value)) return false;
    const jwk = algorithm.toJwk((label) => {
      const part = key.get(label);
      return part instanceof Uint8Array ? Buffer.from(part).toString('base64url') : '';
    });
    const details = createPublicKey({ key: jwk, format: 'jwk' }).asymmetricKeyDetails;
    return (details?.modulusLength ?? MIN_RSA_BITS) >= MIN_RSA_BITS;
  } catch {
    return false;
  }
}
