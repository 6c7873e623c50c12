import type { IncomingMessage } from 'node:http';
import type { Request } from 'express';
import { StoreError } from '../../errors/store-error';
import { OutageError } from '../../flow/core/admin-error';
import { reportOutage } from '../../flow/core/outages';
import { refuse } from '../../flow/core/refusal';
import { asError } from '../../support/as-error';
import type { VipInstance } from '../instance';
import { setUser, type Done, type LogIn, type LogInOptions, type Passport } from '../passport-internals';
import { requestState } from '../request-state';
import { hasSession, readState, writeState } from '../session/express-session';
import { checkSessionlessUser } from '../set-up-checks/user-ids';
import { endLoginInStores } from './log-out';
import { secondFactorFault } from './second-factor-option';
import { signInOrPark, type Login } from './sign-in-or-park';

/* Puts our own `req.logIn` in place of Passport's. What it does with a login is in sign-in-or-park.ts. */

/** A store or VIP's directory that is down is a 503 from us, whatever the app's error handler would make of it. */
export function answerOutage(instance: VipInstance, req: Request, error: unknown, otherwise: Done): void {
  if (!(error instanceof StoreError || error instanceof OutageError) || !req.res)
    return otherwise(asError(error));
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
export function requireSecondFactor(instance: VipInstance, req: Request, passportLogIn: LogIn): LogIn {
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
        // A parked login is answered here, by a redirect to the router or a 401 in JSON. `done` is never called.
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
 * A route ahead of `passport.session()` still has Passport's own `req.logIn`, which we cannot park. It ends in
 * Passport's session manager, so there we make sure that it gives no proof.
 */
export function hookEarlyLogIn(instance: VipInstance, manager: Passport['_sm']): void {
  const passportLogIn = manager.logIn;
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
}
