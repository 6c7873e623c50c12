import type { Request, Router } from 'express';
import type { VipInstance } from '../../passport/instance';
import { readState } from '../../passport/session/express-session';
import type { ReturnTarget, StepUpTab } from '../../passport/session/state';
import { ownTab } from '../../passport/session/step-up-tabs';
import { isLocalPath, parseWebUrl, pathOf, safeTarget } from '../../support/urls';

function hasRoute({ stack }: Router, method: string, path: string): boolean {
  return stack.some(
    ({ route }) =>
      route?.stack.some((handler) => handler.method === method) &&
      new RegExp(`^${route.path.replace(/:\w+/g, '[^/]+').replace(/\/$/, '')}/?$`, 'i').test(path),
  );
}

/** Whether the router has a route for a request's method and URL. A proxy may have stripped the start of `routerUrl`. */
export function isRouterUrl(
  router: Router,
  base: string,
  req: Pick<Request, 'method' | 'originalUrl'>,
): boolean {
  const path = req.originalUrl.replace(/\?.*/s, '');
  const method = req.method === 'HEAD' ? 'get' : req.method.toLowerCase();
  const segments = pathOf(base).split('/').slice(1);
  const mounts =
    base === '' ? [''] : segments.map((_segment, stripped) => `/${segments.slice(stripped).join('/')}`);
  return mounts.some((mount) => path.startsWith(mount) && hasRoute(router, method, path.slice(mount.length)));
}

/** Whether a URL's origin is the one that the browser reaches this app by. */
export function isOwnOrigin({ base }: VipInstance, req: Request, url: URL): boolean {
  if (url.origin === parseWebUrl(base)?.origin) return true;
  if (req.secure && url.protocol !== 'https:') return false;
  const forwarded = req.app.get('trust proxy')
    ? req.get('x-forwarded-host')?.split(',')[0]?.trim()
    : undefined;
  return url.host === (forwarded ?? req.headers.host)?.toLowerCase();
}

/** The request's own URL. */
export const ownTarget = ({ originalUrl }: Request): ReturnTarget | undefined =>
  isLocalPath(originalUrl) ? { url: originalUrl, lacksPrefix: true } : undefined;

/** The page that a request came from, if it is the app's. */
export function refererTarget(instance: VipInstance, req: Request): ReturnTarget | undefined {
  const { referer } = req.headers;
  const from = parseWebUrl(referer);
  const isOwn = from && isOwnOrigin(instance, req, from);
  const url = safeTarget(isOwn ? from.pathname + from.search : referer, instance.origins);
  return url === undefined ? undefined : { url };
}

/** The router's other pages belong to a challenge, or need a recent check themselves. */
const ROUTER_PAGES_TO_RETURN_TO = ['factors', 'activity'];

const withoutQuery = (url: string): string => pathOf(url.replace(/\?.*/s, ''));

/** Where Cancel leads, on the step-up that this request opens for `target`. */
export function cancelTarget(
  instance: VipInstance,
  req: Request,
  target: ReturnTarget | undefined,
): ReturnTarget | undefined {
  if (instance.isApi) return undefined;
  const { waiting, stepUpTabs } = readState(req) ?? {};
  const hasSameTarget = (tab: StepUpTab | undefined): boolean => tab?.target?.url === target?.url;
  const page = refererTarget(instance, req);
  // A tab asks again by itself when another has canceled their step-up, and that redirect may drop the Referer.
  if (!page) return req.headers.referer || waiting ? undefined : stepUpTabs?.findLast(hasSameTarget)?.from;
  const path = withoutQuery(page.url);
  // A login's redirects keep the login page as their Referer.
  if (path === withoutQuery(instance.loginUrl)) return undefined;
  if (req.method === 'GET' && page.url === req.originalUrl) return undefined;

  const isOurs = isLocalPath(page.url) && instance.isRouterUrl({ method: 'GET', originalUrl: page.url });
  if (!isOurs || ROUTER_PAGES_TO_RETURN_TO.some((name) => path === `${pathOf(instance.base)}/${name}`))
    return page;
  // One step-up has led to another, so the way back stays the same.
  const earlier = ownTab(req) ?? waiting;
  return waiting || hasSameTarget(earlier) ? earlier?.from : undefined;
}
