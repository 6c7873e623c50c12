import type { Request, Response } from 'express';
import { beforeReply } from '../before-reply';
import {
  abandonSession,
  hasCurrentCookie,
  sessionId,
  setSessionId,
  snapshotSession,
  startOfCookieValue,
} from './express-session';

/*
 * A login or a step-up gives the session a new id. A request that began before it and ends after it must not send the
 * old cookie, which would take the new one's place and so undo the login. express-session does just that under
 * `rolling`, and for any changed session whose cookie has a `maxAge`.
 */

/** The reply neither saves the session nor sets its cookie, unless the session changes from now on. */
export function abandonUnlessChanged(req: Request): void {
  const isUnchanged = snapshotSession(req);
  beforeReply(req, () => {
    if (isUnchanged()) abandonSession(req);
    return undefined;
  });
}

/** Drops every cookie that holds `text` from what is set on this reply. */
function dropCookiesWith(res: Response, text: string): void {
  const setHeader = res.setHeader.bind(res);
  res.setHeader = (name, value) => {
    if (name.toLowerCase() !== 'set-cookie') return setHeader(name, value);
    const cookies = [value].flat().map(String);
    return setHeader(
      name,
      cookies.filter((cookie) => !cookie.includes(text)),
    );
  };
}

/** The reply sets the session's cookie only if this request gives the session a new id. Changes are still saved. */
export function keepBrowsersCookie(req: Request): void {
  const id = sessionId(req) ?? '';
  // The cookie that came may be that of a session which a login has just replaced.
  if (!req.res || !hasCurrentCookie(req)) return abandonUnlessChanged(req);
  dropCookiesWith(req.res, startOfCookieValue(id));

  // connect-mongo throws if it is asked to touch a session that is gone. express-session touches nothing once
  // `req.sessionID` differs from the cookie's, yet it still saves what the app has written ahead of the router.
  const isUnchanged = snapshotSession(req);
  beforeReply(req, () => {
    if (isUnchanged() && sessionId(req) === id) setSessionId(req, `${id}.untouched`);
    return undefined;
  });
}
