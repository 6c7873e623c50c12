import { DAY, waitAtMost } from '../../support/time';
import type { Services } from '../core/context';
import type { Entry } from '../core/sealer';
import { DEADLINE_MS, type Storage } from '../core/storage';
import { ACCOUNT_PREFIX, decodeScannedAccount, readAccountAt, userKey } from '../records/account';

const SAMPLE_SIZE = 100;

/** A scan that takes longer is costly: an app's own store may load every row, and Redis walks other keys too. */
const QUICK_SCAN_MS = 250;

/** The result of a costly scan is reused for this many times as long as the scan took, and a day at most. */
const REUSE_FACTOR = 1000;

/** `unknown`: the store's scan is too slow to tell. */
type Finding = 'some' | 'none' | 'unknown';

async function firstAccounts(storage: Storage): Promise<Entry[]> {
  const entries: Entry[] = [];
  for await (const entry of storage.scan(ACCOUNT_PREFIX)) if (entries.push(entry) === SAMPLE_SIZE) break;
  return entries;
}

/** The first accounts of the enrollment store. It needs only `scan` and `get`, so it works on any store. */
export class AccountSample {
  private latest: { entries: Promise<Entry[] | undefined>; reuseUntil: number } | undefined;

  constructor(private readonly services: Services) {}

  /** Whether the store has no account at all. This waits for the scan, however slow it is. */
  async isEmpty(): Promise<boolean> {
    return (await this.entries())?.length === 0;
  }

  /** Says whether the store has accounts, and rejects if those in the sample cannot be read. */
  async check(): Promise<Finding> {
    const entries = await waitAtMost(DEADLINE_MS, this.entries());
    if (!entries) return 'unknown';
    const accounts = entries.map((entry) => decodeScannedAccount(this.services, entry));
    // A login reads by key, which may fail where a scan does not.
    const userId = accounts.find((account) => account.userId !== undefined)?.userId;
    if (userId !== undefined) await readAccountAt(this.services, userKey(userId));
    return accounts.length > 0 ? 'some' : 'none';
  }

  /** Only one scan runs at a time, and checks that overlap it share its result. */
  private entries(): Promise<Entry[] | undefined> {
    if (this.latest && Date.now() < this.latest.reuseUntil) return this.latest.entries;
    const startedAt = performance.now();
    const took = (): number => performance.now() - startedAt;
    const reuse = (entries: Entry[] | undefined): Entry[] | undefined => {
      latest.reuseUntil = took() > QUICK_SCAN_MS ? Date.now() + Math.min(took() * REUSE_FACTOR, DAY) : 0;
      return entries;
    };
    const entries = firstAccounts(this.services.storage).then(reuse, (error: unknown) => {
      // A scan that failed only after a long time is as costly to repeat as one that succeeded.
      if (took() > 4 * DEADLINE_MS) return reuse(undefined);
      latest.reuseUntil = 0;
      throw error;
    });
    const latest = (this.latest = { entries, reuseUntil: Infinity });
    return entries;
  }
}
