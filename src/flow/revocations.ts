import { SECOND } from '../support/time';
import type { Proof } from './proof';
import { readAccount } from './records/account';
import type { Scope, Services } from './services';

const MAX_USERS = 100_000;

/**
 * Each signed-in user's generation, as this process last read it. Keeping it in the session instead would
 * make requests write to their session, and a write that overlaps a logout brings the session back.
 */
export class Revocations {
  private readonly known = new Map<string, { generation: number; readAt: number }>();

  constructor(private readonly maxAgeSeconds: number) {}

  /** Gives `undefined` if the store must be asked. */
  recall(userId: string): number | undefined {
    const entry = this.known.get(userId);
    return entry && this.isRecent(entry.readAt) ? entry.generation : undefined;
  }

  /** Gives the highest generation known: a slow read must not undo a revocation that overtook it. */
  learn(userId: string, generation: number, readAt: number): number {
    const highest = Math.max(generation, this.recall(userId) ?? 0);
    this.known.delete(userId);
    this.known.set(userId, { generation: highest, readAt });
    for (const [oldest, entry] of this.known) {
      if (this.known.size <= MAX_USERS && this.isRecent(entry.readAt)) break;
      this.known.delete(oldest);
    }
    return highest;
  }

  clear(): void {
    this.known.clear();
  }

  private isRecent(readAt: number): boolean {
    return Date.now() - readAt < this.maxAgeSeconds * SECOND;
  }
}

async function readGeneration(scope: Scope): Promise<number> {
  const readAt = Date.now();
  const { generation } = await readAccount(scope);
  return scope.revocations.learn(scope.userId, generation, readAt);
}

export const trustsOldSessions = ({ settings }: Services): boolean =>
  Date.now() < (settings.trustOldSessionsUntil?.getTime() ?? 0);

const holdsAt = (services: Services, proof: Proof, generation: number | undefined): boolean =>
  generation !== undefined && proof.generation >= generation && (!proof.isOld || trustsOldSessions(services));

/** Whether a session's proof holds by what this process has read lately. */
export const isKnownToHold = (services: Services, proof: Proof): boolean =>
  holdsAt(services, proof, services.revocations.recall(proof.userId));

/** Whether a session's proof still holds. It asks the store once per user and `limits.revocationSeconds`. */
export async function stillHolds(services: Services, proof: Proof): Promise<boolean> {
  const { userId } = proof;
  const generation = services.revocations.recall(userId) ?? (await readGeneration({ ...services, userId }));
  return holdsAt(services, proof, generation);
}
