import { createHash, generateKeyPairSync, randomBytes, sign, type KeyObject } from 'node:crypto';
import { toCbor, type Cbor } from './cbor';

export interface TestAuthenticatorOptions {
  /** The page's origin: one that the option `passkeys` lists, with a label in place of any wildcard. */
  origin: string;
  /** Default: `ES256`. */
  algorithm?: 'ES256' | 'EdDSA' | 'RS256';
  /**
   * Makes synced passkeys, whose counter stays 0. Default: false, as on a security key, whose counter rises with each
   * use. Given to `get`, it sets or clears the backup-eligible flag of that one response.
   */
  synced?: boolean;
  /** Whether the user gave a PIN, a fingerprint or a face. Default: true. */
  userVerified?: boolean;
  /** Whether the user touched the device. Default: true. */
  userPresent?: boolean;
  /** The counter to report, in place of the next one. */
  counter?: number;
}

/** A `PublicKeyCredential` in WebAuthn's JSON form, to post as `response`. */
export interface PasskeyResponse {
  id: string;
  rawId: string;
  type: 'public-key';
  response: Record<string, string | string[]>;
  clientExtensionResults: object;
}

/**
 * Plays both the browser and the authenticator. Each method takes a route's `options`, and overrides for this one
 * response.
 */
export interface TestAuthenticator {
  /** Makes a passkey, as `navigator.credentials.create` does. */
  create(options: unknown, changes?: Partial<TestAuthenticatorOptions>): PasskeyResponse;
  /** Signs with a passkey that the options allow, as `navigator.credentials.get` does. */
  get(options: unknown, changes?: Partial<TestAuthenticatorOptions>): PasskeyResponse;
}

interface TestPasskey {
  privateKey: KeyObject;
  userHandle: string;
  synced: boolean;
  counter: number;
}

interface CreationOptions {
  challenge: string;
  rp: { id: string };
  user: { id: string };
  excludeCredentials?: { id: string }[];
}

interface RequestOptions {
  challenge: string;
  rpId: string;
  allowCredentials: { id: string }[];
}

const FLAGS = { present: 0x01, verified: 0x04, synced: 0x18, hasNewKey: 0x40 };

/** Every test authenticator's passkeys, by credential ID, so that `vip.pass` can sign with any of them. */
const allPasskeys = new Map<string, TestPasskey>();

const sha256 = (data: string | Buffer): Buffer => createHash('sha256').update(data).digest();

const toBytes = (text = ''): Buffer => Buffer.from(text, 'base64url');

/** Gives a private key, and its public half as a COSE key. */
function makeKeyPair(algorithm: TestAuthenticatorOptions['algorithm']): {
  privateKey: KeyObject;
  cose: Buffer;
} {
  const { privateKey, publicKey } =
    algorithm === 'RS256'
      ? generateKeyPairSync('rsa', { modulusLength: 2048 })
      : algorithm === 'EdDSA'
        ? generateKeyPairSync('ed25519')
        : generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const { x, y, n, e } = publicKey.export({ format: 'jwk' });
  // The values for the labels 1 (key type), 3 (algorithm), and -1 to -3 (the key's own parts).
  const values: Cbor[] = {
    ES256: [2, -7, 1, toBytes(x), toBytes(y)],
    EdDSA: [1, -8, 6, toBytes(x)],
    RS256: [3, -257, toBytes(n), toBytes(e)],
  }[algorithm ?? 'ES256'];
  const labels = [1, 3, -1, -2, -3];
  return { privateKey, cose: toCbor(new Map(values.map((value, index) => [labels[index] ?? 0, value]))) };
}

