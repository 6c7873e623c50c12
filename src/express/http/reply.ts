import type { RequestContext } from '../../flow/core/context';
import {
  reasonToTell,
  refuse,
  type ErrorCode,
  type Refusal,
  type RefusalReason,
} from '../../flow/core/refusal';
import type { Challenged } from '../../passport/carriers/carrier';
import { findInstance } from '../../passport/request-state';
import { readState } from '../../passport/session/express-session';
import type { Flash, SessionState } from '../../passport/session/state';
import { ownTab, tabNumber, withTab } from '../../passport/session/step-up-tabs';
import { MINUTE } from '../../support/time';
import { parseWebUrl } from '../../support/urls';
import type { CommonLocals, PageLocals, PageName } from '../pages/locals';
import { browserUrlOf, wantsJson, type HttpContext } from './context';
import { csrfTokenForForms } from './csrf';
import { linkToError } from './error-links';
import { convertRedirect, frontEndOf, sendFullLoad } from './front-ends';
import { refusalsToShow, toPageError, type Expiry } from './obstacles';
import { ownTarget } from './own-urls';
import { takeForm } from './returned-forms';

export const STATUSES: Record<ErrorCode, number> = {
  malformed_code: 400,
  malformed_request: 400,
  second_factor_required: 401,
  no_challenge: 401,
  step_up_required: 403,
  confirmation_required: 403,
  csrf: 403,
  forbidden: 403,
  unknown_factor: 404,
  unknown_user: 404,
  factor_unusable: 409,
  last_factor: 409,
  too_many_factors: 409,
  no_method: 409,
  too_large: 413,
  invalid_code: 422,
  invalid_passkey: 422,
  code_expired: 422,
  next_code_required: 422,
  invalid_phone: 422,
  invalid_email: 422,
  credential_refused: 422,
  too_many_attempts: 429,
  send_too_soon: 429,
  too_many_sends: 429,
  send_failed: 502,
  unavailable: 503,
};

/** After these refusals the form cannot be sent again, so the error page is shown in its place. */
const DEAD_ENDS = new Set<RefusalReason>([
  'csrf',
  'too_large',
  'forbidden',
  'user_disabled',
  'confirmation_closed',
]);

const WARNINGS = new Set<string | undefined>([
  'form_not_sent',
  'form_sent_twice',
  'form_returned',
  'last_recovery_code',
  'directory_unchanged',
]);

export function sendJson({ res }: HttpContext<unknown>, body: object): void {
  res.set('Cache-Control', 'no-store').json(body);
}

/** Only one of our pages can tell Turbo to do a full page load. These two locations can be reached through the router's start page. */
function isReachedByRouter({ instance, session }: HttpContext<unknown>, location: string): boolean {
  const state = session?.read();
  if (state?.waiting) return false;
  return location === (state?.proof ? (state.landing ?? instance.successRedirect) : instance.loginUrl);
}

export function sendRedirect(http: HttpContext<unknown>, target: string): void {
  const { instance, req, res } = http;
  const isDetour = frontEndOf(req) === 'turbo' && isReachedByRouter(http, target);
  const location = isDetour ? instance.routerUrl : target;
  const tab = location.startsWith(instance.routerUrl) ? tabNumber(req) : undefined;
  const url = tab !== undefined && readState(req)?.waiting ? withTab(location, tab) : location;
  res.set('Cache-Control', 'no-store').status(303).location(url);
  convertRedirect(req, res);
  res.end();
}

/** The session is saved first: the browser may follow before express-session would have. */
export async function redirect(http: HttpContext<unknown>, location: string): Promise<void> {
  if (!http.session) return answerRefusal(http, refuse('forbidden'));
  await http.session.save();
  sendRedirect(http, location);
}

/** Answers a form with a redirect, so that reloading never sends it again. The page after it shows `flash`. */
export function redirectWith(
  http: HttpContext<unknown>,
  location: string,
  flash: Omit<Flash, 'at'>,
): Promise<void> {
  http.session?.update({ flash: { ...flash, at: Date.now() } });
  return redirect(http, location);
}

export const isFresh = (flash: Flash): boolean => Date.now() - flash.at < MINUTE;

