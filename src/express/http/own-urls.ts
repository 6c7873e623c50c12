import type { Request } from 'express';
import type { ReturnTarget } from '../../passport/session';
import { isLocalPath, parseWebUrl, pathOf, safeTarget } from '../../support/urls';
import type { VipInstance } from '../../passport/instance';

const ROUTES =
  /^\/(send|verify|cancel|skip|resync|recover|recovery-codes|continue|enroll|factors|devices|confirm|assets)(\/|$)/;

/** Whether a request is for the router. A proxy may have stripped the start of `routerUrl`. */
export function isRouterUrl(base: string, req: Request): boolean {
  const path = req.originalUrl.replace(/\/?(\?.*)?$/, '');
  const segments = pathOf(base).split('/').slice(1);
  const mounts =
    base === '' ? [''] : segments.map((_segment, stripped) => `/${segments.slice(stripped).join('/')}`);
  return mounts.some((mount) =>
    path === mount ? req.method === 'GET' : path.startsWith(mount) && ROUTES.test(path.slice(mount.length)),
  );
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
