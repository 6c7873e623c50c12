import { SECOND } from '../../support/time';
import { endingCount, type SessionValidity } from './ended-sessions';
import { PendingLogouts } from './pending-logouts';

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
  readonly logouts = new PendingLogouts();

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
    this.logouts.clear();
  }

  private isRecent(readAt: number): boolean {
    return Date.now() - readAt < this.maxAgeSeconds * SECOND;
  }
}
