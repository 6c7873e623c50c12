import { refuse, type ErrorCode, type RefusalReason, type Refusal } from '../../flow/core/refusal';
import { findHost } from '../../passport/host';
import { hasSession, readState, saveSession, updateState, type Flash } from '../../passport/session';
import { MINUTE } from '../../support/time';
import type { CommonLocals, PageLocals, PageName } from '../pages/locals';
import { wantsJson, type Exchange } from './site';

const STATUSES: Record<ErrorCode, number> = {
  malformed_code: 400,
  malformed_request: 400,
  second_factor_required: 401,
  no_challenge: 401,
  step_up_required: 403,
  confirmation_required: 403,
  csrf: 403,
  forbidden: 403,
  unknown_factor: 404,
  factor_unusable: 409,
  last_factor: 409,
  too_many_factors: 409,
  no_method: 409,
  too_large: 413,
  invalid_code: 422,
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

/** After these, the page that the form stood on is of no more use. */
const DEAD_ENDS = new Set<RefusalReason>(['csrf', 'too_large', 'forbidden', 'confirmation_closed']);

export function sendJson({ res }: Exchange, body: object): void {
  res.set('Cache-Control', 'no-store').json(body);
}

export function sendRedirect({ res }: Exchange, location: string): void {
  res.set('Cache-Control', 'no-store').status(303).location(location).end();
}

/** The session is saved first: the browser may follow before express-session would have. */
export async function redirect(exchange: Exchange, location: string): Promise<void> {
  await saveSession(exchange.req);
  sendRedirect(exchange, location);
}

/** Answers a form with a redirect, so that reloading never sends it again. The page after it shows `flash`. */
export function redirectWith(exchange: Exchange, location: string, flash: Omit<Flash, 'at'>): Promise<void> {
  updateState(exchange.req, { flash: { ...flash, at: Date.now() } });
  return redirect(exchange, location);
}

/** What the last form left, which is shown once. */
export function takeFlash({ req }: Exchange): Partial<Flash> {
  const flash = readState(req)?.flash;
  if (!flash || req.method !== 'GET' || wantsJson(req)) return {};
  updateState(req, { flash: undefined });
  return Date.now() - flash.at < MINUTE ? flash : {};
}

export function renderPage<Name extends PageName>(
  { site, req, res }: Exchange,
  name: Name,
  locals: PageLocals[Name],
  { refusal, notice, values = {} }: Partial<Flash>,
): Promise<void> {
  const { locale, dir, t, explain } = site.languageOf(req);
  const common: Omit<CommonLocals, 'page' | 'title' | 'nonce' | 'assets'> = {
    appName: site.gate.services.settings.appName,
    locale,
    dir,
    t,
    base: site.base,
    csrf: (findHost(req) && hasSession(req) ? readState(req)?.csrf : undefined) ?? '',
    error: refusal && {
      code: refusal.error,
      reason: refusal.reason,
      message: explain(refusal),
      field: refusal.field,
    },
    notice: notice === undefined ? undefined : t(`notice.${notice}`),
    values,
  };
  return site.render(req, res, name, { ...locals, ...common });
}

/** Answers a GET with a page, or with `json`, which is the page's own locals unless given. */
export async function show<Name extends PageName>(
  exchange: Exchange,
  name: Name,
  locals: PageLocals[Name],
  { json = locals, flash }: { json?: object; flash?: Partial<Flash> } = {},
): Promise<void> {
  if (wantsJson(exchange.req)) sendJson(exchange, json);
  else await renderPage(exchange, name, locals, flash ?? takeFlash(exchange));
}

export interface RefusalOptions {
  /** Where the user can put it right. */
  location?: string;
  /** The page that the refused form stood on. */
  back?: string;
  /** What to fill that form with again. */
  values?: Record<string, string>;
}

function usualLocation({ site }: Exchange, { error }: Refusal): string | undefined {
  if (error === 'no_challenge') return site.loginUrl;
  return error === 'second_factor_required' || error === 'step_up_required' ? site.gate.routerUrl : undefined;
}

export async function answerRefusal(
  exchange: Exchange,
  refusal: Refusal,
  options: RefusalOptions = {},
): Promise<void> {
  const { site, req, res } = exchange;
  const { error, reason, attemptsLeft, retryAfter } = refusal;
  const { location = usualLocation(exchange, refusal), back, values } = options;

  if (wantsJson(req)) {
    if (retryAfter !== undefined) res.set('Retry-After', String(retryAfter));
    const message = site.languageOf(req).explain(refusal);
    res.status(STATUSES[error]);
    sendJson(exchange, { error, message, attemptsLeft, retryAfter, location });
    return;
  }
  if (location !== undefined) {
    return error === 'next_code_required'
      ? redirectWith(exchange, location, { refusal })
      : redirect(exchange, location);
  }
  const state = findHost(req) && hasSession(req) ? readState(req) : undefined;
  // A second tab, whose challenge the first has passed.
  if (reason === 'nothing_to_verify') return redirect(exchange, state?.landing ?? site.gate.successRedirect);
  if (back !== undefined && state && !DEAD_ENDS.has(reason))
    return redirectWith(exchange, back, { refusal, values });

  res.status(STATUSES[error]);
  const continueUrl = state?.waiting
    ? site.gate.routerUrl
    : state?.proof
      ? site.gate.successRedirect
      : site.loginUrl;
  await renderPage(exchange, 'error', { continueUrl }, { refusal });
}

/** The answer to a visitor who is not signed in, on a route that needs it. */
export const refuseOutsider = (isParked: boolean): Refusal =>
  refuse(isParked ? 'second_factor_required' : 'no_challenge');
