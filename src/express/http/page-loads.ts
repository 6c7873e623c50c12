import { refuse } from '../../flow/core/refusal';
import { hasStrictCookie } from '../../passport/session/express-session';
import { escapeHtml } from '../../support/html';
import { randomId } from '../../support/secrets';
import { isLocalPath, pathOf, safeTarget } from '../../support/urls';
import { securityHeaders } from '../pages/security-headers';
import { browserUrlOf, wantsJson, type HttpContext } from './context';
import { linkedError } from './error-links';
import { frontEndOf, isPrefetch, sendFullLoad, wantsPartOfPage } from './front-ends';
import { ownTarget } from './own-urls';
import { sendRedirect, showError } from './reply';

const OPEN_FIELD = 'vip_open';
const AGAIN_FIELD = 'vip_again';

/** Leads to the request's own URL by way of the router, which alone can put back a prefix that a proxy strips. */
const linkThroughRouter = ({ instance, req }: HttpContext<unknown>): string =>
  `${instance.routerUrl}?${OPEN_FIELD}=${encodeURIComponent(req.originalUrl)}`;

/** Answers a GET that only asks the router for a full page load, an error page or a redirect. Gives `true` if it has. */
export async function answerPageLoad(http: HttpContext<unknown>): Promise<boolean> {
  const { req, res } = http;
  if (wantsJson(http)) return false;
  const reason = linkedError(http);
  const path = safeTarget(req.query[OPEN_FIELD], []);
  if (frontEndOf(req)) sendFullLoad(req, res, browserUrlOf(http, ownTarget(req)));
  else if (reason) await showError(http, refuse(reason));
  else if (path) sendRedirect(http, browserUrlOf(http, { url: path, lacksPrefix: true }));
  else return false;
  return true;
}

/**
 * Whether `req.originalUrl` is the URL that the browser sees. A proxy may have stripped a prefix, which would then be
 * the start of `routerUrl`.
 */
function isOwnUrlKnown({ instance, req }: HttpContext<unknown>): boolean {
  const [, first, second] = pathOf(instance.base).split('/');
  return isLocalPath(req.originalUrl) && (second === undefined || req.originalUrl.startsWith(`/${first}/`));
}

/**
 * If Turbo, htmx or Inertia fetches a guarded link, this answers with a full page load of that link, and gives `true`.
 * The link keeps its fragment that way, and a prefetch starts and spends nothing.
 */
export function handLinkToBrowser(http: HttpContext<unknown>): boolean {
  const { req, res } = http;
  const frontEnd = frontEndOf(req);
  if (!frontEnd || req.method !== 'GET') return false;
  if (wantsPartOfPage(req) && !isPrefetch(req)) return false;

  if (frontEnd === 'htmx' && isPrefetch(req)) res.set('Cache-Control', 'no-store').status(204).end();
  else sendFullLoad(req, res, isOwnUrlKnown(http) ? req.originalUrl : linkThroughRouter(http));
  return true;
}

/**
 * A browser withholds a `SameSite=Strict` cookie from every redirect that follows a return from single sign-on. So a
 * page that lacks its session is loaded once more, this time from our own site. Gives `true` if it has answered.
 */
export function askAgainForStrictCookie(http: HttpContext<unknown>): boolean {
  const { instance, req, res, session } = http;
  const isFromElsewhere = (req.get('sec-fetch-site') ?? 'cross-site') === 'cross-site';
  if (!hasStrictCookie(req) || !isFromElsewhere || wantsJson(http) || AGAIN_FIELD in req.query) return false;

  session?.abandon();
  const own = browserUrlOf(http, ownTarget(req));
  res.location(`${own}${own.includes('?') ? '&' : '?'}${AGAIN_FIELD}`);
  // Express has made the URL safe for a header.
  const url = res.get('location') ?? '';
  res.removeHeader('location');
  const { locale, t } = instance.languageOf(req);
  const [href, text] = [escapeHtml(url), escapeHtml(t('action.continue'))];
  res.set(securityHeaders(randomId(), [])).set('Refresh', `0; url=${url}`).type('html');
  res.send(
    `<!doctype html><html lang="${locale}"><title>${text}</title><a href="${href}">${text}</a></html>`,
  );
  return true;
}
