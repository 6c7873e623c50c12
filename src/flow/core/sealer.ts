import { StoreError, type StoreName } from '../../errors/store-error';
import { SealError, type Keyring } from './keyring';
import type { Settings } from './settings';

/*
 * Turns a record's text into the value that a store holds, and back. A sealed value is this JSON, byte for byte:
 *
 *   {"v":1000,"keyId":"1a2b3c4d","place":"user:…","data":"…"}
 *
 * `place` is the value's own key in the store, which a scan would not give. The cipher authenticates it, so a value
 * opens nowhere else. No record's own format will ever reach this `v`, so a release that cannot open it refuses it.
 */

const START = '{"v":1000,';
const LABEL = /^\{"v":1000,"keyId":"([\da-f]{8})","place":"([^"]*)",/;
const SEALED = new RegExp(`${LABEL.source}"data":"([^"]*)"\\}$`);

/** What the stores' interfaces promise. Sealing adds a third, and the largest record is half of this. */
const MAX_VALUE_BYTES = 512 * 1024;

/** How many opened values are cached, and how long each may be. A login reads the same few several times. */
const [MAX_RECENT, MAX_RECENT_LENGTH] = [500, 8 * 1024];

/** One value of a store, in both its forms. */
export interface Entry {
  /** The record's JSON. */
  text: string;
  /** What the store holds, and so what a swap must expect. */
  stored: string;
  /** Unset for a value in the clear. */
  seal?: { keyId: string; place: string };
}

/** A sealed value cannot be opened: its key is missing, or it has been changed or moved. */
export class UnopenedError extends StoreError {}

/** The place of an entry of the challenge store. That of an enrollment is just its key, which holds no slash. */
export const placeIn = (group: string, key: string): string => `${group}/${key}`;

/** An authenticator app's secret is in a factor's field `totp`, and while it is being enrolled, under a key `totp:…`. */
export const holdsSecret = (place: string, text: string): boolean =>
  place.includes('/totp:') || /"totp":\{[^{}]*"secret":/.test(text);

/** What a sealed value says of itself, without opening it. Nothing has authenticated this. */
export function labelOf(stored: string): Entry['seal'] {
  const [, keyId, place = ''] = LABEL.exec(stored) ?? [];
  return keyId === undefined ? undefined : { keyId, place };
}

export class Sealer {
  /** For each store, the last value that could not be opened. `health` reports it. */
  readonly lastFailures = new Map<StoreName, { error: UnopenedError; at: number }>();

  /** The last sealed value seen at each place. If the store gives the very same again, it need not be decrypted. */
  readonly #recent = new Map<string, Entry>();

  constructor(private readonly encryption?: Settings['encryption']) {}

  /** Whether the entry is stored as it would be now: under the first key, or in the clear. */
  isCurrent(place: string, { text, seal }: Entry): boolean {
    return seal?.keyId === this.keyringFor(place, text)?.sealingKeyId;
  }

  toEntry(store: StoreName, place: string, text: string): Entry {
    const keyring = this.keyringFor(place, text);
    if (!keyring) return { text, stored: text };
    const { keyId, data } = keyring.seal(text, `${store} ${place}`);
    const stored = `${START}"keyId":"${keyId}","place":"${place}","data":"${data}"}`;
    if (stored.length > MAX_VALUE_BYTES) throw new StoreError(store, 'a record is too large to be sealed.');
    return this.remember(place, { text, stored, seal: { keyId, place } });
  }

  /** Opens the value that was read at `place`. */
  open(store: StoreName, place: string, stored: string): Entry {
    const recent = this.#recent.get(place);
    if (recent && recent.stored === stored) return recent;
    return this.remember(
      place,
      this.openIf(store, stored, (own) => own === place),
    );
  }

  /** Opens a value that a scan of the enrollments gave for `prefix`. */
  openScanned(prefix: string, stored: string): Entry {
    return this.openIf('enrollments', stored, (own) => own.startsWith(prefix));
  }

  private remember(place: string, entry: Entry): Entry {
    if (!entry.seal || entry.stored.length > MAX_RECENT_LENGTH) return entry;
    if (this.#recent.size === MAX_RECENT) this.#recent.clear();
    this.#recent.set(place, entry);
    return entry;
  }

  private keyringFor(place: string, text: string): Keyring | undefined {
    const { encryption } = this;
    return encryption && (encryption.seals || holdsSecret(place, text)) ? encryption.keyring : undefined;
  }

  private openIf(store: StoreName, stored: string, belongs: (place: string) => boolean): Entry {
    // An app's own store may give what is no text, and a sealed value's start may be damaged. `decode` refuses both.
    if (typeof stored !== 'string' || !stored.startsWith(START)) return { text: stored, stored };
    const [, keyId, place = '', data = ''] = SEALED.exec(stored) ?? [];
    if (keyId === undefined) throw this.failure(store, 'it is damaged.');
    if (!this.encryption)
      throw this.failure(
        store,
        `it is sealed with the key ${keyId}. Give createVip the option encryption, with that key.`,
      );
    if (!belongs(place)) throw this.failure(store, 'it belongs under another key of the store.');
    try {
      const text = this.encryption.keyring.open({ keyId, data }, `${store} ${place}`).toString();
      return { text, stored, seal: { keyId, place } };
    } catch (error) {
      throw error instanceof SealError ? this.failure(store, error.message) : error;
    }
  }

  private failure(store: StoreName, reason: string): UnopenedError {
    const error = new UnopenedError(store, `a record cannot be opened: ${reason}`);
    this.lastFailures.set(store, { error, at: Date.now() });
    return error;
  }
}
