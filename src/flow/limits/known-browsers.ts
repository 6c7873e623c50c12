import { digest, randomId } from '../../support/secrets';
import { hasEndedInAccount } from '../access/ended-sessions';
import type { BrowserContext, RequestContext } from '../core/context';
import { liveInvitation } from '../invitation/state';
import type { Account } from '../records/account';
import { isRemembered } from '../records/devices';
import { invitationGivenBy } from '../records/given-invitations';
import { missesOf, noMisses, type KnownBrowser, type RateLimitState } from '../records/rate-limit-state';

/*
 * A browser in which the user has passed a check is known, by a cookie. Unlike a remembered device, it is still asked
 * for a second factor. But it has rate limits of its own, which somebody who has only the password cannot use up. All
 * unknown browsers, and all API clients, share one set of limits.
 */

const MAX_KNOWN_BROWSERS = 10;

const idOf = (token: string): string => digest('browser', token);

/**
 * All logins that have given the same invitation count as one known browser, whose id starts with this. So wrong codes
 * from somebody who has only the password cannot make the invited user wait to enroll.
 */
const INVITED = 'invited:';

function isStillKnown({ id, generation, round }: KnownBrowser, account: Account): boolean {
  // Wrong codes that were entered under an invitation end with that invitation.
  if (id.startsWith(INVITED) && id.slice(INVITED.length) !== liveInvitation(account)?.id) return false;
  const { round: currentRound = 0, keptId } = account.knownBrowsers ?? {};
  return generation >= account.generation && (round >= currentRound || id === keptId);
}

export const knownBrowsers = (rateLimits: RateLimitState, account: Account): KnownBrowser[] =>
  (rateLimits.browsers ?? []).filter((browser) => isStillKnown(browser, account));

/** The id of the known browser that a request comes from, or `undefined` for an unknown browser. The id is no secret. */
export function knownBrowserId(
  context: BrowserContext,
  account: Account,
  rateLimits: RateLimitState,
): string | undefined {
  const invitation = liveInvitation(account);
  if (invitation && invitationGivenBy(context, rateLimits)?.invitationId === invitation.id)
    return INVITED + invitation.id;
  if (!context.browser.setKnownBrowserToken) return undefined;
  const { knownBrowserToken: token, deviceToken } = context.browser;
  const id = token === undefined ? undefined : idOf(token);
  if (knownBrowsers(rateLimits, account).some((browser) => browser.id === id)) return id;

  // Without that cookie, a remembered device or a checked session shows as well that the user passed here.
  if (isRemembered(context, account, deviceToken)) return digest('remembered browser', deviceToken);
  const { proof } = context;
  const isChecked = proof?.checkedAt !== undefined && !hasEndedInAccount(proof, account);
  return isChecked ? digest('signed-in browser', proof.id) : undefined;
}

/** `first`: the user has passed a check in no browser that we know of. */
export type BrowserHistory = 'seen' | 'new' | 'first';

/** A browser that has been forgotten since its last check has lost its own limits, but is not new to the user. */
export function historyOfBrowser(
  { browser }: BrowserContext,
  { browsers = [] }: RateLimitState,
): BrowserHistory {
  if (browsers.every(({ id }) => id.startsWith(INVITED))) return 'first';
  const id = browser.knownBrowserToken && idOf(browser.knownBrowserToken);
  return browsers.some((listed) => listed.id === id) ? 'seen' : 'new';
}

/** Makes a browser the most recently used, and adds it if it is not listed. */
export function noteBrowserUsed(rateLimits: RateLimitState, account: Account, id: string): void {
  const known = knownBrowsers(rateLimits, account);
  const listed = known.find((browser) => browser.id === id) ?? { id, misses: noMisses() };
  const round = account.knownBrowsers?.round ?? 0;
  const used = { ...listed, generation: account.generation, round, usedAt: Date.now() };
  // Forgotten browsers are evicted first. None is dropped sooner, since `account` may be out of date.
  const others = (rateLimits.browsers ?? []).filter((browser) => browser.id !== id);
  const forgotten = others.filter((browser) => !known.includes(browser));
  const kept = others.filter((browser) => known.includes(browser));
  rateLimits.browsers = [...forgotten, ...kept, used].slice(-MAX_KNOWN_BROWSERS);
}

/** Clears the count of wrong codes for the request's browser: its own, or the count that unknown browsers share. */
export function clearOwnMisses(context: RequestContext, account: Account, rateLimits: RateLimitState): void {
  const id = knownBrowserId(context, account, rateLimits);
  Object.assign(missesOf(rateLimits, id) ?? {}, noMisses());
  // Wrong codes for the factors that an invited user once had must not shut them out of their next login.
  if (id?.startsWith(INVITED)) Object.assign(rateLimits.misses.code, noMisses());
}

/** Makes the request's browser known. Gives the cookie's value, to be sent once the draft is stored. */
export function makeBrowserKnown(
  context: RequestContext,
  account: Account,
  rateLimits: RateLimitState,
): string | undefined {
  // A client without cookies could never be recognised, and would only evict a real browser from the list.
  if (!context.browser.setKnownBrowserToken) return undefined;
  const id = knownBrowserId(context, account, rateLimits);
  const { knownBrowserToken: sent } = context.browser;
  // A cookie that we do not know is never adopted, to prevent fixation.
  const token = sent !== undefined && idOf(sent) === id ? sent : randomId();
  const listed = rateLimits.browsers?.find((browser) => browser.id === id);
  if (listed) listed.id = idOf(token);
  noteBrowserUsed(rateLimits, account, idOf(token));
  return token;
}

/**
 * Forgets all known browsers but the request's own. It edits a draft of the account, so it is stored atomically with
 * the change that calls for it. A revocation needs no call: a new generation forgets every browser.
 */
export function forgetKnownBrowsers(account: Account, context?: Pick<RequestContext, 'browser'>): void {
  const token = context?.browser.knownBrowserToken;
  const round = (account.knownBrowsers?.round ?? 0) + 1;
  account.knownBrowsers = {
    ...account.knownBrowsers,
    round,
    keptId: token === undefined ? undefined : idOf(token),
  };
}
