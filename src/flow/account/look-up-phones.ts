import { DAY, MINUTE } from '../../support/time';
import type { Services, UserContext } from '../core/context';
import { inBackground, reportOutage } from '../core/outages';
import { isAboutCredential } from '../core/vip-errors';
import { phoneMethodOf } from '../kinds';
import { changeAccount, type StoredFactor } from '../records/account';

/* Finds out which tokens can take a push, and notes it on the factor, so that nobody has to enroll again. */

/** The user may turn pushes on or off in the app. */
const LOOKUP_LIFE = DAY;
const PAUSE_AFTER_FAILURE = MINUTE;
const MAX_UNDER_WAY = 32;

interface Lookups {
  underWay: Set<string>;
  pausedUntil: number;
}

const byInstance = new WeakMap<Services['settings'], Lookups>();

function lookupsOf({ settings }: Services): Lookups {
  const lookups = byInstance.get(settings) ?? { underWay: new Set<string>(), pausedUntil: 0 };
  byInstance.set(settings, lookups);
  return lookups;
}

/** Rejects if VIP or the store fails. */
export async function lookUpPhone(context: UserContext, factor: StoredFactor): Promise<void> {
  const canPush = await phoneMethodOf(factor)?.onPhone.canAsk(context, factor);
  if (canPush === undefined) return;
  await changeAccount(context, ({ factors }) => {
    const stored = factors.find(({ id }) => id === factor.id);
    if (stored) stored.pushLookup = { ...stored.pushLookup, canPush, at: Date.now() };
  });
}

async function lookUpQuietly(context: UserContext, factor: StoredFactor, lookups: Lookups): Promise<void> {
  try {
    await lookUpPhone(context, factor);
  } catch (error) {
    if (isAboutCredential(error)) return;
    lookups.pausedUntil = Date.now() + PAUSE_AFTER_FAILURE;
    reportOutage(context, error);
  } finally {
    lookups.underWay.delete(factor.id);
  }
}

/** Starts the lookups that are due. Nobody waits for them: a slow User Services must not hold up a page. */
export function startPhoneLookups(context: UserContext, factors: readonly StoredFactor[]): void {
  if (!context.settings.push) return;
  const lookups = lookupsOf(context);
  const { underWay } = lookups;
  for (const factor of factors) {
    const isDue =
      phoneMethodOf(factor) && !factor.suspended && Date.now() - (factor.pushLookup?.at ?? 0) > LOOKUP_LIFE;
    const hasRoom = underWay.size < MAX_UNDER_WAY && Date.now() >= lookups.pausedUntil;
    if (!isDue || !hasRoom || underWay.has(factor.id)) continue;
    underWay.add(factor.id);
    void inBackground(context, lookUpQuietly(context, factor, lookups));
  }
}