/** The flash message that the last form left for this page. It is shown once. */
export function takeFlash(http: HttpContext<unknown>): Partial<Flash> {
  if (http.req.method !== 'GET' || wantsJson(http)) return {};
  const flash = http.session?.read()?.flash;
  if (!flash) return takeForm(http);
  http.session?.update({ flash: undefined });
  return isFresh(flash) ? flash : takeForm(http);
}

/** What stands in the user's way on a page, by the stored state. See obstacles.ts. */
export interface PageObstacles {
  obstacles?: (Refusal | undefined)[];
  expiry?: Expiry;
}

export interface ShowOptions extends PageObstacles {
  json?: object;
  flash?: Partial<Flash>;
}

export function renderPage<Name extends PageName>(
  { instance, req, res, session }: HttpContext<unknown>,
  name: Name,
  locals: PageLocals[Name],
  { refusal, notice, values = {} }: Partial<Flash>,
  { obstacles = [], expiry }: PageObstacles = {},
): Promise<void> {
  const language = instance.languageOf(req);
  const { locale, dir, t } = language;
  const [error, ...moreErrors] = refusalsToShow(refusal, obstacles, expiry).map((each) =>
    toPageError(language, each),
  );
  const common: Omit<CommonLocals, 'page' | 'title' | 'nonce' | 'assets' | 'kindOf'> = {
    appName: instance.services.settings.appName,
    locale,
    dir,
    t,
    base: instance.base,
    csrf: (session?.read() && csrfTokenForForms(instance, req)) ?? '',
    error,
    moreErrors,
    notice: notice === undefined ? undefined : t(`notice.${notice}`),
    isNoticeWarning: WARNINGS.has(notice),
    values,
    stepUpTab: findInstance(req) && tabNumber(req),
  };
  return instance.render(req, res, name, { ...locals, ...common });
}

/** Answers a GET with a page, or with `json`, which is the page's own locals unless given. */
export async function show<Name extends PageName>(
  http: HttpContext<unknown>,
  name: Name,
  locals: PageLocals[Name],
  { json = locals, flash, ...obstacles }: ShowOptions = {},
): Promise<void> {
  if (wantsJson(http)) sendJson(http, json);
  else await renderPage(http, name, locals, flash ?? takeFlash(http), obstacles);
}

export interface RefusalOptions {
  /** Where the user can put it right. */
  location?: string;
  /** The page that has the refused form. */
  back?: string;
  /** What to fill that form with again. */
  values?: Record<string, string>;
  /** Added to the JSON reply. */
  json?: object;
}

const asksForInvitation = (reason: Refusal['reason']): boolean =>
  reason === 'invitation_required' || reason === 'invitation_ended';

function usualLocation(
  { instance, session }: HttpContext<unknown>,
  { error, reason }: Refusal,
): string | undefined {
  if (!session) return undefined;
  if (asksForInvitation(reason)) return `${instance.base}/invitation`;
  if (error === 'no_challenge') return instance.loginUrl;
  return error === 'second_factor_required' || error === 'step_up_required' ? instance.routerUrl : undefined;
}

/** What to tell somebody who is still on the pages of a challenge that ended without being passed. */
function endedChallenge(
  http: HttpContext<unknown>,
  refusal: Refusal,
  { proof, waiting, cancelled }: SessionState,
): { refusal: Refusal; continueUrl: string } | undefined {
  const { instance, req } = http;
  if (!(waiting ?? cancelled) || !instance.isRouterUrl(req)) return undefined;
  if (!proof)
    return refusal.reason === 'no_challenge' ? { refusal, continueUrl: instance.loginUrl } : undefined;
  if (refusal.reason !== 'nothing_to_verify') return undefined;
  return {
    refusal: refuse('step_up_expired'),
    continueUrl: browserUrlOf(http, (ownTab(req) ?? waiting)?.target),
  };
}

/** Our pages set a Referrer-Policy under which their forms send a Referer, whatever the app's own policy. */
function isFormOfOurPage({ instance, req }: HttpContext<unknown>): boolean {
  const page = parseWebUrl(req.headers.referer);
  if (!page || req.method !== 'POST' || !instance.isRouterUrl(req)) return false;
  return `${page.pathname}/`.startsWith(new URL(`${instance.base}/`, page).pathname);
}

