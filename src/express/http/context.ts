import type { Request, Response } from 'express';
import type { Fields, RequestContext } from '../../flow/core/context';
import type { VipInstance } from '../../passport/instance';
import type { ReturnTarget } from '../../passport/session/state';
import { pathOf } from '../../support/urls';
import { frontEndOf, isNavigation } from './front-ends';

/** One HTTP request, with all that is needed to answer it. */
export interface HttpContext<Who = RequestContext> {
  instance: VipInstance;
  req: Request;
  res: Response;
  /** The user who is asking, once the guards have found one. */
  context: Who;
  /** A POST's body, or a GET's query, once the guards have read it. */
  fields: Fields;
  /** The route's `:id`. */
  id: string;
}

const withoutPages = new WeakSet<Request>();

/** A request that has passed no guard yet. */
export function httpContext(instance: VipInstance, req: Request): HttpContext<undefined> {
  const id: unknown = (req.params as Request['params'] | undefined)?.id;
  if (!instance.carrier.usesCookies) withoutPages.add(req);
  return {
    instance,
    req,
    res: req.res as Response,
    context: undefined,
    fields: {},
    id: typeof id === 'string' ? id : '',
  };
}

export const hasJsonBody = (req: Request): boolean =>
  /^application\/([\w.-]+\+)?json\s*(;|$)/i.test(req.headers['content-type'] ?? '');

export function wantsJson(req: Request): boolean {
  if (withoutPages.has(req)) return true;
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
