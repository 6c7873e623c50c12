import type { ErrorRequestHandler, Router } from 'express';
import { refuse } from '../flow/core/refusal';
import { checkProtects } from '../passport/instances';
import { serveAsset } from './pages/assets';
import { answerRefusal } from './http/reply';
import { addConfirmRoutes } from './routes/confirm';
import { addEnrollRoutes } from './routes/enroll';
import { addLoginRoutes } from './routes/login';
import { addManageRoutes } from './routes/manage';
import { addRecoveryCodeRoutes } from './routes/recovery-codes';
import { Routes } from './http/routing';
import type { Site } from './http/site';

/** Express throws when it cannot decode an id in a path. */
const refuseBrokenPaths =
  (site: Site): ErrorRequestHandler =>
  (error: unknown, req, res, next) => {
    if (error instanceof URIError && 'status' in error)
      answerRefusal({ site, req, res }, refuse('malformed_request')).catch(next);
    else next(error);
  };

export function createRouter(site: Site): Router {
  const routes = new Routes(site);
  routes.router.use((_req, _res, next) => {
    checkProtects(site.gate);
    next();
  });
  addLoginRoutes(routes);
  addEnrollRoutes(routes);
  addManageRoutes(routes);
  addRecoveryCodeRoutes(routes);
  addConfirmRoutes(routes);
  return routes.router.get('/assets/:name', serveAsset).use(refuseBrokenPaths(site));
}
