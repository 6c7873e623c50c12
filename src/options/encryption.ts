import { Keyring } from '../flow/core/keyring';
import type { EncryptionOptions, Settings } from '../flow/core/settings';
import { aBoolean, anObjectOf, required, type Check } from '../support/check-options';

const KEY_BYTES = 32;

const HOW_TO_MAKE_ONE = `Make one with: node -p "crypto.randomBytes(${KEY_BYTES}).toString('base64')"`;

/** Takes base64 and base64url, and the line break that a file or a secret manager may add. */
function readKey(text: unknown): Buffer | undefined {
  const isKey = typeof text === 'string' && /^[\w+/-]{43}=?$/.test(text.trim());
  return isKey ? Buffer.from(text.trim(), 'base64') : undefined;
}

/** It never quotes the value, which may be a key with one character missing. */
const checkKeys: Check = (keys) => {
  if (!Array.isArray(keys) || keys.length === 0)
    throw new TypeError(
      `createVip: the option encryption.keys must be a list of one or more keys. ${HOW_TO_MAKE_ONE}`,
    );
  const wrong = Array.from(keys).findIndex((key) => !readKey(key));
  if (wrong >= 0)
    throw new TypeError(
      `createVip: the option encryption.keys[${wrong}] must be ${KEY_BYTES} bytes in base64. ${HOW_TO_MAKE_ONE}`,
    );
};

export const checkEncryption = anObjectOf({ keys: required(checkKeys), seal: aBoolean });

export function toEncryptionSettings({ keys, seal = true }: EncryptionOptions): Settings['encryption'] {
  const [first, ...others] = keys.flatMap((key) => readKey(key) ?? []);
  return first && { keyring: new Keyring([first, ...others]), seals: seal };
}
