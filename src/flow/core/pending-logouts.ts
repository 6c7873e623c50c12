import { SECOND } from '../../support/time';
import type { Proof } from './proof';
import { changeAccount } from '../records/account';
import { endSession } from './ended-sessions';
import type { UserContext } from './context';
import { bestEffort } from './outages';

const MAX_LOGOUTS = 100_000;
const RETRY_MS = SECOND;

/** Notes a logout in the account, where every process finds it. */
async function storeLogout(context: UserContext, proof: Proof): Promise<true> {
  const readAt = Date.now();
  const account = await changeAccount(context, (draft) => {
    endSession(draft, proof);
    return draft;
  });
  // Also if nothing changed: an earlier try may have been stored, and only its reply lost.
  context.revocations.learn(context.userId, account, readAt);
  return true;
}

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
export class Logouts {
  /** Not in the store yet. They are tried until it takes them. */
  private readonly unstored = new Map<string, { context: UserContext; proof: Proof }>();

  /** Of parked logins. These are never stored, or the password alone could fill the account's log. */
  private readonly parked = new Set<string>();

  private retry: NodeJS.Timeout | undefined;

  has(proofId: string): boolean {
    return this.unstored.has(proofId) || this.parked.has(proofId);
  }

  /** Holds in this process before the promise settles. A store that is down does not fail it. */
  async add(context: UserContext, proof: Proof): Promise<void> {
    this.unstored.set(proof.id, { context, proof });
    dropOldest(this.unstored);
    try {
      if (await bestEffort(context, storeLogout(context, proof))) this.unstored.delete(proof.id);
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
    for (const [id, logout] of this.unstored) {
      // The first failure was reported as an outage.
      const isStored = await storeLogout(logout.context, logout.proof).catch(() => false);
      this.unstored.delete(id);
      if (isStored) continue;
      // To the back, so that one damaged record does not hold the others up.
      this.unstored.set(id, logout);
      break;
    }
    this.retry = undefined;
    this.retryLater();
  }
}
