import { REASONS, type RefusalReason } from '../../flow/core/refusal';
import { cookieValue, setCookie } from '../../passport/cookie-jar';
import { MINUTE } from '../../support/time';
import type { HttpContext } from './context';

/*
 * Turbo, htmx and Inertia cannot show our error page in reply to their own request, so they are redirected to the
 * router's start page. The session may be gone, so the URL names the reason. Anybody can write such a link, so it
 * counts only with a cookie that agrees.
 */

const FIELD = 'vip_error';
const COOKIE = 'vip.error';

/** The URL at which this browser is told of a refusal. */
export function linkToError({ instance, req }: HttpContext<unknown>, reason: RefusalReason): string {
  if (reason !== 'no_challenge') setCookie(req, COOKIE, reason, MINUTE);
  return `${instance.routerUrl}?${FIELD}=${reason}`;
}

/** The refusal that the request's URL names, if it is true of this browser. */
export function linkedError({ req, session }: HttpContext<unknown>): RefusalReason | undefined {
  const reason = REASONS.find((known) => known === req.query[FIELD]);
  if (reason !== 'no_challenge') return reason === cookieValue(req, COOKIE) ? reason : undefined;
  // The session shows whether this reason is true, so a browser that keeps no cookies is told too.
  const state = session?.read();
  return (state?.proof ?? state?.waiting) ? undefined : reason;
}
