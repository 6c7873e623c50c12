import type { Request } from 'express';
import { newProof, type LoginDecision } from '../../flow/access/proof';
import { bestEffort } from '../../flow/core/outages';
import { cancelChallenge } from '../../flow/login/challenge';
import { randomId } from '../../support/secrets';
import { serialize, userContext } from '../context';
import type { VipInstance } from '../instance';
import { renewsSessions, setUser, type LogInOptions } from '../passport-internals';
import { passportOf, requestState } from '../request-state';
import {
  deleteStoredUser,
  inSessionStore,
  readState,
  renewSession,
  saveAlongWithLogIn,
  saveSession,
  writeState,
} from './express-session';
import type { SessionState } from './state';

/** Removes the user, the proof and any challenge from this request's session. */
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

/** The one place where Passport's own `logIn` runs. It leaves the session with `state`, and saved. */
export async function runPassportLogIn(
  req: Request,
  user: unknown,
  options: LogInOptions,
  state: Partial<SessionState>,
): Promise<void> {
  const passport = passportOf(req);
  requestState(req).isInOwnLogIn = true;
  try {
    setUser(req, user);
    // Not through `req.logIn`: a strategy that brings an old Passport of its own replaces that for everybody.
    const args = renewsSessions(passport) ? [user, options] : [user];
    const logIn = (): Promise<void> => inSessionStore((done) => passport._sm.logIn(req, ...args, done));
    if (renewsSessions(passport) && options.keepSessionInfo) {
      await saveAlongWithLogIn(req, state, logIn);
    } else {
      await logIn();
      writeState(req, state);
      await saveSession(req);
    }
  } catch (error) {
    clearSessionLogin(req);
    // Passport reports a failure of the app's serializer like one of the store. If it was that, this throws it.
    // Meanwhile Passport's own call may finish, and put the user back into the session.
    await serialize(req, user).finally(() => clearSessionLogin(req));
    throw error;
  } finally {
    requestState(req).isInOwnLogIn = false;
  }
}

interface ApprovedLogin {
  user: unknown;
  userId: string;
  decision: LoginDecision;
  proofId?: string;
}

/** Signs in a user who has passed the second factor or needs none, and puts the proof of that into the session. */
export async function signInWithProof(
  req: Request,
  { user, userId, decision, proofId = randomId() }: ApprovedLogin,
  options: LogInOptions,
  state: Partial<SessionState> = {},
): Promise<void> {
  if (!renewsSessions(passportOf(req))) await renewSession(req, { keepData: true });
  const proof = newProof(proofId, userId, decision);
  await runPassportLogIn(req, user, options, { ...state, proof });
}
