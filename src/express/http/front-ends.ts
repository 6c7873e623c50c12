import type { Request, Response } from 'express';

/*
 * Turbo, htmx and Inertia fetch pages by script, and put the reply into the open document. Our pages need a document
 * of their own, for their policy, stylesheet and script. So each library is asked, in its own way, for a full page load.
 */

export type FrontEnd = 'turbo' | 'htmx' | 'inertia';

const TURBO_RELOAD =
  '<!doctype html><html><head><meta name="turbo-visit-control" content="reload"></head><body></body></html>';

/** The library that made a request. A request for JSON counts as the app's own script. */
export function frontEndOf(req: Request): FrontEnd | undefined {
  const { headers } = req;
  if (headers['x-inertia'] === 'true') return 'inertia';
  if (headers['hx-request'] === 'true') return req.accepts(['html', 'json']) === 'json' ? undefined : 'htmx';
  // Turbo also lends its `fetch`, and with it the request id, to the app's scripts.
  const isTurbo = ['x-turbo-request-id', 'turbo-frame', 'x-sec-purpose'].some((name) => name in headers);
  return isTurbo && headers.accept?.includes('text/html') ? 'turbo' : undefined;
}

/** Whether the browser is loading a page. A service worker that forwards the load changes `Sec-Fetch-Dest`, and may change the mode. */
export function isNavigation({ headers }: Request): boolean {
  const mode = headers['sec-fetch-mode'];
  if (mode === 'navigate') return true;
  const mayBeForwarded = mode === 'same-origin' || 'upgrade-insecure-requests' in headers;
  return mayBeForwarded && headers.accept?.startsWith('text/html,application/xhtml+xml') === true;
}

/** Whether a library asks for a part of the open page, whose URL may be no page of its own. */
export function wantsPartOfPage(req: Request): boolean {
  const frontEnd = frontEndOf(req);
  if (frontEnd === 'turbo') return 'turbo-frame' in req.headers;
  return frontEnd === 'htmx' && req.get('hx-boosted') !== 'true';
}

/** Whether a library loads a link that the user has not clicked yet. */
export const isPrefetch = (req: Request): boolean =>
  req.get('x-sec-purpose') === 'prefetch' ||
  req.get('purpose') === 'prefetch' ||
  req.get('hx-preloaded') === 'true';

/** Turns the reply's redirect into a full page load. Turbo follows a redirect as it is, and is told on the page after it. */
export function convertRedirect(req: Request, res: Response): void {
  const [frontEnd, location] = [frontEndOf(req), res.get('location')];
  if (frontEnd === undefined || frontEnd === 'turbo' || location === undefined) return;
  res.removeHeader('location');
  if (frontEnd === 'htmx') res.status(200).set('HX-Redirect', location);
  else res.status(409).set('X-Inertia-Location', location);
}

/** Like `convertRedirect`, for a redirect that the app's handler has yet to send. */
export function convertLaterRedirect(req: Request, res: Response): void {
  const writeHead = res.writeHead.bind(res) as (status: number, ...rest: unknown[]) => Response;
  res.writeHead = (status: number, ...rest: unknown[]) => {
    res.statusCode = status;
    if (status >= 300 && status < 400) convertRedirect(req, res);
    return writeHead(res.statusCode, ...rest);
  };
}

/** Answers a library's GET by having the browser load the same page itself. `url` is the browser's name for it. */
export function sendFullLoad(req: Request, res: Response, url: string): void {
  res.set('Cache-Control', 'no-store');
  if (frontEndOf(req) === 'turbo') return void res.status(200).type('html').send(TURBO_RELOAD);
  convertRedirect(req, res.location(url));
  res.end();
}
