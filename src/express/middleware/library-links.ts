import { isLocalPath, pathOf } from '../../support/urls';
import type { HttpContext } from '../http/context';
import { frontEndOf, isPrefetch, sendFullLoad, wantsPartOfPage } from '../http/front-ends';
import { linkThroughRouter } from '../http/page-loads';

/** Outside the router, a prefix that a proxy strips cannot be worked out. It could only be the start of `routerUrl`. */
function isOwnUrlKnown({ instance, req }: HttpContext<unknown>): boolean {
  const [, first, second] = pathOf(instance.base).split('/');
  return isLocalPath(req.originalUrl) && (second === undefined || req.originalUrl.startsWith(`/${first}/`));
}

/**
 * Has the browser itself load a guarded link that a library asked for, and gives `true` if it has answered so.
 * The link keeps its fragment that way, and a prefetch starts and spends nothing.
 */
export function handLinkToBrowser(http: HttpContext<unknown>): boolean {
  const { instance, req, res } = http;
  const frontEnd = frontEndOf(req);
  if (!frontEnd || req.method !== 'GET' || !instance.carrier.usesCookies) return false;
  if (wantsPartOfPage(req) && !isPrefetch(req)) return false;

  if (frontEnd === 'htmx' && isPrefetch(req)) res.set('Cache-Control', 'no-store').status(204).end();
  else sendFullLoad(req, res, isOwnUrlKnown(http) ? req.originalUrl : linkThroughRouter(http));
  return true;
}
