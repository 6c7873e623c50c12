import { canTakePush } from '../../client/can-take-push';
import { DAY, MINUTE, SECOND, waitAtMost } from '../../support/time';
import type { Services, UserContext } from '../core/context';
import { inBackground, reportOutage } from '../core/outages';
import { isAboutCredential } from '../core/vip-errors';
import { changeAccount, readAccount, type Account, type StoredFactor } from '../records/account';

/* Asks VIP which tokens are the phone app, and so can take a push. The answer is cached on the factor. */

/** How long an answer is cached. The user may turn pushes on or off in the app. */
const LOOKUP_LIFE = DAY;
const PAUSE_AFTER_FAILURE = MINUTE;
const MAX_UNDER_WAY = 32;

/** How long after its start a token's first lookup may hold up a request. */
const MAX_WAIT = SECOND;

interface Lookups {
  /** By factor id. Each promise resolves when its lookup ends, or after `MAX_WAIT`. */
  underWay: Map<string, Promise<unknown>>;
  pausedUntil: number;
}

const byInstance = new WeakMap<Services['settings'], Lookups>();

function lookupsOf({ settings }: Services): Lookups {
  const lookups: Lookups = byInstance.get(settings) ?? { underWay: new Map(), pausedUntil: 0 };
  byInstance.set(settings, lookups);
  return lookups;
}

export const wasNeverLookedUp = (factor: StoredFactor): boolean =>
  factor.type === 'token' && !factor.pushLookup && !factor.suspended;

/** Rejects if VIP or the store fails. */
export async function lookUpPushSupport(context: UserContext, factor: StoredFactor): Promise<void> {
  const canPush = await canTakePush(context.client, factor.credential);
  await changeAccount(context, ({ factors }) => {
    const stored = factors.find(({ id }) => id === factor.id);
    if (stored) stored.pushLookup = { ...stored.pushLookup, canPush, at: Date.now() };
  });
}

async function lookUpQuietly(context: UserContext, factor: StoredFactor, lookups: Lookups): Promise<void> {
  try {
    await lookUpPushSupport(context, factor);
  } catch (error) {
    if (isAboutCredential(error)) return;
    lookups.pausedUntil = Date.now() + PAUSE_AFTER_FAILURE;
    reportOutage(context, error);
  } finally {
    lookups.underWay.delete(factor.id);
  }
}

/** Starts the lookups that are due, and does not wait for them. */
export function startPushLookups(context: UserContext, factors: readonly StoredFactor[]): void {
  if (!context.settings.push) return;
  const lookups = lookupsOf(context);
  const { underWay } = lookups;
  for (const factor of factors) {
    // VIP's directory says it anew at each login.
    if (factor.managed && context.settings.directory) continue;
    const isDue =
      factor.type === 'token' && !factor.suspended && Date.now() - (factor.pushLookup?.at ?? 0) > LOOKUP_LIFE;
    const hasRoom = underWay.size < MAX_UNDER_WAY && Date.now() >= lookups.pausedUntil;
    if (!isDue || !hasRoom || underWay.has(factor.id)) continue;
    underWay.set(
      factor.id,
      waitAtMost(MAX_WAIT, inBackground(context, lookUpQuietly(context, factor, lookups))),
    );
  }
}

/**
 * Starts the lookups that are due, and waits briefly for those of tokens that we know nothing about, so that their
 * first page offers push and a policy counts it. Gives the same object back if there was nothing to look up.
 */
export async function withPushLookups(context: UserContext, account: Account): Promise<Account> {
  if (!context.settings.push) return account;
  startPushLookups(context, account.factors);
  const unknown = account.factors.filter(wasNeverLookedUp);
  if (unknown.length === 0) return account;
  const { underWay } = lookupsOf(context);
  await Promise.all(unknown.flatMap(({ id }) => underWay.get(id) ?? []));
  // Only the lookups are copied. With the fresh account's generation, a login would outlive a revocation during the wait.
  const fresh = await readAccount(context);
  const factors = account.factors.map((factor) => {
    const pushLookup = fresh.factors.find(({ id }) => id === factor.id)?.pushLookup;
    return pushLookup ? { ...factor, pushLookup } : factor;
  });
  return { ...account, factors };
}
