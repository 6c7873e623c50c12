import type { IncomingMessage } from 'node:http';
import type { Request } from 'express';
import { Strategy } from 'passport-strategy';
import { StoreError } from '../../errors/store-error';
import { reportOutage } from '../../flow/core/outages';
import { refuse } from '../../flow/core/refusal';
import { asError } from '../../support/as-error';
import type { VipInstance } from '../instance';
import {
  getUser,
  setUser,
  type Done,
  type LogIn,
  type LogInOptions,
  type Passport,
} from '../passport-internals';
import { findInstance, requestState } from '../request-state';
import {
  claimState,
  hasSession,
  readState,
  sessionFault,
  storedUser,
  writeState,
} from '../session/express-session';
import { claimPassport, twoInstancesError } from '../set-up-checks/instances';
import { warnIfFormIsBlocked } from '../set-up-checks/middleware';
import { checkSessionlessUser } from '../set-up-checks/user-ids';
import { signInOrPark, type Login } from './log-in';
import { endForeignLogin, endLoginInStores, watchForForeignLogout } from './log-out';
import { restoreUser } from './restore-user';
import { secondFactorFault } from './second-factor-option';

/** A store that is down is a 503 from us, whatever the app's error handler would make of it. */
function answerOutage(instance: VipInstance, req: Request, error: unknown, otherwise: Done): void {
  if (!(error instanceof StoreError) || !req.res) return otherwise(asError(error));
  instance.answerRefusal(req, reportOutage({ ...instance.services, ip: req.ip }, error)).catch(otherwise);
}

/** A login with `session: false` is Passport's own, unless something is wrong with it. */
function logInWithoutSession(
  instance: VipInstance,
  req: Request,
  { user, options }: Login,
  done: Done | undefined,
  passportLogIn: () => void,
): void {
  const fault = secondFactorFault(instance, options);
  if (!done) {
    if (fault) throw fault;
    return passportLogIn();
  }
  const checked = fault ? Promise.reject(fault) : checkSessionlessUser(instance, req, user);
  if (!checked) return passportLogIn();
  checked.then(passportLogIn, (error: unknown) => {
    setUser(req, undefined);
    done(asError(error));
  });
}

/** Makes the `req.logIn` that takes the place of Passport's, and parks a login that needs a second factor. */
function requireSecondFactor(instance: VipInstance, req: Request, passportLogIn: LogIn): LogIn {
  return (user, optionsOrDone, maybeDone) => {
    const [options, done]: [LogInOptions | undefined, Done | undefined] =
      typeof optionsOrDone === 'function'
        ? [undefined, optionsOrDone]
        : [optionsOrDone ?? undefined, maybeDone];
    if (options?.session !== undefined && !options.session)
      return logInWithoutSession(instance, req, { user, options }, done, () =>
        passportLogIn.call(req, user, options, done),
      );
    if (typeof done !== 'function')
      throw new TypeError('req.logIn needs a callback. To await a login, use vip.logIn.');

    signInOrPark(instance, req, { user, options }).then(
      (result) => {
        if (result === 'signed_in') done();
        if (result === 'parked')
          instance
            .answerRefusal(req, refuse('second_factor_required'))
            .catch((error: unknown) => done(asError(error)));
      },
      (error: unknown) => answerOutage(instance, req, error, done),
    );
  };
}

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
      return this.error(new Error('passport-symantec-vip needs Passport 0.5.1 or later.'));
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
    restoreUser(instance, req, passport, {
      done: () => this.pass(),
      fail: (error) => answerOutage(instance, req, error, (cause) => this.error(cause as Error)),
    });
  }
}

/**
 * Wraps `logIn` and `logOut` of Passport's session manager. Every `req.logOut` ends there, and so does a `req.logIn` on
 * a route ahead of `passport.session()`, which we cannot park. Both end the session's login in our stores.
 */
function watchSessionManager(instance: VipInstance, manager: Passport['_sm']): void {
  const { logIn: passportLogIn, logOut: passportLogOut } = manager;

  const logInWithoutProof = (req: IncomingMessage, ...rest: unknown[]): unknown => {
    if (requestState(req).isInOwnLogIn || !hasSession(req)) return passportLogIn.call(manager, req, ...rest);
    instance.services.events.warnOnce(
      'A login ran ahead of passport.session(), where it cannot wait for a second factor, so its session will be signed out. Mount the login route after passport.session() and vip.router.',
    );
    const done = rest.pop() as Done;
    const fault = secondFactorFault(instance, rest[1] as LogInOptions | undefined);
    if (fault) {
      done(fault);
      return;
    }
    const dropped = endLoginInStores(instance, req as Request, readState(req));
    // Empty state signs the session out. With no state at all, it would pass for a session from before the package.
    writeState(req, {});
    return passportLogIn.call(manager, req, ...rest, (error: unknown) => {
      writeState(req, {});
      void dropped.then(() => done(error));
    });
  };
  // `renewsSessions` tells Passport's versions apart by the number of parameters, so that must stay the same.
  manager.logIn = Object.defineProperty(logInWithoutProof, 'length', { value: passportLogIn.length });

  manager.logOut = (req, ...rest) => {
    if (!hasSession(req)) return passportLogOut.call(manager, req, ...rest);
    const dropped = Promise.all([
      endForeignLogin(instance, req as Request),
      endLoginInStores(instance, req as Request, readState(req)),
    ]);
    writeState(req, undefined);
    const afterDrop = (arg: unknown): unknown =>
      typeof arg === 'function' ? (error: unknown) => void dropped.then(() => (arg as Done)(error)) : arg;
    return passportLogOut.call(manager, req, ...rest.map(afterDrop));
  };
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
  watchSessionManager(instance, passport._sm);
}
