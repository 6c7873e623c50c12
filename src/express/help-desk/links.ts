import type { Request } from 'express';
import { readState } from '../../passport/session/express-session';
import { seal, unseal } from '../../support/secrets';

/*
 * A user id or a search may be an e-mail address or a phone number, so URLs carry it encrypted for this session.
 * Links are relative and all pages are at one level, since a proxy may add a prefix to the path.
 */

const secretOf = (req: Request): string => `help-desk:${readState(req)?.csrf ?? ''}`;

export const sealForUrl = (req: Request, text: string): string => seal(secretOf(req), text);

/** Decrypts a query parameter. `undefined` if the parameter is missing or from another session. */
export function unsealQuery(req: Request, name: 'user' | 'search'): string | undefined {
  const sealed = req.query[name];
  const text = typeof sealed === 'string' ? unseal(secretOf(req), sealed) : undefined;
  return typeof text === 'string' ? text : undefined;
}

/** The help desk's own folder, as seen from the URL that was asked for. */
function home(req: Request): string {
  const path = req.originalUrl.replace(/\?.*/s, '');
  if (req.path !== '/') return path.endsWith('/') ? '../' : './';
  return path.endsWith('/') ? './' : `./${path.slice(path.lastIndexOf('/') + 1)}/`;
}

export function linkTo(req: Request, page = '', query: Record<string, string> = {}): string {
  const search = new URLSearchParams(query).toString();
  return `${home(req)}${page}${search && `?${search}`}`;
}
