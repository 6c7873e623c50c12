import type { Request, RequestHandler } from 'express';
import { skipEnrollment } from '../../flow/login/decide-login';
import { resync } from '../../flow/login/resync';
import { sendCode } from '../../flow/login/send-code';
import { verifyLoginCode } from '../../flow/login/verify';
import type { VipInstance } from '../../passport/instance';
import { parseWebUrl, pathOf } from '../../support/urls';
import { readFields } from '../http/body';
import { httpContext, wantsJson, type HttpContext } from '../http/context';
import { answerRefusal } from '../http/reply';
import { middleware, type Routes } from '../http/routing';
import { answerSuccess } from './answer-success';
import { pageAfterCancel, pageWith, showChallenge, showResync } from './challenge-pages';
import { finishChallenge } from './finish-challenge';
import { keepingRemember, keepRemember } from './remember';

const startPage = ({ instance, fields }: HttpContext): string => pageWith(instance.routerUrl, fields.factor);

/** The routes of an open challenge. */
export function addLoginRoutes(routes: Routes): void {
  routes.get('/', showChallenge);

  routes.post('/send', { back: startPage }, async (http) => {
    // The button may belong to the form that has the code field and the checkbox.
    if ('code' in http.fields || 'remember' in http.fields) await keepRemember(http);
    const sent = await sendCode(http.context, http.fields);
    if (sent.ok) return answerSuccess(http, { next: startPage(http), notice: 'code_sent' });
    return { ...sent, back: pageWith(http.instance.routerUrl, sent.factorId ?? http.fields.factor) };
  });

  routes.post(
    '/verify',
    { back: startPage, idempotentBy: ['code', 'factor'] },
    keepingRemember(async (http) => {
      const verified = await verifyLoginCode(http.context, http.fields);
      if (verified.ok) return finishChallenge(http, verified.completed);
      // The form has named a factor, and the code may be from another.
      if (verified.advice === 'changed_at_vip') return { ...verified, back: http.instance.routerUrl };
      if (verified.error !== 'next_code_required') return verified;
      // An API's router does not know where it is mounted until a request comes.
      const base = http.session ? http.instance.base : http.req.baseUrl;
      return { ...verified, location: pageWith(`${base}/resync`, verified.factorId) };
    }),
  );

  routes.get('/resync', showResync);

  const resyncPage = ({ instance, fields }: HttpContext): string =>
    pageWith(`${instance.base}/resync`, fields.factor);
  routes.post('/resync', { back: resyncPage, idempotentBy: ['code', 'nextCode', 'factor'] }, async (http) => {
    const resynced = await resync(http.context, http.fields);
    // A script's second try need not repeat `remember`. A form's box is ticked already, so there it must be sent.
    const inherits = wantsJson(http) && !('remember' in http.fields);
    if (!resynced.ok) {
      if (!inherits) await keepRemember(http);
      return resynced;
    }
    const { completed } = resynced;
    return finishChallenge(
      inherits ? { ...http, fields: { remember: completed.challenge.remember } } : http,
      completed,
    );
  });

  routes.post('/skip', { back: startPage }, async (http) => {
    const skipped = await skipEnrollment(http.context);
    return skipped.ok ? finishChallenge(http, skipped.completed) : skipped;
  });

  routes.post('/cancel', { back: startPage }, async (http) => {
    const { instance, req, context } = http;
    const next = pageAfterCancel(http);
    await instance.carrier.cancel(req, context);
    return answerSuccess(http, { next, json: { location: next } });
  });
}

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
