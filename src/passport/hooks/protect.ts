import type { Request } from 'express';
import { Strategy } from 'passport-strategy';
import { tidyCookiesIfTooMany } from '../cookie-jar';
import type { VipInstance } from '../instance';
import { getUser, setUser, type LogIn, type Passport } from '../passport-internals';
import { findInstance, requestState } from '../request-state';
import { claimState, sessionFault, storedUser } from '../session/express-session';
import { watchReturn } from '../session/step-up-return';
import { claimPassport, twoInstancesError } from '../set-up-checks/instances';
import { warnIfFormIsBlocked, warnIfRouterIsMissing } from '../set-up-checks/middleware';
import { answerOutage, hookEarlyLogIn, requireSecondFactor } from './log-in';
import { hookLogOut, watchForForeignLogout } from './log-out';
import { restoreUser } from './restore-user';

/**
 * Replaces Passport's `'session'` strategy, and so runs as `passport.session()` on every request. Passport runs it as
 * `Object.create(strategy)`.
 */
class ProtectedSession extends Strategy {
  constructor(
    private readonly instance: VipInstance,
    private readonly passport: Passport,
  ) {
    super();
  }

  override authenticate(req: Request): void {
    const { instance, passport } = this;
    // An older Passport puts its own `req.logIn` back in each `passport.initialize()`.
    if (!('_sessionManager' in req))
      return this.error(
        new Error(
          'passport-symantec-vip needs Passport 0.5.1 or later. Run "npm install passport@0.7", and give req.logout() the callback that it then needs.',
        ),
      );
    const earlier = findInstance(req);
    if (earlier && earlier !== instance) {
      setUser(req, undefined);
      return this.error(twoInstancesError(earlier, instance));
    }
    if (!earlier) {
      requestState(req).protectedBy = { instance, passport };
      warnIfFormIsBlocked(instance, req);
      const logIns = req as unknown as Record<'logIn' | 'login', LogIn>;
      logIns.logIn = logIns.login = requireSecondFactor(instance, req, logIns.logIn);
    }
    const fault = sessionFault(req);
    if (fault) return this.error(fault);
    if (!earlier) tidyCookiesIfTooMany(req);
    if (!earlier && getUser(req) && storedUser(req, passport._key) !== undefined) {
      instance.services.events.warnOnce(
        'req.user was set ahead of the protected passport.session(). If the session() of an unprotected Passport does that, its users need no second factor, and are signed out here. Give that Passport a path and a session cookie of its own.',
      );
    }
    if (!claimState(req)) {
      // Nobody is signed in here, and the other instance's login stays as it is.
      setUser(req, undefined);
      watchForForeignLogout(instance, req);
      return this.pass();
    }
    warnIfRouterIsMissing(instance, req);
    watchReturn(req, instance.successRedirect);
    restoreUser(instance, req, passport, {
      done: () => this.pass(),
      fail: (error) => answerOutage(instance, req, error, (cause) => this.error(cause as Error)),
    });
  }
}

/** `vip.protect`: hooks into Passport, so that `req.user` is set only for a session that holds a proof. */
export function protect(instance: VipInstance, given: unknown, strategy: Strategy): void {
  const passport = given as Partial<Passport> | undefined;
  if (typeof passport?.use !== 'function' || typeof passport._sm?.logIn !== 'function') {
    throw new TypeError(
      'vip.protect takes your Passport instance, of version 0.5.1 to 0.7: vip.protect(passport).',
    );
  }
  claimPassport(instance, passport as Passport);
  passport.use('session', new ProtectedSession(instance, passport as Passport));
  passport.use('vip', strategy);
  hookEarlyLogIn(instance, passport._sm);
  hookLogOut(instance, passport._sm);
}
