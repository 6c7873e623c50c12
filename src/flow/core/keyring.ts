import { createCipheriv, createDecipheriv, createHmac, randomBytes } from 'node:crypto';

/*
 * The keys of the option `encryption`. The first seals, and all open.
 *
 * AES-GCM may be used with random nonces about four billion times for one key, and a busy app could get there. So the
 * app's key encrypts nothing itself. Each value gets a key of its own, derived from the app's key and a random salt.
 */

const SALT_BYTES = 16;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
const HEAD_BYTES = SALT_BYTES + NONCE_BYTES;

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
  readonly sealingKeyId: string;

  constructor([first, ...others]: readonly [Buffer, ...Buffer[]]) {
    this.#keys = new Map([first, ...others].map((key) => [idOf(key), key]));
    this.#sealingKey = first;
    this.sealingKeyId = idOf(first);
  }

  get keyIds(): string[] {
    return [...this.#keys.keys()];
  }

  /** `place` says where the value belongs. It is not hidden, but the value opens only for the same `place`. */
  seal(plain: Buffer | string, place: string): Sealed {
    const head = randomBytes(HEAD_BYTES);
    const key = derive(this.#sealingKey, 'value', head.subarray(0, SALT_BYTES));
    const cipher = createCipheriv('aes-256-gcm', key, head.subarray(SALT_BYTES)).setAAD(Buffer.from(place));
    const bytes = Buffer.concat([head, cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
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
      const key = derive(appKey, 'value', bytes.subarray(0, SALT_BYTES));
      const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(SALT_BYTES, HEAD_BYTES));
      decipher.setAAD(Buffer.from(place)).setAuthTag(bytes.subarray(-TAG_BYTES));
      return Buffer.concat([decipher.update(bytes.subarray(HEAD_BYTES, -TAG_BYTES)), decipher.final()]);
    } catch {
      throw new SealError(`it does not open with the key ${keyId}, so it has been changed or moved.`);
    }
  }
}
