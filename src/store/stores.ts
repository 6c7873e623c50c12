/*
 * Stores keep opaque text under opaque keys and offer one atomic step: compare-and-swap.
 * Every rule lives in flow/, so a new store cannot get a rule wrong.
 *
 * Groups and keys are at most 100 characters of `A-Z a-z 0-9 _ - :`. Values are JSON, up to 512 kB.
 * A method that cannot do its job rejects. It never answers `null` or `false` in place of an error.
 */

/** The change to one entry, in a compare-and-swap. */
export interface StoreChange {
  key: string;
  /** What the entry must hold now; `null` if it must be absent or expired. */
  expected: string | null;
  /** The new value, which may equal `expected`; `null` deletes the entry. */
  value: string | null;
  /** How long the new value lives: a whole number above zero. */
  ttlMs: number;
}

/** Short-lived entries: challenges, rate-limit counters, and used codes. */
export interface ChallengeStore {
  /** The entries' values at one moment, in the order of `keys`; `null` where absent or expired. */
  read(group: string, keys: readonly string[]): Promise<(string | null)[]>;
  /** Makes every change, if every entry is as expected; otherwise makes none and resolves to `false`. */
  swap(group: string, changes: readonly StoreChange[]): Promise<boolean>;
  /** Deletes every entry of a group. */
  clear(group: string): Promise<void>;
}

/** Durable entries: each user's factors, recovery codes, devices and ended sessions, and each credential's owners. */
export interface EnrollmentStore {
  get(key: string): Promise<string | null>;
  /** Stores `value` (`null` deletes) if the entry holds `expected` (`null`: absent); otherwise resolves to `false`. */
  replace(key: string, expected: string | null, value: string | null): Promise<boolean>;
  /** The value of every entry whose key starts with `prefix`, in any order. An entry may come twice. */
  scan(prefix: string): AsyncIterable<string>;
  /** Sentences that say why entries could be lost, such as a server set up as a cache. */
  warnings?(): Promise<string[]>;
}

/** Both stores in one database, for the option `store`. Each entry point has a function that gives them. */
export interface Stores {
  challenges: ChallengeStore;
  enrollments: EnrollmentStore;
}
