import type { Request } from 'express';
import type { VipInstance } from '../../passport/instance';
import { readState, updateState } from '../../passport/session/express-session';
import { digest } from '../../support/secrets';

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

export const isAppTokenOfOurPage = (req: Request, token: string): boolean =>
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
