import type { Request } from 'express';
import type { LoginDecision } from '../flow/access/proof';
import { rememberDevice } from '../flow/account/remembered-devices';
import type { BrowserCookies, Fields, RequestContext } from '../flow/core/context';
import { bestEffort } from '../flow/core/outages';
import { KNOWN_BROWSER_LIFE } from '../flow/records/rate-limit-state';
import { digest } from '../support/secrets';
import { findInstance } from './request-state';
import { hasSecureCookie } from './session/express-session';

/* Two cookies outlive the session: `browser` marks a known browser, and `device` a remembered device. */

const isSecure = (req: Request): boolean => req.secure || hasSecureCookie(req);

type CookieKind = 'device' | 'browser';

/** The default instance's name. Release ba75808 used its cookie names for every instance, so those names are still read. */
const DEFAULT_INSTANCE = '/vip';

/** Each user and instance has its own cookie, so that several can share one browser. */
function cookieName(
  req: Request,
  kind: CookieKind,
  userId: string,
  instance = findInstance(req)?.name,
): string {
  const owner = instance === undefined || instance === DEFAULT_INSTANCE ? [userId] : [userId, instance];
  return `${isSecure(req) ? '__Host-' : ''}vip.${kind}.${digest('cookie', ...owner).slice(0, 12)}`;
}

export function cookieValue(req: Request, name: string): string | undefined {
  const cookies = req.headers.cookie?.split(';').map((cookie) => cookie.trim());
  return cookies?.find((cookie) => cookie.startsWith(`${name}=`))?.slice(name.length + 1);
}

const readCookie = (req: Request, kind: CookieKind, userId: string): string | undefined =>
  cookieValue(req, cookieName(req, kind, userId)) ??
  cookieValue(req, cookieName(req, kind, userId, DEFAULT_INSTANCE));

export function setCookie(req: Request, name: string, value: string, maxAge: number): void {
  req.res?.cookie(name, value, { maxAge, httpOnly: true, sameSite: 'lax', secure: isSecure(req) });
}

export const browserCookies = (req: Request, userId: string): BrowserCookies => ({
  knownBrowserToken: readCookie(req, 'browser', userId),
  deviceToken: readCookie(req, 'device', userId),
  setKnownBrowserToken: (token) =>
    setCookie(req, cookieName(req, 'browser', userId), token, KNOWN_BROWSER_LIFE),
});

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
  setCookie(req, cookieName(req, 'device', context.userId), device.token, device.expiresAt - Date.now());
}
