import { StoreError } from '../../errors/store-error';
import { DAY } from '../../support/time';
import type { Entry } from '../core/sealer';
import { decode, encode, MAX_SWAPS, type EntryChange, type Storage } from '../core/storage';

/** Only a rate-limit state and the activity last longer, so `rekey` says that an old key is needed for this long. */
export const ENROLLMENT_NOTE_LIFE = 30 * DAY;

/** Where one kind of short-lived record is kept, and for how long. */
export interface RecordType<Value> {
  key: string;
  /** The version of this kind's shape, if above 1. */
  format?: number;
  /** Turns what is stored, or its absence, into what the rules see now. It must keep unknown fields. */
  revive(stored: object | undefined): Value;
  expiresAt(value: NonNullable<Value>): number;
}

export type RecordTypes<Records> = { [Name in keyof Records]: RecordType<Records[Name]> };

/** A record that is simply gone at its `expiresAt`, by this process's clock too. */
export function expiringRecord<Value extends { expiresAt: number }>(
  key: string,
): RecordType<Value | undefined> {
  return {
    key,
    revive: (stored) => (stored && (stored as Value).expiresAt > Date.now() ? (stored as Value) : undefined),
    expiresAt: (value) => value.expiresAt,
  };
}

/**
 * A few short-lived records of one group, which change together or not at all.
 *
 * A group remembers what it last read or wrote, so an uncontested change costs one round trip.
 */
export class RecordGroup<Records extends object> {
  private readonly names: (keyof Records)[];
  private entries: (Entry | null)[];

  /** Starts from the guess that nothing is stored, which suits a change that creates a record. */
  constructor(
    private readonly storage: Storage,
    private readonly groupKey: string,
    private readonly types: RecordTypes<Records>,
  ) {
    this.names = Object.keys(types) as (keyof Records)[];
    this.entries = this.names.map(() => null);
  }

  async load(): Promise<this> {
    const keys = this.names.map((name) => this.types[name].key);
    this.entries = await this.storage.read(this.groupKey, keys);
    return this;
  }

  /** A group for other work, which starts from what this one has seen. */
  copy(): RecordGroup<Records> {
    const copy = new RecordGroup(this.storage, this.groupKey, this.types);
    copy.entries = this.entries;
    return copy;
  }

  /** A copy of the records as last seen. */
  current(): Records {
    const records = this.names.map((name, index) => {
      const entry = this.entries[index];
      const type = this.types[name];
      return [name, type.revive(entry ? decode('challenges', entry.text, type.format) : undefined)];
    });
    return Object.fromEntries(records) as Records;
  }

  /**
   * Lets `edit` change a copy of the records, and stores it in one atomic step. If another request
   * wrote first, `edit` runs again on the new records, so it must have no other effect.
   */
  async change<Result>(edit: (draft: Records) => Result | Promise<Result>): Promise<Result> {
    for (let tries = 0; tries < MAX_SWAPS; tries++) {
      const draft = this.current();
      const before = JSON.stringify(draft);
      const result = await edit(draft);
      if (JSON.stringify(draft) === before) return result;

      const changes = this.changesTo(draft);
      if (await this.storage.swap(this.groupKey, changes)) {
        this.entries = changes.map(({ value }) => value);
        return result;
      }
      await this.load();
    }
    throw new StoreError('challenges', 'it refuses every write.');
  }

  private changesTo(draft: Records): EntryChange[] {
    return this.names.map((name, index) => {
      const type = this.types[name];
      const record = draft[name];
      const ttlMs = record ? Math.ceil(type.expiresAt(record) - Date.now()) : 0;
      const expected = this.entries[index] ?? null;
      const text = record && ttlMs > 0 ? encode(record, type.format) : null;
      const value = text === null ? null : this.storage.toEntry(this.groupKey, type.key, text, expected);
      return { key: type.key, expected, value, ttlMs: Math.max(1, ttlMs) };
    });
  }
}
