import { StoreError, type StoreName } from '../../errors/store-error';
import { MemoryEnrollmentStore } from '../../store/memory';
import type { ChallengeStore, EnrollmentStore, StoreChange } from '../../store/stores';
import { parseObject } from '../../support/json';
import { traced } from '../../support/telemetry';
import { withDeadline } from '../../support/time';

/** Short enough that a request which meets a frozen store is answered within three seconds. */
const DEADLINE_MS = 2500;

/** A page of a scan may be slow without anybody waiting to log in. */
const SCAN_DEADLINE_MS = 60_000;

/** Each lost swap is another request's success, so only a broken store gets here. */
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

/** The two stores, guarded. */
export class Storage {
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

  /** Runs `edit` on a durable entry's text, again if another request wrote first. */
  async update<Result>(
    key: string,
    edit: (text: string | null) => Promise<[text: string | null, Result]>,
  ): Promise<Result> {
    for (let tries = 0; tries < MAX_SWAPS; tries++) {
      const isGuess = this.writesUnread && tries === 0;
      const before = isGuess ? null : await this.get(key);
      const [after, result] = await edit(before);
      if (after === before && isGuess) continue;
      if (after === before) return result;
      if (await guarded('enrollments', () => this.enrollments.replace(key, before, after))) return result;
    }
    throw new StoreError('enrollments', 'it refuses every write.');
  }

  async *scan(prefix: string): AsyncIterable<string> {
    const values = this.enrollments.scan(prefix)[Symbol.asyncIterator]();
    for (;;) {
      const next = await guarded('enrollments', () => values.next(), SCAN_DEADLINE_MS);
      if (next.done) return;
      yield next.value;
    }
  }

  warnings(): Promise<string[]> {
    return guarded('enrollments', async () => (await this.enrollments.warnings?.()) ?? []);
  }
}
