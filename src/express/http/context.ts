import express from 'express';
import type { Request, Response } from 'express';
import type { Fields, RequestContext } from '../../flow/core/context';
import type { VipInstance } from '../../passport/instance';
import { BrowserSession } from '../../passport/session/browser-session';
import type { ReturnTarget } from '../../passport/session/state';
import { pathOf } from '../../support/urls';
import { frontEndOf, isNavigation } from './front-ends';

/** One HTTP request, with all that is needed to answer it. */
export interface HttpContext<Who = RequestContext> {
  instance: VipInstance;
  req: Request;
  res: Response;
  /** Unset for a client of `vip.api`, which has no session, no cookies and no pages. */
  session: BrowserSession | undefined;
  /** The user who is asking, once `Routes` has found one. */
  context: Who;
  /** A POST's body, or a GET's query, once `Routes` has read it. */
  fields: Fields;
  /** The route's `:id`. */
  id: string;
}

/** The context of a request whose user and fields have not been read yet. */
export function httpContext(instance: VipInstance, req: Request): HttpContext<undefined> {
  const id: unknown = (req.params as Request['params'] | undefined)?.id;

  return {
    instance,
    req,
    res: req.res as Response,
    session: instance.isApi ? undefined : new BrowserSession(req),
    context: undefined,
    fields: {},
    id: typeof id === 'string' ? id : '',
  };
}

export const hasJsonBody = (req: Request): boolean =>
  /^application\/([\w.-]+\+)?json\s*(;|$)/i.test(req.headers['content-type'] ?? '');

/** Whether the request is answered with JSON, and not with a page or a redirect. */
export function wantsJson({ req, session }: HttpContext<unknown>): boolean {
  if (!session) return true;
  if (frontEndOf(req)) return false;
  const isFromScript = req.headers['sec-fetch-dest'] === 'empty' && !isNavigation(req);
  return isFromScript || hasJsonBody(req) || req.accepts(['html', 'json']) === 'json';
}

/**
 * The URL by which the browser reaches a target, with any prefix that a proxy strips put back. Call it only inside
 * the router: the prefix is what `routerUrl` has ahead of the router's mount path.
 */
export function browserUrlOf(
  { instance, req }: HttpContext<unknown>,
  target: ReturnTarget | undefined,
): string {
  if (!target) return instance.successRedirect;
  const path = pathOf(instance.base);
  const prefix =
    target.lacksPrefix && path.endsWith(req.baseUrl) ? path.slice(0, path.length - req.baseUrl.length) : '';
  return prefix + target.url;
}

/** An `Accept-Language` header is cut at this length. Browsers send far less, and put the least wanted tags last. */
const MAX_LANGUAGE_HEADER = 256;

/** The tags in an `Accept-Language` header, or in what the option `locale` gave, the most wanted first. */
export function wantedLanguages(wanted: unknown): string[] {
  if (typeof wanted !== 'string') return [];
  // Express would read the malformed weight 1.2.3 as 1.2, and rank it first.
  const header = wanted.slice(0, MAX_LANGUAGE_HEADER).replace(/q=\d*\.\d*\./gi, 'q=0;');
  const accepts: () => string[] = Reflect.get(express.request, 'acceptsLanguages');
  return accepts.call({ headers: { 'accept-language': header } });
}
