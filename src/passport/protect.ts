import type { IncomingMessage } from 'node:http';
import type { Request } from 'express';
import { Strategy } from 'passport-strategy';
import { StoreError } from '../errors/store-error';
import type { Proof } from '../flow/proof';
import { refuse } from '../flow/refusal';
import { stillHolds, trustsOldSessions } from '../flow/revocations';
import { reportOutage } from '../flow/trouble';
import { randomId } from '../support/secrets';
import {
  deserialize,
  findHost,
  setHost,
  setUser,
  type Done,
  type Gate,
  type LogIn,
  type LogInOptions,
  type Passport,
} from './host';
import { logIn } from './log-in';
import { hasSession, readState, storedUser, writeState } from './session';
import { dropChallenge, signOut } from './sign-in';
import { userIdOf } from './visit';

/** Sets `req.user` only if the session holds a proof for that very user, and otherwise signs the session out. */
async function restoreUser(gate: Gate, req: Request, passport: Passport): Promise<void> {
  const stored = storedUser(req, passport._key);
  const state = readState(req);
  if (stored === undefined) {
    if (state?.proof) writeState(req, undefined);
    return;
  }
  const isOld = state === undefined && trustsOldSessions(gate.services);
  const user = state?.proof || isOld ? await deserialize(req, stored) : undefined;
  if (!user) return signOut(req);

  const userId = userIdOf(gate, user);
  const proof: Proof = state?.proof ?? { id: randomId(), userId, generation: 0, isOld: true };
  if (proof.userId !== userId || !(await stillHolds(gate.services, proof))) return signOut(req);
  if (isOld) writeState(req, { proof });
  setUser(req, user);
}

/** A store that is down is a 503 from us, whatever the app's error handler would make of it. */
function answerOutage(gate: Gate, req: Request, error: unknown, otherwise: Done): void {
  if (!(error instanceof StoreError) || !req.res) return otherwise(error);
  gate.hooks.answer(req, reportOutage({ ...gate.services, ip: req.ip }, error)).catch(otherwise);
}

function guardedLogIn(gate: Gate, req: Request, ownLogIn: LogIn): LogIn {
  return (user, optionsOrDone, maybeDone) => {
    const [options, done]: [LogInOptions | undefined, Done | undefined] =
      typeof optionsOrDone === 'function'
        ? [undefined, optionsOrDone]
        : [optionsOrDone ?? undefined, maybeDone];
    if (options?.session !== undefined && !options.session) return ownLogIn.call(req, user, options, done);
    if (typeof done !== 'function')
      throw new TypeError('req.logIn needs a callback. To await a login, use vip.logIn.');

    logIn(gate, req, { user, options }).then(
      (result) => {
        if (result === 'signed_in') done();
        if (result === 'parked') gate.hooks.answer(req, refuse('second_factor_required')).catch(done);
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
    if (!findHost(req)) {
      const ownLogIn = Reflect.get(req, 'logIn') as LogIn;
      const guarded = guardedLogIn(gate, req, ownLogIn);
      setHost(req, { passport, logIn: ownLogIn });
      Object.assign(req, { logIn: guarded, login: guarded });
    }
    restoreUser(gate, req, passport).then(
      () => this.pass(),
      (error: unknown) => answerOutage(gate, req, error, (cause) => this.error(cause as Error)),
    );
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
    const done = rest.pop() as Done;
    writeState(req, { isUnproven: true });
    return ownLogIn.call(manager, req, ...rest, (error: unknown) => {
      writeState(req, { isUnproven: true });
      done(error);
    });
  };
  // Its arity tells Passport's versions apart.
  manager.logIn = Object.defineProperty(markedLogIn, 'length', { value: ownLogIn.length });

  manager.logOut = (req, ...rest) => {
    if (!hasSession(req)) return ownLogOut.call(manager, req, ...rest);
    const dropped = dropChallenge(gate, req as Request);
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
      'vip.protect takes your Passport instance, of version 0.5.2 to 0.7: vip.protect(passport).',
    );
  }
  passport.use('session', new ProtectedSession(gate, passport as Passport));
  passport.use('vip', strategy);
  watchSessionManager(gate, passport._sm);
}
