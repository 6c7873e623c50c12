import type { ChallengeStore, StoreChange, EnrollmentStore } from './stores';

const SWEEP_MS = 10_000;

interface Entry {
  value: string;
  expiresAt: number;
}

/** Challenges in this process's memory: for development, tests, and apps that run as one process. */
export class MemoryChallengeStore implements ChallengeStore {
  private readonly groups = new Map<string, Map<string, Entry>>();
  private sweeper: NodeJS.Timeout | undefined;

  read(group: string, keys: readonly string[]): Promise<(string | null)[]> {
    return Promise.resolve(keys.map((key) => this.valueAt(group, key)));
  }

  swap(group: string, changes: readonly StoreChange[]): Promise<boolean> {
    const isAsExpected = changes.every(({ key, expected }) => this.valueAt(group, key) === expected);
    if (isAsExpected) this.write(group, changes);
    return Promise.resolve(isAsExpected);
  }

  clear(group: string): Promise<void> {
    this.groups.delete(group);
    return Promise.resolve();
  }

  /** @internal */
  empty(): void {
    this.groups.clear();
  }

  private valueAt(group: string, key: string): string | null {
    const entry = this.groups.get(group)?.get(key);
    return entry && entry.expiresAt > Date.now() ? entry.value : null;
  }

  private write(group: string, changes: readonly StoreChange[]): void {
    const entries = this.groups.get(group) ?? new Map<string, Entry>();
    for (const { key, value, ttlMs } of changes) {
      if (value === null) entries.delete(key);
      else entries.set(key, { value, expiresAt: Date.now() + ttlMs });
    }
    this.groups.set(group, entries);
    this.sweepSoon();
  }

  /** The timer runs only while there are entries, so an unreferenced store can be garbage-collected. */
  private sweepSoon(): void {
    this.sweeper ??= setTimeout(() => {
      this.sweeper = undefined;
      this.sweep();
      if (this.groups.size > 0) this.sweepSoon();
    }, SWEEP_MS).unref();
  }

  private sweep(): void {
    const now = Date.now();
    for (const [group, entries] of this.groups) {
      for (const [key, { expiresAt }] of entries) if (expiresAt <= now) entries.delete(key);
      if (entries.size === 0) this.groups.delete(group);
    }
  }
}

/** Enrollments in this process's memory. A restart loses them, and then the password alone enrolls a factor. */
export class MemoryEnrollmentStore implements EnrollmentStore {
  private readonly entries = new Map<string, string>();

  get(key: string): Promise<string | null> {
    return Promise.resolve(this.entries.get(key) ?? null);
  }

  replace(key: string, expected: string | null, value: string | null): Promise<boolean> {
    if ((this.entries.get(key) ?? null) !== expected) return Promise.resolve(false);
    if (value === null) this.entries.delete(key);
    else this.entries.set(key, value);
    return Promise.resolve(true);
  }

  /** @internal */
  empty(): void {
    this.entries.clear();
  }

  // eslint-disable-next-line @typescript-eslint/require-await -- the interface is asynchronous
  async *scan(prefix: string): AsyncIterable<string> {
    for (const [key, value] of this.entries) if (key.startsWith(prefix)) yield value;
  }
}