export async function answerRefusal(
  http: HttpContext<unknown>,
  refusal: Challenged,
  options: RefusalOptions = {},
): Promise<void> {
  const { instance, req, res } = http;
  const { error, reason, attemptsLeft, retryAfter, challengeToken, confirmationToken, confirmationId } =
    refusal;
  const { location = usualLocation(http, refusal), back, values } = options;

  if (wantsJson(http)) {
    if (retryAfter !== undefined) res.set('Retry-After', String(retryAfter));
    const message = instance.languageOf(req).explain(refusal);
    res.status(STATUSES[error]);
    const isSignedIn = (http.context as Partial<RequestContext> | undefined)?.proof !== undefined;
    sendJson(http, {
      ...options.json,
      error,
      reason: reasonToTell(refusal, { isSignedIn }),
      message,
      attemptsLeft,
      retryAfter,
      location,
      challengeToken,
      confirmationToken,
      confirmationId,
    });
    return;
  }
  const state = http.session?.read();
  const ended = state && endedChallenge(http, refusal, state);
  if (ended) {
    // A reload must not send the form again.
    if (req.method === 'POST') {
      sendRedirect(http, instance.routerUrl);
      return;
    }
    res.status(STATUSES[error]);
    return renderPage(http, 'error', { continueUrl: ended.continueUrl }, { refusal: ended.refusal });
  }
  if (reason === 'no_challenge' && !state?.proof && isFormOfOurPage(http)) {
    // With the session gone, only the URL can carry the reason.
    sendRedirect(http, linkToError(http, reason));
    return;
  }
  if (location !== undefined) {
    const needsExplaining =
      error === 'next_code_required' || (asksForInvitation(reason) && req.method === 'POST');
    return needsExplaining
      ? redirectWith(http, location, { refusal, values })
      : redirect(http, withTab(location, refusal.tab));
  }
  // Another tab has passed the challenge already, so this one goes to its own page, or where that one went.
  if (reason === 'nothing_to_verify') {
    const tab = state && ownTab(req);
    return redirect(
      http,
      tab ? browserUrlOf(http, tab.target) : (state?.landing ?? instance.successRedirect),
    );
  }
  if (back !== undefined && state && !DEAD_ENDS.has(reason))
    return redirectWith(http, back, { refusal, values });

  await showError(http, refusal);
}

/** Shows the error page. Turbo, htmx and Inertia are redirected to a URL that shows it. */
export async function showError(http: HttpContext<unknown>, refusal: Refusal): Promise<void> {
  const { instance, req, res } = http;
  const frontEnd = frontEndOf(req);
  if (frontEnd) {
    if (frontEnd === 'turbo' && req.method === 'GET') sendFullLoad(req, res, req.originalUrl);
    else sendRedirect(http, linkToError(http, refusal.reason));
    return;
  }

  // A disabled user has nothing left to go back to.
  const state = refusal.reason === 'user_disabled' ? undefined : http.session?.read();
  res.status(STATUSES[refusal.error]);
  // A step-up that another tab has opened has nothing to do with a confirmation.
  const continueUrl =
    state?.waiting && refusal.reason !== 'confirmation_closed'
      ? instance.routerUrl
      : state?.proof
        ? instance.successRedirect
        : instance.loginUrl;
  if (refusal.error === 'unavailable' && instance.isRouterUrl(req))
    return showOutage(http, refusal, continueUrl);
  await renderPage(http, 'error', { continueUrl }, { refusal });
}

/** A store can fail just after a change is made, or while it is made. So this page never says that a change has failed. */
function showOutage(http: HttpContext<unknown>, refusal: Refusal, continueUrl: string): Promise<void> {
  const { req } = http;
  const { proof, flash } = http.session?.read() ?? {};
  if (req.method === 'POST') {
    const isChange = proof !== undefined || req.path.startsWith('/enroll');
    const told: Refusal = isChange ? { ...refusal, advice: 'change_may_be_made' } : refusal;
    return renderPage(http, 'error', { continueUrl }, { refusal: told });
  }
  // The flash stays in the session, for the page that the user tries again.
  const notice = flash && isFresh(flash) ? flash.notice : undefined;
  return renderPage(http, 'error', { continueUrl: browserUrlOf(http, ownTarget(req)) }, { refusal, notice });
}

/** The answer to a visitor who is not signed in, on a route that needs it. */
export const refuseNotSignedIn = (isParked: boolean): Refusal =>
  refuse(isParked ? 'second_factor_required' : 'no_challenge');
