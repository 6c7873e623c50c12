import type { RequestHandler } from 'express';
import type { VipInstance } from '../../passport/instance';
import { readFields } from '../http/body';
import { answerRefusal } from '../http/reply';
import { middleware } from '../http/routing';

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
  return (req, res, next) =>
    instance.base !== '' && req.method === 'POST' && req.path === '/' && req.is('urlencoded')
      ? passOn(req, res, next)
      : next();
}
