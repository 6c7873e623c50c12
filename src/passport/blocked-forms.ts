import type { Request } from 'express';
import type { VipInstance } from './instance';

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
