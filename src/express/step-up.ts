import type { RequestHandler } from 'express';
import { isRecentlyChecked, openStepUp } from '../passport/step-up';
import { currentVisit } from '../passport/visit';
import { aNumber, checkOptions } from '../support/check-options';
import { ownTarget, refererTarget } from './own-urls';
import { answerRefusal, refuseOutsider } from './reply';
import { isSignedIn, middleware } from './routing';
import type { Site } from './site';

export interface StepUpOptions {
  /** How old the last check may be. With 0, every request needs its own. Default: `limits.freshSeconds`. */
  maxAgeSeconds?: number;
}

export function stepUp(site: Site, options: StepUpOptions = {}): RequestHandler {
  if ('headers' in options) throw new TypeError('vip.stepUp makes the middleware, so call it: vip.stepUp().');
  checkOptions('vip.stepUp', options, { maxAgeSeconds: aNumber({ min: 0 }) });
  const { maxAgeSeconds = site.gate.services.settings.limits.freshSeconds } = options;

  return middleware(site, async (exchange, next) => {
    const { req } = exchange;
    const visit = currentVisit(site.gate, req);
    if (!isSignedIn(visit)) return answerRefusal(exchange, refuseOutsider(visit !== undefined));
    if (isRecentlyChecked(req, visit, maxAgeSeconds)) {
      next();
      return;
    }

    const target = req.method === 'GET' ? ownTarget(req) : refererTarget(site, req);
    await answerRefusal(exchange, await openStepUp(req, visit, target));
  });
}
