import type { Request } from 'express';
import type { LoginDecision } from '../flow/access/proof';
import { rememberDevice } from '../flow/account/remembered-devices';
import type { BrowserCookies, Fields, RequestContext } from '../flow/core/context';
import { bestEffort } from '../flow/core/outages';
import { KNOWN_BROWSER_LIFE } from '../flow/records/rate-limit-state';
import { digest } from '../support/secrets';
import { cookieValue, setUserCookie, tidyCookies, withPrefix } from './cookie-jar';
import { findInstance } from './request-state';

/* Two cookies outlive the session: `browser` marks a known browser, and `device` a remembered device. */

type CookieKind = 'device' | 'browser';

/** The default instance's name. Release ba75808 used its cookie names for every instance, so those names are still read. */
const DEFAULT_INSTANCE = '/vip';

/** Each user and instance has its own cookies, so that several can share one browser. */
function cookieTag(userId: string, instance: string): string {
  const owner = instance === DEFAULT_INSTANCE ? [userId] : [userId, instance];
  return digest('cookie', ...owner).slice(0, 12);
}

/** The tags that a user's cookies are read under. The first is the one that they are written under. */
function cookieTags(req: Request, userId: string): [string, ...string[]] {
  const instance = findInstance(req)?.name ?? DEFAULT_INSTANCE;
  const own = cookieTag(userId, instance);
  return instance === DEFAULT_INSTANCE ? [own] : [own, cookieTag(userId, DEFAULT_INSTANCE)];
}

const cookieName = (req: Request, kind: CookieKind, tag: string): string =>
  withPrefix(req, `vip.${kind}.${tag}`);

/** Reads a user's cookies, and counts that user as the browser's most recent. */
export function browserCookies(req: Request, userId: string): BrowserCookies {
  const tags = cookieTags(req, userId);
  tidyCookies(req, tags);
  const read = (kind: CookieKind): string | undefined =>
    tags.map((tag) => cookieValue(req, cookieName(req, kind, tag))).find((value) => value !== undefined);
  return {
    knownBrowserToken: read('browser'),
    deviceToken: read('device'),
    setKnownBrowserToken: (token) =>
      setUserCookie(req, cookieName(req, 'browser', tags[0]), token, KNOWN_BROWSER_LIFE),
  };
}

export const isTicked = (value: unknown): boolean =>
  ([true, 1, 'true', 'on', 'yes', '1'] as unknown[]).includes(value);

/** Does what the checkbox `remember` asks for. The login stands even if that fails. */
export async function rememberIfAsked(
  req: Request,
  context: RequestContext,
  fields: Fields,
  decision: LoginDecision,
): Promise<void> {
  if (!isTicked(fields.remember)) return;
  const browser = {
    label: context.browserName ?? '',
    oldToken: context.browser.deviceToken,
  };
  const device = await bestEffort(context, rememberDevice(context, decision, browser));
  if (!device) return;
  const [tag] = cookieTags(req, context.userId);
  setUserCookie(req, cookieName(req, 'device', tag), device.token, device.expiresAt - Date.now());
}
