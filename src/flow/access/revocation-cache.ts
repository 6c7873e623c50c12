import { SECOND } from '../../support/time';
import { endingCount, type SessionValidity } from './ended-sessions';

const MAX_USERS = 100_000;

const isLater = (one: SessionValidity, other: SessionValidity): boolean =>
  one.generation === other.generation
    ? endingCount(one) > endingCount(other)
    : one.generation > other.generation;

/**
 * What has ended each signed-in user's sessions, as this process last read it. Keeping it in the session instead
 * would make ordinary requests write to their session.
 */
export class RevocationCache {
  readonly pendingLogouts = new PendingLogouts();

  private readonly known = new Map<string, { validity: SessionValidity; readAt: number }>();

  constructor(private readonly maxAgeSeconds: number) {}

  /** Gives `undefined` if the store must be asked. */
  recall(userId: string): SessionValidity | undefined {
    const entry = this.known.get(userId);
    return entry && this.isRecent(entry.readAt) ? entry.validity : undefined;
  }

  /** Gives the latest that is known: a slow read must not undo a revocation that overtook it. */
  learn(userId: string, { generation, endedSessions }: SessionValidity, readAt: number): SessionValidity {
    const read = { generation, endedSessions };
    const known = this.recall(userId);
    const validity = known && isLater(known, read) ? known : read;
    this.known.delete(userId);
    this.known.set(userId, { validity, readAt });
    for (const [oldest, entry] of this.known) {
      if (this.known.size <= MAX_USERS && this.isRecent(entry.readAt)) break;
      this.known.delete(oldest);
    }
    return validity;
  }

  clear(): void {
    this.known.clear();
    this.pendingLogouts.clear();
  }

  private isRecent(readAt: number): boolean {
    return Date.now() - readAt < this.maxAgeSeconds * SECOND;
  }
}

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
class PendingLogouts {
  /** Logouts that are not in the store yet, each with the write to retry. */
  private readonly unstored = new Map<string, () => Promise<unknown>>();

  /** Logouts of parked logins. These are never stored, or the password alone could fill the account's log. */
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
