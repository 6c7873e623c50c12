import { DAY, MINUTE, SECOND, withDeadline } from '../../support/time';
import type { Services } from '../core/context';
import { inBackground } from '../core/outages';
import type { Factor } from '../core/public-types';
import { factorView } from '../kinds';
import { allAccounts, readAccountAt, userKey } from '../records/account';
import { expiringRecord, RecordGroup } from '../records/expiring-records';
import { addToTally, emptyTally, expiresSoon, hasNoFallback, type Tally } from './tally';

type Counts = Omit<Tally, 'noFallback' | 'expiring'>;

export interface Overview extends Counts {
  countedAt: Date;
  /** Set while a newer count is under way. */
  isCounting?: true;
  noFallback: { count: number; users: { userId: string }[] };
  expiring: { count: number; tokens: { userId: string; factor: Factor; expiresAt: Date }[] };
}

/** Holds hashed user keys and no user ids, so that `erase` need not touch this record. */
interface StoredOverview {
  counts: Counts;
  noFallback: { count: number; userKeys: string[] };
  expiring: { count: number; tokens: { userKey: string; factorId: string }[] };
  countedAt: number;
  expiresAt: number;
}

interface Records {
  overview: StoredOverview | undefined;
  /** A lock, so that only one process scans the store. That process renews it while it scans. */
  lease: { expiresAt: number } | undefined;
}

const FRESH_FOR = 15 * MINUTE;
const LEASE = 2 * MINUTE;

/** A small store is counted while the agent waits. A large one goes on being counted after the page is sent. */
const WAIT_FOR_COUNT = 2 * SECOND;

const recordsOf = ({ storage }: Services): RecordGroup<Records> =>
  new RecordGroup<Records>(storage, 'reports', {
    overview: expiringRecord('overview'),
    lease: expiringRecord('overview-lease'),
  });

function toStored({ noFallback, expiring, ...counts }: Tally): StoredOverview {
  const tokens = expiring.tokens.map(({ userId, factorId }) => ({ userKey: userKey(userId), factorId }));
  return {
    counts,
    noFallback: { count: noFallback.count, userKeys: noFallback.userIds.map(userKey) },
    expiring: { count: expiring.count, tokens },
    countedAt: Date.now(),
    expiresAt: Date.now() + DAY,
  };
}

/** After a failure the lease is left to expire, so that a struggling store is not scanned again at once. */
async function count(services: Services, records: RecordGroup<Records>): Promise<void> {
  const tally = emptyTally();
  let renewedAt = Date.now();
  for await (const account of allAccounts(services)) {
    addToTally(tally, account);
    if (Date.now() - renewedAt < LEASE / 4) continue;
    renewedAt = Date.now();
    await records.change((draft) => (draft.lease = { expiresAt: Date.now() + LEASE }));
  }
  await records.change((draft) => Object.assign(draft, { overview: toStored(tally), lease: undefined }));
}

/** Turns user keys back into user ids, and takes out of the lists and their counts what no longer belongs there. */
async function toView(services: Services, stored: StoredOverview): Promise<Overview> {
  const { counts, noFallback, expiring, countedAt } = stored;
  const users = noFallback.userKeys.map(async (key) => {
    const account = await readAccountAt(services, key);
    const { userId } = account;
    return userId !== undefined && hasNoFallback(account) ? [{ userId }] : [];
  });
  const tokens = expiring.tokens.map(async (token) => {
    const { userId, factors } = await readAccountAt(services, token.userKey);
    const factor = factors.find(({ id }) => id === token.factorId);
    if (userId === undefined || factor?.expiresAt === undefined || !expiresSoon(factor.expiresAt)) return [];
    return [{ userId, factor: factorView(factor), expiresAt: new Date(factor.expiresAt) }];
  });
  const found = await Promise.all([Promise.all(users), Promise.all(tokens)]);
  const [listedUsers, listedTokens] = [found[0].flat(), found[1].flat()];
  return {
    ...counts,
    countedAt: new Date(countedAt),
    noFallback: { count: noFallback.count - (users.length - listedUsers.length), users: listedUsers },
    expiring: { count: expiring.count - (tokens.length - listedTokens.length), tokens: listedTokens },
  };
}

/**
 * The latest count, which all processes share. Starts a new one if it is stale, or with `recount`. Gives `undefined`
 * until the first count ends.
 */
export async function readOverview(
  services: Services,
  { recount = false } = {},
): Promise<Overview | undefined> {
  const records = await recordsOf(services).load();
  const mustCount = await records.change((draft) => {
    const isFresh = Date.now() - (draft.overview?.countedAt ?? 0) < FRESH_FOR;
    if (draft.lease || (isFresh && !recount)) return false;
    draft.lease = { expiresAt: Date.now() + LEASE };
    return true;
  });
  if (mustCount)
    await withDeadline(WAIT_FOR_COUNT, inBackground(services, count(services, records))).catch(
      () => undefined,
    );
  const { overview, lease } = records.current();
  return overview && { ...(await toView(services, overview)), ...(lease && { isCounting: true }) };
}

export async function forgetOverview(services: Services): Promise<void> {
  await (await recordsOf(services).load()).change((draft) => (draft.overview = undefined));
}
