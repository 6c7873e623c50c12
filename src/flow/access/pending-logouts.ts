import { SECOND } from '../../support/time';

const MAX_LOGOUTS = 100_000;
const RETRY_MS = SECOND;

function dropOldest(ids: Set<string> | Map<string, unknown>): void {
  for (const id of ids.keys()) {
    if (ids.size <= MAX_LOGOUTS) return;
    ids.delete(id);
  }
}

/**
 * The logouts that only this process knows of, by the id of their proof.
 *
 * Deleting a session does not end it: a request that was under way writes its own copy back.
 */
export class PendingLogouts {
  /** Not in the store yet. They are tried until it takes them. */
  private readonly unstored = new Map<string, () => Promise<unknown>>();

  /** Of parked logins. These are never stored, or the password alone could fill the account's log. */
  private readonly parked = new Set<string>();

  private retry: NodeJS.Timeout | undefined;

  has(proofId: string): boolean {
    return this.unstored.has(proofId) || this.parked.has(proofId);
  }

  /** The logout holds in this process at once. If `store` rejects, it is tried again until it succeeds. */
  async add(proofId: string, store: () => Promise<unknown>): Promise<void> {
    this.unstored.set(proofId, store);
    dropOldest(this.unstored);
    try {
      await store();
      this.unstored.delete(proofId);
    } finally {
      this.retryLater();
    }
  }

  /** Ends a login whose code may have been accepted already, but which has no session yet. */
  addParked(proofId: string): void {
    this.parked.add(proofId);
    dropOldest(this.parked);
  }

  clear(): void {
    this.unstored.clear();
    this.parked.clear();
  }

  private retryLater(): void {
    if (this.retry || this.unstored.size === 0) return;
    this.retry = setTimeout(() => void this.storeAll(), RETRY_MS).unref();
  }

  private async storeAll(): Promise<void> {
    for (const [id, store] of this.unstored) {
      // The first failure was reported as an outage.
      const isStored = await store().then(Boolean, () => false);
      this.unstored.delete(id);
      if (isStored) continue;
      // To the back, so that one damaged record does not hold the others up.
      this.unstored.set(id, store);
      break;
    }
    this.retry = undefined;
    this.retryLater();
  }
}
