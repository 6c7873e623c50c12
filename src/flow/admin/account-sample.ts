import { DAY, waitAtMost } from '../../support/time';
import type { Services } from '../core/context';
import { DEADLINE_MS, type Storage } from '../core/storage';
import { ACCOUNT_PREFIX, decodeAccount, readAccountAt, userKey } from '../records/account';

const SAMPLE_SIZE = 100;

/** A scan that takes longer is costly: an app's own store may load every row, and Redis walks other keys too. */
const QUICK_SCAN_MS = 250;

/** The result of a costly scan is reused for this many times as long as the scan took, and a day at most. */
const REUSE_FACTOR = 1000;

/** `unknown`: the store's scan is too slow to tell. */
type Finding = 'some' | 'none' | 'unknown';

async function firstAccounts(storage: Storage): Promise<string[]> {
  const texts: string[] = [];
  for await (const text of storage.scan(ACCOUNT_PREFIX)) if (texts.push(text) === SAMPLE_SIZE) break;
  return texts;
}

/** The first accounts of the enrollment store. It needs only `scan` and `get`, so it works on any store. */
export class AccountSample {
  private latest: { texts: Promise<string[] | undefined>; reuseUntil: number } | undefined;

  constructor(private readonly services: Services) {}

  /** Whether the store has no account at all. This waits for the scan, however slow it is. */
  async isEmpty(): Promise<boolean> {
    return (await this.texts())?.length === 0;
  }

  /** Says whether the store has accounts, and rejects if those in the sample cannot be read. */
  async check(): Promise<Finding> {
    const texts = await waitAtMost(DEADLINE_MS, this.texts());
    if (!texts) return 'unknown';
    const accounts = texts.map((text) => decodeAccount(this.services, text));
    // A login reads by key, which may fail where a scan does not.
    const userId = accounts.find((account) => account.userId !== undefined)?.userId;
    if (userId !== undefined) await readAccountAt(this.services, userKey(userId));
    return accounts.length > 0 ? 'some' : 'none';
  }

  /** Only one scan runs at a time, and checks that overlap it share its result. */
  private texts(): Promise<string[] | undefined> {
    if (this.latest && Date.now() < this.latest.reuseUntil) return this.latest.texts;
    const startedAt = performance.now();
    const took = (): number => performance.now() - startedAt;
    const reuse = (texts: string[] | undefined): string[] | undefined => {
      latest.reuseUntil = took() > QUICK_SCAN_MS ? Date.now() + Math.min(took() * REUSE_FACTOR, DAY) : 0;
      return texts;
    };
    const texts = firstAccounts(this.services.storage).then(reuse, (error: unknown) => {
      // A scan that failed only after a long time is as costly to repeat as one that succeeded.
      if (took() > 4 * DEADLINE_MS) return reuse(undefined);
      latest.reuseUntil = 0;
      throw error;
    });
    const latest = (this.latest = { texts, reuseUntil: Infinity });
    return texts;
  }
}
