import { StoreError, type StoreName } from '../../errors/store-error';
import { MemoryEnrollmentStore } from '../../store/memory';
import type { ChallengeStore, EnrollmentStore, StoreChange } from '../../store/stores';
import { parseObject } from '../../support/json';
import { traced } from '../../support/telemetry';
import { withDeadline } from '../../support/time';
import { placeIn, Sealer, type Entry } from './sealer';

/** Short enough that a request which meets a frozen store is answered within three seconds. */
export const DEADLINE_MS = 2500;

/** A page of a scan may be slow without anybody waiting to log in. */
const SCAN_DEADLINE_MS = 60_000;

/** So many values of a scan share a deadline and a span, which would otherwise cost more than the values do. */
const SCAN_BATCH = 100;

/** More than the checks that one process has under way at a time. */
const MAX_KEPT = 2000;

/** A compare-and-swap fails only when another request's has succeeded, so only a broken store gets this far. */
export const MAX_SWAPS = 200;

/** Each kind of record has a `format` of its own. It rises only for a change that an older reader would get wrong. */
export const encode = (record: object, format = 1): string => JSON.stringify({ v: format, ...record });

/** A record that cannot be read is an error. Taking it for "nothing stored" would lift a limit or a factor. */
export function decode(store: StoreName, text: string, format = 1): object {
  const { v: version, ...record } = parseObject(text) ?? {};
  if (version === format) return record;
  throw new StoreError(
    store,
    typeof version === 'number' && version > format
      ? `a record has format ${version}, and this release reads only format ${format}. Upgrade passport-symantec-vip.`
      : 'a record is damaged.',
  );
}

/** Gives a store's call a deadline, and turns each of its failures into a `StoreError`. */
export async function guarded<T>(store: StoreName, call: () => Promise<T>, ms = DEADLINE_MS): Promise<T> {
  try {
    return await withDeadline(ms, traced(`vip.store ${store}`, {}, call));
  } catch (cause) {
    throw new StoreError(store, cause);
  }
}

async function nextBatch(values: AsyncIterator<string>): Promise<string[]> {
  const batch: string[] = [];
  while (batch.length < SCAN_BATCH) {
    const next = await values.next();
    if (next.done) break;
    batch.push(next.value);
  }
  return batch;
}

/** A change to one entry of the challenge store. `expected` is the entry as it was read or written. */
export interface EntryChange extends Pick<StoreChange, 'key' | 'ttlMs'> {
  expected: Entry | null;
  value: Entry | null;
}

/** Only `null` means that nothing is stored. If a store gives `undefined`, that must reach `decode`, which refuses it. */
const textOf = (entry: Entry | null): string | null => (entry === null ? null : entry.text);

/** The two stores as they are, with a deadline on every call, and a `StoreError` for every failure. */
export class RawStores {
  constructor(
    private readonly challenges: ChallengeStore,
    private readonly enrollments: EnrollmentStore,
  ) {}

  get isInMemory(): boolean {
    return this.enrollments instanceof MemoryEnrollmentStore;
  }

  read(group: string, keys: readonly string[]): Promise<(string | null)[]> {
    return guarded('challenges', () => this.challenges.read(group, keys));
  }

  swap(group: string, changes: readonly StoreChange[]): Promise<boolean> {
    return guarded('challenges', () => this.challenges.swap(group, changes));
  }

  clear(group: string): Promise<void> {
    return guarded('challenges', () => this.challenges.clear(group));
  }

  get(key: string): Promise<string | null> {
    return guarded('enrollments', () => this.enrollments.get(key));
  }

  replace(key: string, expected: string | null, value: string | null): Promise<boolean> {
    return guarded('enrollments', () => this.enrollments.replace(key, expected, value));
  }

  async *scan(prefix: string): AsyncIterable<string> {
    const values = this.enrollments.scan(prefix)[Symbol.asyncIterator]();
    try {
      for (let isLast = false; !isLast;) {
        const batch = await guarded('enrollments', () => nextBatch(values), SCAN_DEADLINE_MS);
        isLast = batch.length < SCAN_BATCH;
        for (const value of batch) yield value;
      }
    } finally {
      // Lets the store close its cursor. Not awaited, since the store may be frozen.
      void Promise.resolve(values.return?.()).catch(() => undefined);
    }
  }

