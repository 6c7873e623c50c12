import { SECOND, waitAtMost } from '../../support/time';
import type { Driver } from './drivers';

/** The address may lead to the old primary for a while yet, and each reconnection disturbs the app's commands. */
const RECONNECT_EVERY_MS = 2 * SECOND;
const MAX_WAIT_MS = 1.5 * SECOND;

/** What a replica answers: as a rule, and when it has lost its primary and may not serve stale data. */
export const isFromReplica = (error: unknown): boolean => /\b(READONLY|MASTERDOWN) /.test(String(error));

const ofClient = new WeakMap<object, Failover>();

/**
 * A managed Redis fails over by pointing its address at the new primary. The old one keeps its connections, as a
 * replica, and no client notices. So we have the client connect again, which mends the app's own writes too.
 */
export class Failover {
  /** Set while the client reconnects. It never rejects. */
  reconnecting: Promise<void> | undefined;
  private startedAt = -Infinity;

  /** All the stores on a client share one. */
  static of(client: object): Failover {
    const failover = ofClient.get(client) ?? new Failover();
    ofClient.set(client, failover);
    return failover;
  }

  /** Gives whether a new connection is on its way. */
  follow(driver: Driver): boolean {
    if (this.reconnecting) return true;
    if (performance.now() - this.startedAt < RECONNECT_EVERY_MS || driver.state() !== 'ready') return false;
    const ready = driver.reconnect();
    if (!ready) return false;
    this.startedAt = performance.now();
    this.reconnecting = waitAtMost(MAX_WAIT_MS, ready).finally(() => (this.reconnecting = undefined));
    return true;
  }
}
