import type { Request } from 'express';
import type { VipInstance } from '../../passport/instance';
import { readState } from '../../passport/session/express-session';
import { isSameSecret } from '../../support/secrets';
import { parseWebUrl } from '../../support/urls';
import { isAppTokenOfOurPage } from './app-csrf';
import { hasJsonBody, wantsJson } from './context';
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
  // This says nothing about the sender, so it passes only on a form, which `lacksToken` holds to its token.
  if (origin === 'null' && fetchSite === undefined) return !req.is('urlencoded');
  const url = parseWebUrl(origin);
  return !url || !isOwnOrigin(instance, req, url);
}

/** A form can send neither JSON nor a request without a content type, so those need no token. */
export function lacksCsrfToken(req: Request, token: unknown): boolean {
  const isFromScript = wantsJson(req) || frontEndOf(req) !== undefined;
  if (hasJsonBody(req) || (req.headers['content-type'] === undefined && isFromScript)) return false;
  const expected = readState(req)?.csrf;
  if (!expected || typeof token !== 'string') return true;
  return !isSameSecret(token, expected) && !isAppTokenOfOurPage(req, token);
}
