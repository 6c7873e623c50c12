import type { Request } from 'express';
import type { VipInstance } from '../../passport/instance';
import { readState, updateState } from '../../passport/session/express-session';
import { digest, isSameSecret } from '../../support/secrets';
import { parseWebUrl } from '../../support/urls';
import { hasJsonBody, wantsJson, type HttpContext } from './context';
import { frontEndOf } from './front-ends';
import { isOwnOrigin } from './own-urls';

/** Whether the browser says that the request comes from a site that may not post here. */
export function isCrossSite(instance: VipInstance, req: Request): boolean {
  const { origin, 'sec-fetch-site': fetchSite } = req.headers;
  // Trusted first: under `Referrer-Policy: no-referrer`, a form on our own page sends `Origin: null`.
  if (fetchSite === 'same-origin') return false;
  if (origin !== undefined && instance.origins.includes(origin)) return false;
  if (fetchSite !== undefined && fetchSite !== 'none') return true;
  if (origin === undefined) return false;
  // `Origin: null` says nothing about the sender. It passes only on a form, whose CSRF token `lacksCsrfToken` checks.
  if (origin === 'null' && fetchSite === undefined) return !req.is('urlencoded');
  const url = parseWebUrl(origin);
  return !url || !isOwnOrigin(instance, req, url);
}

/** A form can send neither JSON nor a request without a content type, so those need no CSRF token. */
export function lacksCsrfToken(http: HttpContext<unknown>, token: unknown): boolean {
  const { req } = http;
  const isFromScript = wantsJson(http) || frontEndOf(req) !== undefined;
  if (hasJsonBody(req) || (req.headers['content-type'] === undefined && isFromScript)) return false;
  const expected = readState(req)?.csrf;
  if (!expected || typeof token !== 'string') return true;
  return !isSameSecret(token, expected) && !isAppTokenOfOurPage(req, token);
}

/*
 * CSRF middleware that runs ahead of the router wants its own token in `_csrf`, the field that holds ours. So our
 * forms carry the app's token then. That middleware may skip our routes, so the session notes which tokens our pages
 * gave out, and we check them ourselves.
 */

/** Some libraries make a new token for each page. */
const MAX_TOKENS = 10;

function appToken(req: Request): string | undefined {
  const make: unknown = Reflect.get(req, 'csrfToken');
  const token: unknown = typeof make === 'function' ? make.call(req) : make;
  return typeof token === 'string' && token !== '' ? token : undefined;
}

const isAppTokenOfOurPage = (req: Request, token: string): boolean =>
  readState(req)?.appCsrfHashes?.includes(digest(token)) === true;

/** The value for a page's `_csrf` fields. */
export function csrfTokenForForms(instance: VipInstance, req: Request): string | undefined {
  const state = readState(req);
  if (!state?.csrf) return undefined;
  const token = appToken(req);
  if (token === undefined) return state.csrf;
  if (instance.isRouterUrl(req)) {
    instance.services.events.warnOnce(
      "Your CSRF middleware runs ahead of vip.router, so the router's forms carry its token. It must read that from req.body._csrf, after your body parsers. Otherwise mount vip.router ahead of it: the router has a check of its own.",
    );
  }
  if (!isAppTokenOfOurPage(req, token))
    updateState(req, { appCsrfHashes: [...(state.appCsrfHashes ?? []), digest(token)].slice(-MAX_TOKENS) });
  return token;
}