  warnings(): Promise<string[]> {
    return guarded('enrollments', async () => (await this.enrollments.warnings?.()) ?? []);
  }
}

/** The two stores as the rules use them. Every value passes through the sealer on its way in and out. */
export class Storage {
  /** What `getAndKeep` has read, oldest first. It may be out of date, so no read is answered from it. */
  private readonly kept = new Map<string, Entry | null>();

  constructor(
    /** Only for work on values that may not open, such as a change of key. */
    readonly raw: RawStores,
    readonly sealer = new Sealer(),
    private readonly writesUnread = false,
  ) {}

  /** For an import, most of whose entries are new: trying to write them unread halves its round trips. */
  expectingNewEntries(): Storage {
    return new Storage(this.raw, this.sealer, true);
  }

  get isInMemory(): boolean {
    return this.raw.isInMemory;
  }

  async read(group: string, keys: readonly string[]): Promise<(Entry | null)[]> {
    const values = await this.raw.read(group, keys);
    return keys.map((key, index) => {
      const stored = values[index];
      return stored == null ? null : this.sealer.open('challenges', placeIn(group, key), stored);
    });
  }

  /** The value to give `swap` for a text. If `earlier` already holds that text, it is not sealed again. */
  toEntry(group: string, key: string, text: string, earlier?: Entry | null): Entry {
    const place = placeIn(group, key);
    const isSame = earlier?.text === text && this.sealer.isCurrent(place, earlier);
    return isSame ? earlier : this.sealer.toEntry('challenges', place, text);
  }

  swap(group: string, changes: readonly EntryChange[]): Promise<boolean> {
    const stored = changes.map(({ key, expected, value, ttlMs }) => ({
      key,
      expected: expected?.stored ?? null,
      value: value?.stored ?? null,
      ttlMs,
    }));
    return this.raw.swap(group, stored);
  }

  clear(group: string): Promise<void> {
    return this.raw.clear(group);
  }

  async get(key: string): Promise<string | null> {
    return textOf(await this.getEntry(key));
  }

  /** A read that spares a later `update` with `fromKept` its own. */
  async getAndKeep(key: string): Promise<string | null> {
    const entry = await this.getEntry(key);
    this.kept.delete(key);
    this.kept.set(key, entry);
    const [oldest = key] = this.kept.keys();
    if (this.kept.size > MAX_KEPT) this.kept.delete(oldest);
    return textOf(entry);
  }

  /**
   * Runs `edit` on a durable entry's text, again if another request wrote first. With `fromKept` it starts from
   * what `getAndKeep` read, and makes no call at all if `edit` leaves that as it is.
   */
  async update<Result>(
    key: string,
    edit: (text: string | null) => Promise<[text: string | null, Result]>,
    { fromKept = false } = {},
  ): Promise<Result> {
    for (let tries = 0; tries < MAX_SWAPS; tries++) {
      const isGuess = this.writesUnread && tries === 0;
      const kept = fromKept && tries === 0 ? this.kept.get(key) : undefined;
      const before = isGuess ? null : (kept ?? (await this.getEntry(key)));
      const [text, result] = await edit(textOf(before));
      if (text === textOf(before)) {
        if (isGuess) continue;
        return result;
      }
      const after = text === null ? null : this.sealer.toEntry('enrollments', key, text);
      if (!(await this.raw.replace(key, before?.stored ?? null, after?.stored ?? null))) continue;
      if (this.kept.has(key)) this.kept.set(key, after);
      return result;
    }
    throw new StoreError('enrollments', 'it refuses every write.');
  }

  async *scan(prefix: string): AsyncIterable<Entry> {
    for await (const stored of this.raw.scan(prefix)) yield this.sealer.openScanned(prefix, stored);
  }

  warnings(): Promise<string[]> {
    return this.raw.warnings();
  }

  private async getEntry(key: string): Promise<Entry | null> {
    const stored = await this.raw.get(key);
    return stored === null ? null : this.sealer.open('enrollments', key, stored);
  }
}
