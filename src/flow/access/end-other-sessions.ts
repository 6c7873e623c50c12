import type { BrowserContext, SignedInContext, UserContext } from '../core/context';
import { emit } from '../core/events';
import { bestEffort } from '../core/outages';
import type { Outcome } from '../core/refusal';
import { invitationRule } from '../invitation/rule';
import { takesInvitations } from '../invitation/state';
import { factorEventFields } from '../kinds';
import { forgetKnownBrowsers, knownBrowserId } from '../limits/known-browsers';
import { withdrawPush } from '../push/state';
import {
  changeAccount,
  endTemporaryCodes,
  readAccount,
  type Account,
  type StoredFactor,
} from '../records/account';
import { endCallerChecks } from '../records/caller-checks';
import { changeRateLimits, forgetTokenMisses, type RateLimitState } from '../records/rate-limit-state';
import { refuseEndingOthers } from './changes';
import { sweepSessions } from './ended-sessions';
import { proofIdAfter } from './proof';

/**
 * Ends, in a draft of the account, all access that these factors may have given: sessions, parked logins, challenge
 * tokens, remembered devices and known browsers. Without `factors`, it ends every session. The session or parked login
 * of `context` stays, and so does its browser.
 */
export function endAccessOfOthers(
  account: Account,
  { factors, context }: { factors?: readonly StoredFactor[]; context?: BrowserContext },
): void {
  const parked = context?.challengeId === undefined ? undefined : { id: proofIdAfter(context.challengeId) };
  const wasParked = parked && !context?.proof ? true : undefined;
  sweepSessions(account, { factors, keep: context?.proof ?? parked, wasParked });
  forgetKnownBrowsers(account, context);
  account.devices = [];
}

/** Ends, in a draft of the account, every session, challenge and approval, and forgets every browser. */
export function revokeAll(account: Account): void {
  account.generation += 1;
  account.devices = [];
  // The new generation ends every session, and voids every known browser.
  delete account.endedSessions;
  delete account.knownBrowsers;
  delete account.invitation;
}

/** Voids the codes that VIP is checking and the unused pushes: all, or those that `isChosen` picks by their browser. */
function voidUnderWay(
  { attempts, pushes = [] }: RateLimitState,
  isChosen: (sent: { browserId?: string }) => boolean = () => true,
): void {
  for (const attempt of attempts.filter(isChosen)) attempt.isVoid = true;
  pushes.filter(isChosen).forEach(withdrawPush);
}

/**
 * A code that VIP is checking at this moment, a push, or the help desk's check of a caller must not get past a removal,
 * a suspension or a revocation. `factors` are the ones that were removed or suspended. A revocation names none.
 */
export async function voidOpenAttempts(
  context: UserContext,
  { factors, wereRemoved }: { factors?: readonly StoredFactor[]; wereRemoved?: true } = {},
): Promise<void> {
  await changeRateLimits(context, (rateLimits) => {
    voidUnderWay(rateLimits);
    endCallerChecks(rateLimits, context, factors);
    if (wereRemoved) for (const { id } of factors ?? []) forgetTokenMisses(rateLimits, id);
  });
}

export function reportEndedTemporaryCodes(context: UserContext, factors: readonly StoredFactor[]): void {
  for (const factor of factors) emit(context, 'temporary_code_cleared', factorEventFields(factor));
}

/**
 * Voids the codes that VIP is checking for other browsers, since the `'vip'` strategy has no challenge that could end.
 * Their pushes are closed too, so that they do not hold up the user's next one.
 */
async function voidOtherBrowsersAttempts(context: SignedInContext, account: Account): Promise<void> {
  await changeRateLimits(context, (rateLimits) => {
    const ownId = knownBrowserId(context, account, rateLimits);
    voidUnderWay(rateLimits, ({ browserId }) => browserId === undefined || browserId !== ownId);
    endCallerChecks(rateLimits, context);
  });
}

/** Signs the user out everywhere but here. */
export async function endOtherSessions(context: SignedInContext): Promise<Outcome> {
  const policy = await context.policy('change');
  const invitation = takesInvitations(context.settings)
    ? await invitationRule(context, await readAccount(context))
    : undefined;
  const ended = await changeAccount(
    context,
    (account): Outcome<{ account: Account; hadCodes: StoredFactor[] }> => {
      const refusal = refuseEndingOthers(context, account, { policy, invitation });
      if (refusal) return refusal;
      endAccessOfOthers(account, { context });
      return { ok: true, account, hadCodes: endTemporaryCodes(account) };
    },
  );
  if (!ended.ok) return ended;
  emit(context, 'other_sessions_ended', {});
  reportEndedTemporaryCodes(context, ended.hadCodes);
  await bestEffort(context, voidOtherBrowsersAttempts(context, ended.account));
  return { ok: true };
}
