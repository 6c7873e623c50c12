import { SECOND } from '../../support/time';
import { Logouts } from '../core/pending-logouts';
import type { Proof } from '../core/proof';
import { readAccount } from '../records/account';
import { endingCount, hasEnded, type SessionValidity } from '../core/ended-sessions';
import type { UserContext, Services } from '../core/context';

const MAX_USERS = 100_000;

const isLater = (one: SessionValidity, other: SessionValidity): boolean =>
  one.generation === other.generation
    ? endingCount(one) > endingCount(other)
    : one.generation > other.generation;

/**
 * What has ended each signed-in user's sessions, as this process last read it. Keeping it in the session instead
 * would make ordinary requests write to their session.
 */
export class Revocations {
  readonly logouts = new Logouts();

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

async function readValidity(context: UserContext): Promise<SessionValidity> {
  const readAt = Date.now();
  return context.revocations.learn(context.userId, await readAccount(context), readAt);
}

export const trustsOldSessions = ({ settings }: Services): boolean =>
  Date.now() < (settings.trustOldSessionsUntil?.getTime() ?? 0);

const holdsAt = (services: Services, proof: Proof, validity: SessionValidity | undefined): boolean =>
  validity !== undefined &&
  !hasEnded(proof, validity) &&
  !services.revocations.logouts.has(proof.id) &&
  (!proof.isOld || trustsOldSessions(services));

/** Whether a session's proof holds by what this process has read lately. */
export const isKnownToHold = (services: Services, proof: Proof): boolean =>
  holdsAt(services, proof, services.revocations.recall(proof.userId));

export function isKnownToHaveEnded({ revocations }: Services, proof: Proof): boolean {
  const validity = revocations.recall(proof.userId);
  return revocations.logouts.has(proof.id) || (validity !== undefined && hasEnded(proof, validity));
}

/** Whether a session's proof still holds. It asks the store once per user and `limits.revocationSeconds`. */
export async function stillHolds(services: Services, proof: Proof): Promise<boolean> {
  const { userId } = proof;
  const validity = services.revocations.recall(userId) ?? (await readValidity({ ...services, userId }));
  return holdsAt(services, proof, validity);
}
