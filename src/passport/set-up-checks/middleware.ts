import type { Request } from 'express';
import type { VipInstance } from '../instance';
import { hasSecureCookie, readState, reliesOnTrustProxy, sessionId } from '../session/express-session';

const UNTRUSTED_PROXY =
  "The session cookie is secure, but Express does not trust the proxy that ends HTTPS, so the cookie cannot be set. Call app.set('trust proxy', 1), with the number of proxies in front of the app.";

/** A session cookie that is never sent would leave the user going round between the login and our page. */
export function checkCookieArrives({ services }: VipInstance, req: Request): void {
  if (req.secure || !hasSecureCookie(req)) return;
  if (!req.headers['x-forwarded-proto']?.includes('https')) {
    throw new Error(
      "The session cookie is secure, but this request did not come over HTTPS, so the cookie cannot be set. Behind a proxy, have it send X-Forwarded-Proto, and call app.set('trust proxy', 1). In development, turn cookie.secure off.",
    );
  }
  if (reliesOnTrustProxy(req)) throw new Error(UNTRUSTED_PROXY);

  // Where express-session cannot be asked beforehand, the reply shows what it decided.
  const id = encodeURIComponent(sessionId(req) ?? '');
  req.res?.once('finish', () => {
    if (!String(req.res?.getHeader('set-cookie')).includes(id)) services.events.warnOnce(UNTRUSTED_PROXY);
  });
}

/** Tells the developer if the app's own middleware refuses a form on its way to the router. */
export function warnIfFormIsBlocked(instance: VipInstance, req: Request): void {
  if (req.method !== 'POST') return;
  req.res?.once('finish', () => {
    // Express sets `route` once a route has matched.
    if (req.res?.statusCode !== 403 || req.route !== undefined || !instance.isRouterUrl(req)) return;
    instance.services.events.warnOnce(
      'A form got a 403 before it reached vip.router, most likely from your CSRF middleware. Mount vip.router ahead of that middleware: the router has a check of its own.',
    );
  });
}

/** Tells the developer if a login is sent to the router, and finds none there. */
export function warnIfRouterIsMissing(instance: VipInstance, req: Request): void {
  if (!readState(req)?.waiting) return;
  req.res?.once('finish', () => {
    if (req.res?.statusCode !== 404 || req.route !== undefined || !instance.isRouterUrl(req)) return;
    instance.services.events.warnOnce(
      `A login went on to ${instance.routerUrl}, which answered 404. Mount vip.router there, ahead of your 404 handler, or set routerUrl to where it is mounted.`,
    );
  });
}
