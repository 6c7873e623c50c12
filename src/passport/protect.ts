import type { IncomingMessage } from 'node:http';
import type { Request } from 'express';
import { Strategy } from 'passport-strategy';
import { StoreError } from '../errors/store-error';
import { refuse } from '../flow/core/refusal';
import { reportOutage } from '../flow/core/outages';
import { asError } from '../support/as-error';
import {
  findHost,
  getUser,
  setHost,
  setUser,
  type Done,
  type Gate,
  type LogIn,
  type LogInOptions,
  type Passport,
} from './host';
import { claimPassport, twoInstancesError } from './instances';
import { logIn, type Login } from './log-in';
import { endForeignLogin, endLogin, watchForForeignLogout } from './log-out';
import { restoreUser } from './restore';
import { secondFactorFault } from './second-factor-option';
import { claimState, hasSession, readState, sessionFault, storedUser, writeState } from './session';
import { checkSessionlessUser } from './shared-id';

/** A store that is down is a 503 from us, whatever the app's error handler would make of it. */
function answerOutage(gate: Gate, req: Request, error: unknown, otherwise: Done): void {
  if (!(error instanceof StoreError) || !req.res) return otherwise(asError(error));
  gate.hooks.answer(req, reportOutage({ ...gate.services, ip: req.ip }, error)).catch(otherwise);
}

/** A login with `session: false` is Passport's own, unless something is wrong with it. */
function logInWithoutSession(
  gate: Gate,
  req: Request,
  { user, options }: Login,
  done: Done | undefined,
  ownLogIn: () => void,
): void {
  const fault = secondFactorFault(gate, options);
  if (!done) {
    if (fault) throw fault;
    return ownLogIn();
  }
  const checked = fault ? Promise.reject(fault) : checkSessionlessUser(gate, req, user);
  if (!checked) return ownLogIn();
  checked.then(ownLogIn, (error: unknown) => {
    setUser(req, undefined);
    done(asError(error));
  });
}

function guardedLogIn(gate: Gate, req: Request, ownLogIn: LogIn): LogIn {
  return (user, optionsOrDone, maybeDone) => {
    const [options, done]: [LogInOptions | undefined, Done | undefined] =
      typeof optionsOrDone === 'function'
        ? [undefined, optionsOrDone]
        : [optionsOrDone ?? undefined, maybeDone];
    if (options?.session !== undefined && !options.session)
      return logInWithoutSession(gate, req, { user, options }, done, () =>
        ownLogIn.call(req, user, options, done),
      );
    if (typeof done !== 'function')
      throw new TypeError('req.logIn needs a callback. To await a login, use vip.logIn.');

    logIn(gate, req, { user, options }).then(
      (result) => {
        if (result === 'signed_in') done();
        if (result === 'parked')
          gate.hooks
            .answer(req, refuse('second_factor_required'))
            .catch((error: unknown) => done(asError(error)));
      },
      (error: unknown) => answerOutage(gate, req, error, done),
    );
  };
}

/** Takes the place of Passport's `'session'` strategy. Passport runs it as `Object.create(strategy)`. */
class ProtectedSession extends Strategy {
  constructor(
    private readonly gate: Gate,
    private readonly passport: Passport,
  ) {
    super();
  }

  override authenticate(req: Request): void {
    const { gate, passport } = this;
    // An older Passport puts its own `req.logIn` back in each `passport.initialize()`.
    if (!('_sessionManager' in req))
      return this.error(new Error('passport-symantec-vip needs Passport 0.5.1 or later.'));
    const host = findHost(req);
    if (host && host.gate !== gate) {
      setUser(req, undefined);
      return this.error(twoInstancesError(host.gate, gate));
    }
    if (!host) {
      setHost(req, { gate, passport });
      const logIns = req as unknown as Record<'logIn' | 'login', LogIn>;
      logIns.logIn = logIns.login = guardedLogIn(gate, req, logIns.logIn);
    }
    const fault = sessionFault(req);
    if (fault) return this.error(fault);
    if (!host && getUser(req) && storedUser(req, passport._key) !== undefined) {
      gate.services.events.warnOnce(
        'req.user was set ahead of the protected passport.session(). If the session() of an unprotected Passport does that, its users need no second factor, and are signed out here. Give that Passport a path and a session cookie of its own.',
      );
    }
    if (!claimState(req)) {
      // Nobody is signed in here, and the other instance's login stays as it is.
      setUser(req, undefined);
      watchForForeignLogout(gate, req);
      return this.pass();
    }
    restoreUser(gate, req, passport, {
      done: () => this.pass(),
      fail: (error) => answerOutage(gate, req, error, (cause) => this.error(cause as Error)),
    });
  }
}

/**
 * Routes ahead of `passport.session()` get Passport's own `logIn` and `logOut`. Both end in the session
 * manager, so that is where a proof is taken away.
 */
function watchSessionManager(gate: Gate, manager: Passport['_sm']): void {
  const { logIn: ownLogIn, logOut: ownLogOut } = manager;

  const markedLogIn = (req: IncomingMessage, ...rest: unknown[]): unknown => {
    if (findHost(req)?.isSigningIn || !hasSession(req)) return ownLogIn.call(manager, req, ...rest);
    gate.services.events.warnOnce(
      'A login ran ahead of passport.session(), where it cannot wait for a second factor, so its session will be signed out. Mount the login route after passport.session() and vip.router.',
    );
    const done = rest.pop() as Done;
    const fault = secondFactorFault(gate, rest[1] as LogInOptions | undefined);
    if (fault) {
      done(fault);
      return;
    }
    const dropped = endLogin(gate, req as Request, readState(req));
    // State without a proof: not signed in, and not to be taken for a session from before the package either.
    writeState(req, {});
    return ownLogIn.call(manager, req, ...rest, (error: unknown) => {
      writeState(req, {});
      void dropped.then(() => done(error));
    });
  };
  // Its arity tells Passport's versions apart.
  manager.logIn = Object.defineProperty(markedLogIn, 'length', { value: ownLogIn.length });

  manager.logOut = (req, ...rest) => {
    if (!hasSession(req)) return ownLogOut.call(manager, req, ...rest);
    const dropped = Promise.all([
      endForeignLogin(gate, req as Request),
      endLogin(gate, req as Request, readState(req)),
    ]);
    writeState(req, undefined);
    const afterDrop = (arg: unknown): unknown =>
      typeof arg === 'function' ? (error: unknown) => void dropped.then(() => (arg as Done)(error)) : arg;
    return ownLogOut.call(manager, req, ...rest.map(afterDrop));
  };
}

export function protect(gate: Gate, instance: unknown, strategy: Strategy): void {
  const passport = instance as Partial<Passport> | undefined;
  if (typeof passport?.use !== 'function' || typeof passport._sm?.logIn !== 'function') {
    throw new TypeError(
      'vip.protect takes your Passport instance, of version 0.5.1 to 0.7: vip.protect(passport).',
    );
  }
  claimPassport(gate, passport as Passport);
  passport.use('session', new ProtectedSession(gate, passport as Passport));
  passport.use('vip', strategy);
  watchSessionManager(gate, passport._sm);
}
