import type { Request } from 'express';
import type { LoginDecision } from '../flow/access/proof';
import { rememberDevice } from '../flow/account/remembered-devices';
import type { BrowserCookies, Fields, RequestContext } from '../flow/core/context';
import { bestEffort } from '../flow/core/outages';
import { KNOWN_BROWSER_LIFE } from '../flow/records/rate-limit-state';
import { digest } from '../support/secrets';
import { findInstance } from './instance';
import { hasSecureCookie } from './session/express-session';

/** The first match wins: Edge's User-Agent also names Chrome, and Chrome's names Safari. */
const BROWSERS = {
  Edge: /Edg\w*\//,
  Opera: /OPR\//,
  Firefox: /Firefox|FxiOS/,
  Chrome: /Chrome|CriOS/,
  Safari: /Safari/,
};
const SYSTEMS = {
  Android: /Android/,
  iOS: /iPhone|iPad/,
  Windows: /Windows/,
  macOS: /Mac OS/,
  ChromeOS: /CrOS/,
  Linux: /Linux/,
};

const isSecure = (req: Request): boolean => req.secure || hasSecureCookie(req);

type CookieKind = 'device' | 'browser';

/** The default instance. The first release gave every instance this one's cookies. */
const DEFAULT_INSTANCE = '/vip';

/** One cookie for each user and instance, so that none takes another's place in one browser. */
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

/** The first release reads only the default instance's cookie, so that is set too, unless another instance has it. */
function deviceCookieNames(req: Request, userId: string): string[] {
  const own = cookieName(req, 'device', userId);
  const shared = cookieName(req, 'device', userId, DEFAULT_INSTANCE);
  const isFree = [undefined, cookieValue(req, own)].includes(cookieValue(req, shared));
  return isFree && shared !== own ? [own, shared] : [own];
}

export function setCookie(req: Request, name: string, value: string, maxAge: number): void {
  req.res?.cookie(name, value, { maxAge, httpOnly: true, sameSite: 'lax', secure: isSecure(req) });
}

export const browserCookies = (req: Request, userId: string): BrowserCookies => ({
  knownBrowserToken: readCookie(req, 'browser', userId),
  deviceToken: readCookie(req, 'device', userId),
  setKnownBrowserToken: (token) => setCookie(req, cookieName(req, 'browser', userId), token, KNOWN_BROWSER_LIFE),
});

export function describeBrowser(userAgent = ''): string {
  const nameIn = (patterns: Record<string, RegExp>): string | undefined =>
    Object.entries(patterns).find(([, pattern]) => pattern.test(userAgent))?.[0];
  return [nameIn(BROWSERS), nameIn(SYSTEMS)].filter(Boolean).join(', ');
}

/** Does what the checkbox `remember` asks for. The login stands even if that fails. */
export async function rememberIfAsked(
  req: Request,
  context: RequestContext,
  fields: Fields,
  decision: LoginDecision,
): Promise<void> {
  const isAsked = ([true, 1, 'true', 'on', 'yes', '1'] as unknown[]).includes(fields.remember);
  if (!isAsked) return;
  const browser = {
    label: describeBrowser(req.headers['user-agent']),
    oldToken: context.browser.deviceToken,
  };
  const device = await bestEffort(context, rememberDevice(context, decision, browser));
  if (!device) return;
  for (const name of deviceCookieNames(req, context.userId))
    setCookie(req, name, device.token, device.expiresAt - Date.now());
}
