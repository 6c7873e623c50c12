import type { Request, RequestHandler } from 'express';
import type { VipInstance } from '../../passport/instance';
import { parseWebUrl, pathOf } from '../../support/urls';
import { readFields } from '../http/body';
import { httpContext, wantsJson } from '../http/context';
import { answerRefusal } from '../http/reply';
import { middleware } from '../http/routing';

/** The app may have a POST route of its own at the router's URL. Its requests must reach it with their bodies unread. */
function isFormOfChallengePage(instance: VipInstance, req: Request): boolean {
  const { base, carrier } = instance;
  if (base === '' || req.method !== 'POST' || req.path !== '/') return false;
  if (!req.is('urlencoded') || wantsJson(httpContext(instance, req))) return false;
  const page = parseWebUrl(req.headers.referer);
  if (!page) return carrier.find(req)?.challengeId !== undefined;
  return pathOf(page.href).toLowerCase() === pathOf(base).toLowerCase();
}

/**
 * A browser carries a link's `#fragment` through redirects, but drops it at a form, unless the form posts to the URL
 * of its own page. With no script, the challenge page's forms do that, and are passed on from here to their routes.
 */
export function passOnOwnForms(instance: VipInstance): RequestHandler {
  const passOn = middleware(instance, async (http) => {
    const body = await readFields(http.req, http.res);
    if (!body.ok) return answerRefusal(http, body);
    const route = 'code' in body.fields ? 'verify' : 'send';
    http.res.set('Cache-Control', 'no-store').status(307).location(`${instance.base}/${route}`).end();
  });
  return (req, res, next) => (isFormOfChallengePage(instance, req) ? passOn(req, res, next) : next());
}
