import { StoreError, type StoreName } from '../../errors/store-error';
import { MemoryEnrollmentStore } from '../../store/memory';
import type { ChallengeStore, EnrollmentStore, StoreChange } from '../../store/stores';
import { parseObject } from '../../support/json';
import { traced } from '../../support/telemetry';
import { withDeadline } from '../../support/time';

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

/** The two stores. Every call has a deadline, and every failure is a `StoreError`. */
export class Storage {
  /** What `getAndKeep` has read, oldest first. It may be out of date, so no read is answered from it. */
  private readonly kept = new Map<string, string | null>();

  constructor(
    private readonly challenges: ChallengeStore,
    private readonly enrollments: EnrollmentStore,
    private readonly writesUnread = false,
  ) {}

  /** For an import, most of whose entries are new: trying to write them unread halves its round trips. */
  expectingNewEntries(): Storage {
    return new Storage(this.challenges, this.enrollments, true);
  }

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

  /** A read that spares a later `update` with `fromKept` its own. */
  async getAndKeep(key: string): Promise<string | null> {
    const text = await this.get(key);
    this.kept.delete(key);
    this.kept.set(key, text);
    const [oldest = key] = this.kept.keys();
    if (this.kept.size > MAX_KEPT) this.kept.delete(oldest);
    return text;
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
      const before = isGuess ? null : (kept ?? (await this.get(key)));
      const [after, result] = await edit(before);
      if (after === before && isGuess) continue;
      if (after === before) return result;
      if (!(await guarded('enrollments', () => this.enrollments.replace(key, before, after)))) continue;
      if (this.kept.has(key)) this.kept.set(key, after);
      return result;
    }
    throw new StoreError('enrollments', 'it refuses every write.');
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
