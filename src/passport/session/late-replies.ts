import type { Request, Response } from 'express';
import { beforeReply } from '../before-reply';
import {
  abandonSession,
  hasCurrentCookie,
  sessionId,
  setSessionId,
  snapshotSession,
} from './express-session';

/*
 * A login or a step-up gives the session a new id. A request that began before it and ends after it must not send the
 * old cookie, which would take the new one's place and so undo the login. express-session does just that under
 * `rolling`, and for any changed session whose cookie has a `maxAge`.
 *
 * It decides all this by `req.sessionID`. With none, it sets no cookie and stores nothing. With another than the
 * cookie's, it saves a changed session, under the session's own id, and does not touch an unchanged one.
 */

const NOT_THE_COOKIES_ID = '';

/** The reply neither saves the session nor sets its cookie, unless the session changes from now on. */
export function abandonUnlessChanged(req: Request): void {
  const isUnchanged = snapshotSession(req);
  beforeReply(req, () => {
    if (isUnchanged()) abandonSession(req);
    return undefined;
  });
}

/** The reply sets the session's cookie only if this request gives the session a new id. Changes are still saved. */
export function keepBrowsersCookie(req: Request): void {
  const { res } = req;
  // The cookie that came may be that of a session which a login has just replaced.
  if (!res || !hasCurrentCookie(req)) return abandonUnlessChanged(req);

  const id = sessionId(req);
  beforeReply(req, () => {
    // connect-mongo throws if it is asked to touch a session that is gone.
    if (sessionId(req) === id) setSessionId(req, NOT_THE_COOKIES_ID);
    return undefined;
  });

  const writeHead = res.writeHead.bind(res) as (...args: unknown[]) => Response;
  res.writeHead = (...args: unknown[]) => {
    const sessionID = sessionId(req);
    if (sessionID === id || sessionID === NOT_THE_COOKIES_ID) abandonSession(req);
    try {
      return writeHead(...args);
    } finally {
      setSessionId(req, sessionID);
    }
  };
}
