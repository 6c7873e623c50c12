import type { Request, Response } from 'express';
import { newProof, proofIdAfter, withCheck, type LoginDecision } from '../../flow/access/proof';
import { emit } from '../../flow/core/events';
import type { LoginMethod } from '../../flow/core/methods';
import { bestEffort } from '../../flow/core/outages';
import { cancelChallenge, type CompletedChallenge } from '../../flow/login/challenge';
import { randomId } from '../../support/secrets';
import { safeTarget } from '../../support/urls';
import { userContext, UserGoneError } from '../context';
import { passportOf, type VipInstance } from '../instance';
import { renewsSessions, type LogInOptions } from '../passport-internals';
import { serialize, setUser } from '../request-user';
import {
  deleteStoredUser,
  inSessionStore,
  readState,
  renewSession,
  saveSession,
  takeReturnTo,
  updateState,
  writeState,
} from './express-session';
import type { ReturnTarget, SessionState } from './state';

/** What `onLogin` finds in `req.vip`. */
export interface CompletedLogin {
  method: LoginMethod;
  /** What the app gave to `vip.logIn`. */
  state?: unknown;
  /** Where the usual reply leads. Unset if the login was not parked, and the login route's own reply follows. */
  location?: string;
}

/** Runs once the session is saved, and before the event. If it throws, the caller must undo the login. */
type LastStep = () => Promise<void>;

export function clearSessionLogin(req: Request): void {
  deleteStoredUser(req, passportOf(req)._key);
  writeState(req, undefined);
  setUser(req, undefined);
}

/** Ends the session's challenge in the store too, where a request that is under way could still complete it. */
export async function dropChallenge(instance: VipInstance, req: Request): Promise<void> {
  const waiting = readState(req)?.waiting;
  if (!waiting) return;
  const context = userContext(instance, req, waiting.userId);
  await bestEffort(context, cancelChallenge(context, waiting.challengeId));
}

const signingIn = new WeakSet<object>();

/** Whether Passport's `logIn` is running at our own request. */
export const isSigningIn = (req: object): boolean => signingIn.has(req);

/** The one place where Passport's own `logIn` runs. It leaves the session with `state`, and saved. */
export async function runPassportLogIn(
  req: Request,
  user: unknown,
  options: LogInOptions,
  state: Partial<SessionState>,
): Promise<void> {
  const passport = passportOf(req);
  signingIn.add(req);
  try {
    setUser(req, user);
    // Not through `req.logIn`: a strategy that brings an old Passport of its own replaces that for everybody.
    const args = renewsSessions(passport) ? [user, options] : [user];
    await inSessionStore((done) => passport._sm.logIn(req, ...args, done));
    writeState(req, state);
    await saveSession(req);
  } catch (error) {
    clearSessionLogin(req);
    // Passport reports a failure of the app's serializer like one of the store. If it was that, this throws it.
    await serialize(req, user);
    throw error;
  } finally {
    signingIn.delete(req);
  }
}

interface ApprovedLogin {
  user: unknown;
  userId: string;
  decision: LoginDecision;
  lastStep?: LastStep;
  proofId?: string;
}

/** Signs in a user who has passed the second factor or needs none, and puts the proof of that into the session. */
export async function signInWithProof(
  instance: VipInstance,
  req: Request,
  { user, userId, decision, lastStep, proofId = randomId() }: ApprovedLogin,
  options: LogInOptions,
  state: Partial<SessionState> = {},
): Promise<void> {
  if (!renewsSessions(passportOf(req))) await renewSession(req, { keepData: true });
  const proof = newProof(proofId, userId, decision);
  await runPassportLogIn(req, user, options, { ...state, proof });
  await lastStep?.();
  emit(userContext(instance, req, userId), 'login', { method: decision.method, factorId: decision.factorId });
}

/** Notes a new check in the proof of a user who is signed in. */
export function refreshProof(req: Request, decision: LoginDecision): void {
  const proof = readState(req)?.proof;
  if (proof) updateState(req, { proof: withCheck(proof, decision) });
}

/**
 * Signs the parked `user` in, or freshens a signed-in user's proof. Gives the place to go on to.
 * `urlOf` turns a stored target into the browser's URL.
 */
export async function completeInSession(
  instance: VipInstance,
  req: Request,
  { challenge, decision, user }: CompletedChallenge & { user: unknown },
  urlOf: (target: ReturnTarget | undefined) => string,
  lastStep?: LastStep,
): Promise<string> {
  const { waiting, csrf } = readState(req) ?? {};
  if (!waiting) throw new UserGoneError();
  const { userId, target, route } = waiting;

  if (challenge.purpose === 'step_up') {
    const landing = urlOf(target);
    await renewSession(req, { keepData: true });
    refreshProof(req, decision);
    updateState(req, { waiting: undefined, flash: undefined, landing, steppedUp: { route, at: Date.now() } });
    await saveSession(req);
    await lastStep?.();
    emit(userContext(instance, req, userId), 'step_up', {
      method: decision.method,
      factorId: decision.factorId,
    });
    return landing;
  }

  const proofId = proofIdAfter(waiting.challengeId);
  const landing = safeTarget(takeReturnTo(req), instance.origins) ?? urlOf(target);
  // The default landing is not stored, to keep the session small: every request reads it.
  const state = { csrf, landing: landing === instance.successRedirect ? undefined : landing };
  // Parking has emptied the session already, if the first factor's options said so.
  await signInWithProof(
    instance,
    req,
    { user, userId, decision, lastStep, proofId },
    { keepSessionInfo: true },
    state,
  );
  return landing;
}

/** Resolves to `true` if `onLogin` calls `next()`, or there is none, and to `false` once it has replied itself. */
export function runOnLogin(instance: VipInstance, req: Request, login: CompletedLogin): Promise<boolean> {
  const { onLogin } = instance;
  const res = req.res as Response;
  req.vip = login;
  if (!onLogin) return Promise.resolve(true);
  return new Promise((resolve, reject) => {
    res.once('finish', () => resolve(false));
    // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- the app's error, as it is
    const next = (error?: unknown): void => (error ? reject(error) : resolve(!res.headersSent));
    // On a connection that the browser has dropped, a reply never finishes.
    Promise.resolve(onLogin(req, res, next)).then(() => res.headersSent && resolve(false), reject);
  });
}
