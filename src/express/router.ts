import type { ErrorRequestHandler, Router } from 'express';
import type { MethodOption } from '../flow/core/methods';
import { refuse } from '../flow/core/refusal';
import { takesInvitations } from '../flow/invitation/state';
import type { VipInstance } from '../passport/instance';
import { checkProtects } from '../passport/set-up-checks/instances';
import { httpContext } from './http/context';
import { answerRefusal } from './http/reply';
import { Routes, type Identify } from './http/routing';
import { serveAsset } from './pages/assets';
import { addConfirmRoutes } from './routes/confirm';
import { addEnrollRoutes } from './routes/enroll';
import { addInvitationRoutes } from './routes/invitation';
import { addLoginRoutes, passOnOwnForms } from './routes/login';
import { addManageRoutes } from './routes/manage';
import { addPasskeyRoutes } from './routes/passkeys';
import { addPushRoutes } from './routes/push';
import { addRecoveryCodeRoutes } from './routes/recovery-codes';
import { addTotpRoutes } from './routes/totp';

/** The routes of each method that an option turns on. E-mail has none of its own: `addEnrollRoutes` serves it. */
const ROUTES_OF_OPTIONS: Record<MethodOption, ((routes: Routes) => void) | undefined> = {
  push: addPushRoutes,
  passkeys: addPasskeyRoutes,
  totp: addTotpRoutes,
  email: undefined,
};

/** Express throws when it cannot decode an id in a path. */
const refuseBrokenPaths =
  (instance: VipInstance): ErrorRequestHandler =>
  (error: unknown, req, _res, next) => {
    if (error instanceof URIError && 'status' in error)
      answerRefusal(httpContext(instance, req), refuse('malformed_request')).catch(next);
    else next(error);
  };

/** Makes `vip.router`, or the router of a `vip.api`. Both have the same routes. */
export function createRouter(instance: VipInstance, identify?: Identify): Router {
  const routes = new Routes(instance, identify);
  if (!instance.isApi) {
    routes.router.use((_req, _res, next) => {
      checkProtects(instance);
      next();
    });
    routes.router.get('/assets/:name', (req, res, next) => {
      httpContext(instance, req).session?.keepCookie();
      return serveAsset(req, res, next);
    });
    routes.router.use(passOnOwnForms(instance));
  }
  addLoginRoutes(routes);
  addEnrollRoutes(routes);
  addManageRoutes(routes, instance.services);

  addRecoveryCodeRoutes(routes);
  addConfirmRoutes(routes);
  if (takesInvitations(instance.services.settings)) addInvitationRoutes(routes);
  for (const [option, addRoutes] of Object.entries(ROUTES_OF_OPTIONS))
    if (instance.services.settings[option as MethodOption]) addRoutes?.(routes);
  return routes.router.use(refuseBrokenPaths(instance));
}
