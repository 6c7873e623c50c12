import type { Request, Response } from 'express';
import type { Language } from '../../i18n';
import type { Gate } from '../../passport/host';
import type { Target } from '../../passport/session';
import { pathOf } from '../../support/urls';
import type { Renderer } from '../pages/render';

/** What this layer works with. */
export interface Site {
  gate: Gate;
  /** `routerUrl` with no slash at the end, for routes to be added to. */
  base: string;
  loginUrl: string;
  languageOf: (req: Request) => Language;
  render: Renderer;
}

/** One request, with all that is needed to answer it. */
export interface Exchange {
  site: Site;
  req: Request;
  res: Response;
}

export const hasJsonBody = (req: Request): boolean =>
  /^application\/([\w.-]+\+)?json\s*(;|$)/i.test(req.headers['content-type'] ?? '');

export const wantsJson = (req: Request): boolean =>
  hasJsonBody(req) || req.headers['sec-fetch-dest'] === 'empty' || req.accepts(['html', 'json']) === 'json';

/** The browser's URL for a target. It works inside the router, where a proxy's prefix is what `routerUrl` has beyond the mount path. */
export function locate({ site, req }: Exchange, target: Target | undefined): string {
  if (!target) return site.gate.successRedirect;
  const path = pathOf(site.base);
  const prefix =
    target.lacksPrefix && path.endsWith(req.baseUrl) ? path.slice(0, path.length - req.baseUrl.length) : '';
  return prefix + target.url;
}
