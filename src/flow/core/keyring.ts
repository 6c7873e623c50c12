import {
  createCipheriv,
  createDecipheriv,
  createHmac,
  createSecretKey,
  randomBytes,
  type KeyObject,
} from 'node:crypto';

/*
 * The keys of the option `encryption`. The first seals, and all open.
 *
 * AES-GCM may be used with random nonces about four billion times for one key, and a busy app could get there. So the
 * app's key encrypts nothing itself. Values are sealed with a key that is derived from it and a random salt. Each
 * process picks its own salt, and a new one after `SEALS_PER_SALT` values. Every value holds its salt.
 */

const SALT_BYTES = 16;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
const HEAD_BYTES = SALT_BYTES + NONCE_BYTES;

export const SEALS_PER_SALT = 2 ** 16;

const MAX_DERIVED_KEYS = 1000;

export interface Sealed {
  /** The id of the key that sealed it. */
  keyId: string;
  /** The salt, the nonce, the ciphertext and the tag, in base64url. */
  data: string;
}

/** A value could not be opened. The message names the key's id, and never the key. */
export class SealError extends Error {}

const derive = (key: Buffer, purpose: string, input: Buffer | string = ''): Buffer =>
  createHmac('sha256', key).update(purpose).update(input).digest();

/** Names a key, and tells nothing about it. */
const idOf = (key: Buffer): string => derive(key, 'id').toString('hex').slice(0, 8);

export class Keyring {
  // A #field, unlike a private one, stays out of console.log and JSON.stringify.
  readonly #keys: Map<string, Buffer>;
  readonly #sealingKey: Buffer;
  /** By the key's id and the salt. Deriving one costs about as much as sealing a value. */
  readonly #derivedKeys = new Map<string, KeyObject>();
  #sealing: { salt: Buffer; key: KeyObject; sealsLeft: number } | undefined;
  readonly sealingKeyId: string;
  /** One for each of `encryption.keys`, even if a key is there twice. */
  readonly keyIds: readonly string[];

  constructor([first, ...others]: readonly [Buffer, ...Buffer[]]) {
    this.#keys = new Map([first, ...others].map((key) => [idOf(key), key]));
    this.#sealingKey = first;
    this.sealingKeyId = idOf(first);
    this.keyIds = [first, ...others].map(idOf);
  }

  /** `place` says where the value belongs. It is not hidden, but the value opens only for the same `place`. */
  seal(plain: Buffer | string, place: string): Sealed {
    if (!this.#sealing?.sealsLeft) {
      const salt = randomBytes(SALT_BYTES);
      const key = this.keyFor(this.sealingKeyId, this.#sealingKey, salt);
      this.#sealing = { salt, key, sealsLeft: SEALS_PER_SALT };
    }
    this.#sealing.sealsLeft -= 1;
    const { salt, key } = this.#sealing;
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv('aes-256-gcm', key, nonce).setAAD(Buffer.from(place));
    const bytes = Buffer.concat([salt, nonce, cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
    return { keyId: this.sealingKeyId, data: bytes.toString('base64url') };
  }

  /** Throws a `SealError` if the key is missing, or the value was changed or belongs to another place. */
  open({ keyId, data }: Sealed, place: string): Buffer {
    const appKey = this.#keys.get(keyId);
    if (!appKey) {
      throw new SealError(
        `it is sealed with the key ${/^[\da-f]{8}$/.test(keyId) ? keyId : 'of an unreadable id'}, and encryption.keys has only ${this.keyIds.join(', ')}. Add that key to the list.`,
      );
    }
    try {
      const bytes = Buffer.from(data, 'base64url');
      // Node's decoder skips stray characters and spare bits, so a changed text could give the same bytes.
      if (bytes.length < HEAD_BYTES + TAG_BYTES || bytes.toString('base64url') !== data)
        throw new RangeError();
      const key = this.keyFor(keyId, appKey, bytes.subarray(0, SALT_BYTES));
      const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(SALT_BYTES, HEAD_BYTES));
      decipher.setAAD(Buffer.from(place)).setAuthTag(bytes.subarray(-TAG_BYTES));
      return Buffer.concat([decipher.update(bytes.subarray(HEAD_BYTES, -TAG_BYTES)), decipher.final()]);
    } catch {
      throw new SealError(`it does not open with the key ${keyId}, so it has been changed or moved.`);
    }
  }

  private keyFor(keyId: string, appKey: Buffer, salt: Buffer): KeyObject {
    const name = keyId + salt.toString('hex');
    const known = this.#derivedKeys.get(name);
    if (known) return known;
    if (this.#derivedKeys.size === MAX_DERIVED_KEYS) this.#derivedKeys.clear();
    const key = createSecretKey(derive(appKey, 'value', salt));
    this.#derivedKeys.set(name, key);
    return key;
  }
}
