import type { Request, RequestHandler } from 'express';
import { mustEnroll, typesThatMeet } from '../../flow/access/allowed-methods';
import { refuse, secondsUntil, type Refusal } from '../../flow/core/refusal';
import { enrollableTypes, openEnrollment } from '../../flow/enroll/enrollment';
import { waitingCodeHint } from '../../flow/enroll/forms';
import { isEnrolled, isPasskey } from '../../flow/kinds';
import { loadChallenge, type OpenChallenge } from '../../flow/login/challenge';
import { passWithoutCheck, requirementOf, skipEnrollment } from '../../flow/login/decide-login';
import { promptFor } from '../../flow/login/prompt';
import { resync, resyncChoice } from '../../flow/login/resync';
import { sendCode } from '../../flow/login/send-code';
import { verifyLoginCode } from '../../flow/login/verify';
import { withPushLookups } from '../../flow/push/lookups';
import type { VipInstance } from '../../passport/instance';
import { parseWebUrl, pathOf } from '../../support/urls';
import { readFields } from '../http/body';
import { httpContext, wantsJson, type HttpContext } from '../http/context';
import { answerRefusal, sendRedirect, show, takeFlash } from '../http/reply';
import { middleware, type Handler, type Routes } from '../http/routing';
import { answerSuccess } from './answer-success';
import { finishChallenge } from './finish-challenge';
import { isWaitingForPush, pushOfferFor } from './push-on-code-pages';

/** A page under the router, with a factor chosen if the value can be one's id. */
export function pageWith(url: string, factor: unknown): string {
  return typeof factor === 'string' && /^[\w-]{1,40}$/.test(factor) ? `${url}?factor=${factor}` : url;
}

const challengePage = ({ instance, fields }: HttpContext): string =>
  pageWith(instance.routerUrl, fields.factor);

async function showEnroll(
  http: HttpContext,
  open: OpenChallenge,
  skipUntil: Date | undefined,
): Promise<void> {
  const { context } = http;
  const { account, demand, challenge } = open;
  const types = typesThatMeet(context, account, demand, await enrollableTypes(context, account));
  const json = { step: 'enroll', factors: [], types, skipUntil };
  const enrollment = wantsJson(http) ? undefined : await openEnrollment(context);
  const locals = {
    purpose: challenge.purpose,
    types,
    skipUntil,
    waitingCodeHint: enrollment?.ok ? waitingCodeHint(enrollment) : undefined,
    ...(isEnrolled(account) && { needsOtherMethod: true }),
  };
  await show(http, 'enroll', locals, { json });
}

/** Adds a warning if the parked login will expire before the user may try again. */
function withExpiryAdvice(refusal: Refusal, { challenge }: OpenChallenge): Refusal {
  const outlasts =
    challenge.purpose === 'login' && (refusal.retryAfter ?? 0) >= secondsUntil(challenge.expiresAt);
  return outlasts ? { ...refusal, advice: 'wait_outlasts_login' } : refusal;
}

async function showVerify(http: HttpContext, open: OpenChallenge): Promise<void> {
  const { obstacle, ...prompt } = promptFor(http.context, open, http.fields.factor);
  const { purpose } = open.challenge;
  const canRemember = purpose === 'login' && http.session !== undefined;
  const rememberDays = canRemember ? http.context.settings.rememberDays : undefined;
  const sent = prompt.sent && { factor: prompt.factor?.id, ...prompt.sent };
  const isLastTry = obstacle?.reason === 'token_nearly_locked';
  const warning = isLastTry ? http.instance.languageOf(http.req).explain(obstacle) : undefined;
  const json = { step: 'verify', factors: prompt.factors, sent, rememberDays, warning };
  if (prompt.factor && prompt.ask !== 'none' && isPasskey(prompt.factor)) {
    // A wait or a lockout does not stop a passkey, so the page does not mention it.
    return show(http, 'verify-passkey', { ...prompt, purpose, rememberDays }, { json });
  }
  const { refusal = obstacle, ...flash } = takeFlash(http);
  const wasRefused = refusal !== obstacle;

  if (!wasRefused && isWaitingForPush(http, open)) {
    sendRedirect(http, `${http.instance.base}/push`);
    return;
  }
  const push = pushOfferFor(http, open, { chosen: prompt.factor, wasRefused });
  await show(
    http,
    'verify',
    { ...prompt, ...(push && { push }), purpose, rememberDays },
    { json, flash: { ...flash, refusal: refusal && withExpiryAdvice(refusal, open) } },
  );
}

const showChallenge: Handler = async (http) => {
  const { context } = http;
  const loaded = await loadChallenge(context);
  const isOutdated = loaded.ok && (await withPushLookups(context, loaded.account)) !== loaded.account;
  const open = isOutdated ? await loadChallenge(context) : loaded;
  if (!open.ok) return open;
  const requirement = await requirementOf(context, open);
  // SameSite=Lax withholds a remembered device's cookie from a SAML or OAuth POST, so it is looked for again here.
  if (requirement?.needs === 'nothing' && requirement.method === 'device') {
    const passed = await passWithoutCheck(context, open, 'device');
    return passed.ok ? finishChallenge(http, passed.completed) : passed;
  }

  if (!mustEnroll(context, open.account, open.demand)) await showVerify(http, open);
  else await showEnroll(http, open, requirement?.needs === 'enrollment' ? requirement.skipUntil : undefined);
  return undefined;
};

/** The routes of an open challenge. */
export function addLoginRoutes(routes: Routes): void {
  routes.get('/', showChallenge);

  routes.post('/send', { back: challengePage }, async (http) => {
    const sent = await sendCode(http.context, http.fields);
    if (sent.ok) return answerSuccess(http, { next: challengePage(http), notice: 'code_sent' });
    return { ...sent, back: pageWith(http.instance.routerUrl, sent.factorId ?? http.fields.factor) };
  });

  routes.post('/verify', { back: challengePage, idempotentBy: ['code', 'factor'] }, async (http) => {
    const verified = await verifyLoginCode(http.context, http.fields);
    if (verified.ok) return finishChallenge(http, verified.completed);
    if (verified.error !== 'next_code_required') return verified;
    // An API's router does not know where it is mounted until a request comes.
    const base = http.session ? http.instance.base : http.req.baseUrl;
    return { ...verified, location: pageWith(`${base}/resync`, verified.factorId) };
  });

  routes.get('/resync', async (http) => {
    const open = await loadChallenge(http.context);
    if (!open.ok) return open;
    const choice = resyncChoice(open, http.fields.factor);
    if (!choice) return refuse('wrong_factor_type');
    await show(http, 'resync', { ...choice, purpose: open.challenge.purpose });
    return undefined;
  });

  const resyncPage = ({ instance, fields }: HttpContext): string =>
    pageWith(`${instance.base}/resync`, fields.factor);
  routes.post('/resync', { back: resyncPage, idempotentBy: ['code', 'nextCode', 'factor'] }, async (http) => {
    const resynced = await resync(http.context, http.fields);
    return resynced.ok ? finishChallenge(http, resynced.completed) : resynced;
  });

  routes.post('/skip', { back: challengePage }, async (http) => {
    const skipped = await skipEnrollment(http.context);
    return skipped.ok ? finishChallenge(http, skipped.completed) : skipped;
  });

  routes.post('/cancel', { back: challengePage }, async (http) => {
    const { instance, req, context } = http;
    await instance.carrier.cancel(req, context);
    // Not back to the page that asked for a step-up, which would ask again.
    const next = context.proof ? instance.successRedirect : instance.loginUrl;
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
