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

const decodeKey = (publicKey: string): Map<number, unknown> =>
  webAuthn().helpers.isoCBOR.decodeFirst(new Uint8Array(Buffer.from(publicKey, 'base64url')));

const [DER_SEQUENCE, DER_INTEGER] = [0x30, 0x02];
const MAX_ES256_BYTES = 72;

/**
 * An ES256 signature is a short DER sequence of two integers. The library would hand anything else to the ASN.1 parser
 * that it reads certificates with, which a few crafted kilobytes can keep busy for seconds.
 */
export function isSafeToParse(publicKey: string, signature: string): boolean {
  if (ALGORITHMS.get(decodeKey(publicKey).get(ALGORITHM_LABEL)) !== ES256) return true;
  // The library's own decoder, since another might read an odd text differently.
  const bytes = webAuthn().helpers.isoBase64URL.toBuffer(signature);
  const second = 4 + (bytes[3] ?? 0);
  return (
    bytes.length <= MAX_ES256_BYTES &&
    bytes[0] === DER_SEQUENCE &&
    bytes[1] === bytes.length - 2 &&
    bytes[2] === DER_INTEGER &&
    bytes[second] === DER_INTEGER &&
    bytes[second + 1] === bytes.length - second - 2
  );
}

/** Nothing has been signed with a new or imported key yet, so a broken one would show only at the next login. */
export function isSoundKey(publicKey: string): boolean {
  try {
    const key = decodeKey(publicKey);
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
