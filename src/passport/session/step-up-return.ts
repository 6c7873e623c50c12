import type { Request, Response } from 'express';
import { SECOND } from '../../support/time';
import { readState, updateState } from './express-session';
import type { PageState } from './state';

/*
 * A step-up or a confirmation can lead back to the page that the Referer named. Nobody can tell beforehand whether that
 * page opens: it may have been the answer to a POST, or have a guard of its own. So the session notes where the browser
 * was sent, and the request for that page is redirected to `successRedirect` if it turns out to be a dead end.
 */

/** Long enough for the browser to follow a redirect. */
const REDIRECT_TIME = 30 * SECOND;

const NO_SUCH_PAGE = new Set([404, 405]);

const requestsAfterCancel = new WeakSet<Request>();

/** What the session must note when a canceled step-up leads back to `url`. */
export const returnAfterCancel = (url: string): PageState['returning'] => ({ url, cancelledAt: Date.now() });

/** Whether this request loads the page that Cancel on a step-up has just led back to. */
export const isReturnAfterCancel = (req: Request): boolean => requestsAfterCancel.has(req);

function redirectIfMissing(res: Response, fallback: string): void {
  const writeHead = res.writeHead.bind(res) as (status: number, ...rest: unknown[]) => Response;
  res.writeHead = (status: number, ...rest: unknown[]) => {
    if (!NO_SUCH_PAGE.has(status)) return writeHead(status, ...rest);
    res.set('Cache-Control', 'no-store').location(fallback);
    res.statusMessage = 'See Other';
    return writeHead(303, ...rest);
  };
}

/** Runs on every request, and acts once: on the one that loads the noted page. */
export function watchReturn(req: Request, fallback: string): void {
  const returning = readState(req)?.returning;
  // A proxy may have stripped the start of the URL.
  if (!returning?.url.endsWith(req.originalUrl) || req.method !== 'GET') return;
  if (req.accepts(['json', 'html']) !== 'html') return;
  updateState(req, { returning: undefined });
  if (returning.url === fallback) return;
  if (Date.now() - (returning.cancelledAt ?? 0) < REDIRECT_TIME) requestsAfterCancel.add(req);
  if (req.res) redirectIfMissing(req.res, fallback);
}
