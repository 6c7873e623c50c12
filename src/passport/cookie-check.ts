import type { Request, Response } from 'express';
import { hasSecureCookie, sessionId } from './session';

const appsThatSendIt = new WeakSet<object>();

/**
 * express-session keeps its option `proxy` to itself, and decides on the cookie only as the headers go out.
 * An invalid status has it decide now: its hook runs, and Node then refuses to send anything.
 */
function willSendCookie(req: Request, res: Response): boolean {
  const { statusCode } = res;
  try {
    res.writeHead(0);
  } catch {
    res.statusCode = statusCode;
  }
  return String(res.getHeader('set-cookie')).includes(encodeURIComponent(sessionId(req) ?? ''));
}

/** A session cookie that is never sent would leave the user going round between the login and our page. */
export function checkCookieArrives(req: Request, res: Response): void {
  if (req.secure || !hasSecureCookie(req)) return;
  if (!req.headers['x-forwarded-proto']?.includes('https')) {
    throw new Error(
      "The session cookie is secure, but this request did not come over HTTPS, so the cookie cannot be set. Behind a proxy, have it send X-Forwarded-Proto, and call app.set('trust proxy', 1). In development, turn cookie.secure off.",
    );
  }
  if (!appsThatSendIt.has(req.app) && !willSendCookie(req, res)) {
    throw new Error(
      "The session cookie is secure, but Express does not trust the proxy that ends HTTPS, so the cookie cannot be set. Call app.set('trust proxy', 1), with the number of proxies in front of the app.",
    );
  }
  appsThatSendIt.add(req.app);
}
