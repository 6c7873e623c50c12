import type { Request, Router } from 'express';
import type { VipInstance } from '../../passport/instance';
import type { ReturnTarget } from '../../passport/session/state';
import { isLocalPath, parseWebUrl, pathOf, safeTarget } from '../../support/urls';

function hasRoute({ stack }: Router, method: string, path: string): boolean {
  return stack.some(
    ({ route }) =>
      route?.stack.some((handler) => handler.method === method) &&
      new RegExp(`^${route.path.replace(/:\w+/g, '[^/]+').replace(/\/$/, '')}/?$`, 'i').test(path),
  );
}

/** Whether the router has a route for a request's method and URL. A proxy may have stripped the start of `routerUrl`. */
export function isRouterUrl(router: Router, base: string, req: Request): boolean {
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
