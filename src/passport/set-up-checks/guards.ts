import type { RequestHandler } from 'express';
import type { VipInstance } from '../instance';
import { getUser } from '../passport-internals';
import { findInstance } from '../request-state';
import { hasSession, readState } from '../session/express-session';

const INSTEAD = {
  'vip.stepUp': 'use api.stepUp() of vip.api instead.',
  'vip.confirm':
    'use api.confirm() of vip.api instead. If the user need not see the details, use api.stepUp().',
};

/** Tells the developer who has put a guard that needs a session behind a bearer token, or the like. */
export function needingSession(
  { services }: VipInstance,
  name: keyof typeof INSTEAD,
  guard: RequestHandler,
): RequestHandler {
  const advice = `${name} works only for a user who is signed in to a session, and this request's user is not. Behind a bearer token, or any login with session: false, ${INSTEAD[name]}`;
  return (req, res, next) => {
    if (getUser(req)) {
      const isProtected = findInstance(req) !== undefined;
      if (!isProtected && !hasSession(req)) throw new Error(advice);
      // The route may serve sessions too, so the guard still answers this client with its 401.
      if (isProtected && hasSession(req) && !readState(req)?.proof) services.events.warnOnce(advice);
    }
    return guard(req, res, next);
  };
}