function authenticatorData(
  rpId: string,
  key: TestPasskey,
  how: TestAuthenticatorOptions,
  newKey?: Buffer,
): Buffer {
  const { userPresent = true, userVerified = true, counter = key.synced ? 0 : ++key.counter } = how;
  const { synced = key.synced } = how;
  const flagsAndCounter = Buffer.alloc(5);
  flagsAndCounter[0] =
    (userPresent ? FLAGS.present : 0) |
    (userVerified ? FLAGS.verified : 0) |
    (synced ? FLAGS.synced : 0) |
    (newKey ? FLAGS.hasNewKey : 0);
  flagsAndCounter.writeUInt32BE(counter, 1);
  return Buffer.concat([sha256(rpId), flagsAndCounter, newKey ?? Buffer.alloc(0)]);
}

const clientData = (type: string, challenge: string, origin: string): Buffer =>
  Buffer.from(JSON.stringify({ type, challenge, origin, crossOrigin: false }));

const toResponse = (id: string, response: PasskeyResponse['response']): PasskeyResponse => ({
  id,
  rawId: id,
  type: 'public-key',
  response,
  clientExtensionResults: {},
});

function create(
  keys: Map<string, TestPasskey>,
  options: CreationOptions,
  how: TestAuthenticatorOptions,
): PasskeyResponse {
  if (options.excludeCredentials?.some(({ id }) => keys.has(id)))
    throw new Error('This authenticator has a passkey for the user already. Make another authenticator.');
  const { privateKey, cose } = makeKeyPair(how.algorithm);
  const key = { privateKey, userHandle: options.user.id, synced: how.synced ?? false, counter: 0 };
  const idBytes = randomBytes(32);
  const id = idBytes.toString('base64url');
  keys.set(id, key);
  allPasskeys.set(id, key);

  const modelId = Buffer.alloc(16);
  const newKey = Buffer.concat([modelId, Buffer.from([0, idBytes.length]), idBytes, cose]);
  const attestation = new Map<string, Cbor>([
    ['fmt', 'none'],
    ['attStmt', new Map()],
    ['authData', authenticatorData(options.rp.id, key, how, newKey)],
  ]);
  return toResponse(id, {
    clientDataJSON: clientData('webauthn.create', options.challenge, how.origin).toString('base64url'),
    attestationObject: toCbor(attestation).toString('base64url'),
    transports: [key.synced ? 'internal' : 'usb'],
  });
}

function get(
  keys: Map<string, TestPasskey>,
  options: RequestOptions,
  how: TestAuthenticatorOptions,
): PasskeyResponse {
  const id = options.allowCredentials.find((allowed) => keys.has(allowed.id))?.id ?? '';
  const key = keys.get(id);
  if (!key) throw new Error('The options allow no passkey that this test authenticator has made.');
  const data = authenticatorData(options.rpId, key, how);
  const client = clientData('webauthn.get', options.challenge, how.origin);
  const hash = key.privateKey.asymmetricKeyType === 'ed25519' ? null : 'sha256';
  return toResponse(id, {
    clientDataJSON: client.toString('base64url'),
    authenticatorData: data.toString('base64url'),
    signature: sign(hash, Buffer.concat([data, sha256(client)]), key.privateKey).toString('base64url'),
    userHandle: key.userHandle,
  });
}

/** A software authenticator with real keys, so that tests can use passkeys without a browser. */
export function createTestAuthenticator(defaults: TestAuthenticatorOptions): TestAuthenticator {
  if (typeof (defaults as Partial<TestAuthenticatorOptions> | undefined)?.origin !== 'string')
    throw new TypeError(
      "createTestAuthenticator needs the page's origin: { origin: 'http://localhost:3000' }.",
    );
  const keys = new Map<string, TestPasskey>();
  return {
    create: (options, changes) => create(keys, options as CreationOptions, { ...defaults, ...changes }),
    // A passkey keeps the kind that it was made with, whatever the default is.
    get: (options, changes) =>
      get(keys, options as RequestOptions, { ...defaults, synced: undefined, ...changes }),
  };
}

/** @internal */
export const signWithAnyPasskey = (options: unknown, origin: string): PasskeyResponse =>
  get(allPasskeys, options as RequestOptions, { origin });

/** @internal */
export const hasPasskey = (credentialId: string): boolean => allPasskeys.has(credentialId);
