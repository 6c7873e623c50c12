import { RecordGroup } from '../records/expiring-records';

/* The user answers a push or a call on the phone, so the page polls us, and we poll VIP. */

interface Poll<Records, Pending, Ending> {
  /** The least time between two calls to VIP, in milliseconds. */
  interval: number;
  /** Finds the push or call in a draft of the records, if it is still waiting for an answer. */
  findPending(draft: Records): Pending | undefined;
  /** Asks VIP. Gives `undefined` while the user has not answered. */
  fetchOutcome(pending: Pending): Promise<Ending | undefined>;
}

/** Polls VIP at most once in each interval, however many requests and processes ask. Gives the outcome, once there is one. */
export async function pollVipIfDue<Records extends object, Pending extends { pollAt?: number }, Ending>(
  group: RecordGroup<Records>,
  poll: Poll<Records, Pending, Ending>,
): Promise<{ pending: Pending; outcome: Ending } | undefined> {
  const pending = await group.change((draft) => {
    const found = poll.findPending(draft);
    if (!found || Date.now() < (found.pollAt ?? 0)) return undefined;
    found.pollAt = Date.now() + poll.interval;
    return found;
  });
  if (!pending) return undefined;
  const outcome = await poll.fetchOutcome(pending);
  return outcome === undefined ? undefined : { pending, outcome };
}
