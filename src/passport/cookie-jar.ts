import type { Request } from 'express';
import { KNOWN_BROWSER_LIFE } from '../flow/records/rate-limit-state';
import { requestState } from './request-state';
import { hasSecureCookie } from './session/express-session';

/*
 * Keeps our long-lived cookies under 2 kB together. Each user of a browser has their own, and on a shared computer they
 * would add up until a proxy refused every request. So the cookies of the least recent users are deleted.
 *
 * A browser does not send its cookies in the order of their use. Once it has several users, one more cookie lists that.
 */

/** This leaves room for the short-lived `vip.error`. */
const MAX_BYTES = 1900;

/** Proxies limit a reply's headers too, often to 4 kB. So many cookies are deleted over several replies. */
const MAX_DELETIONS = 20;

/** The last part is the tag: it stands for one user at one instance. */
const USER_COOKIE = /^(?:__Host-)?vip\.(?:browser|device)\.([\w-]{12})$/;

const TAG_LENGTH = 12;

const isSecure = (req: Request): boolean => req.secure || hasSecureCookie(req);

/** Over HTTPS, the prefix keeps other hosts from setting the cookie. */
export const withPrefix = (req: Request, name: string): string => (isSecure(req) ? `__Host-${name}` : name);

function sentCookies(req: Request): [name: string, value: string][] {
  const cookies = req.headers.cookie?.split(';').map((cookie) => cookie.trim()) ?? [];
  return cookies.map((cookie) => [cookie.split('=', 1)[0] ?? '', cookie.slice(cookie.indexOf('=') + 1)]);
}

export const cookieValue = (req: Request, name: string): string | undefined =>
  sentCookies(req).find(([sent]) => sent === name)?.[1];

export function setCookie(req: Request, name: string, value: string, maxAge: number): void {
  req.res?.cookie(name, value, { maxAge, httpOnly: true, sameSite: 'lax', secure: isSecure(req) });
}

const tagOf = (name: string): string | undefined => USER_COOKIE.exec(name)?.[1];

const listName = (req: Request): string => withPrefix(req, 'vip.recent');

function jarOf(req: Request): Map<string, string> {
  const isOurs = ([name]: [string, string]): boolean => tagOf(name) !== undefined || name === listName(req);
  return (requestState(req).cookieJar ??= new Map(sentCookies(req).filter(isOurs)));
}

/** The cookies' names by tag, the most recent user first. Those that the list lacks come last, the oldest at the end. */
function usersOf(req: Request, currentTags: readonly string[]): Map<string, string[]> {
  const jar = jarOf(req);
  const users = new Map<string, string[]>();
  for (const tag of [...currentTags, ...(jar.get(listName(req))?.split('.') ?? [])]) users.set(tag, []);
  for (const name of [...jar.keys()].reverse()) {
    const tag = tagOf(name);
    if (tag !== undefined) users.set(tag, [...(users.get(tag) ?? []), name]);
  }
  return new Map([...users].filter(([, names]) => names.length > 0));
}

/** Puts the users of `currentTags` first, and deletes the cookies that then no longer fit. */
export function tidyCookies(req: Request, currentTags: readonly string[] = []): void {
  const { res } = req;
  if (!res || res.headersSent) return;
  const jar = jarOf(req);
  const [kept, unfit]: [string[], string[]] = [[], []];
  let bytes = listName(req).length + '=; '.length;
  for (const [tag, names] of usersOf(req, currentTags)) {
    bytes += TAG_LENGTH + '.'.length;
    for (const name of names) bytes += `${name}=${jar.get(name) ?? ''}; `.length;
    if (bytes <= MAX_BYTES || currentTags.includes(tag)) kept.push(tag);
    else unfit.push(...names);
  }

  const deleted = [res.getHeader('set-cookie') ?? []]
    .flat()
    .filter((line) => /^(__Host-)?vip\.[^=]*=;/.test(String(line)));
  for (const name of unfit.reverse().slice(0, MAX_DELETIONS - deleted.length)) {
    res.clearCookie(name, { secure: name.startsWith('__Host-') });
    jar.delete(name);
  }
  const list = kept.join('.');
  if (list === (jar.get(listName(req)) ?? (kept.length > 1 ? '' : list))) return;
  jar.set(listName(req), list);
  setCookie(req, listName(req), list, KNOWN_BROWSER_LIFE);
}

/** Sets one of a user's long-lived cookies, and makes room for it. */
export function setUserCookie(req: Request, name: string, value: string, maxAge: number): void {
  setCookie(req, name, value, maxAge);
  jarOf(req).set(name, value);
  tidyCookies(req, [name.slice(-TAG_LENGTH)]);
}

/** Runs on every request, for the cookies that earlier releases set without a limit. */
export function tidyCookiesIfTooMany(req: Request): void {
  if ((req.headers.cookie?.length ?? 0) > MAX_BYTES) tidyCookies(req);
}
