import type { Request } from 'express';
import type { Proof } from '../flow/core/proof';
import { isKnownToHold, stillHolds, trustsOldSessions } from '../flow/account/session-validity';
import { digest } from '../support/secrets';
import { deserialize, setUser, type Gate, type Passport } from './host';
import { watchForLogout } from './log-out';
import { readState, sessionId, storedUser, writeState } from './session';
import { signOut } from './sign-in';
import { userIdOf } from './context';

interface Next {
  done: () => void;
  fail: (error: unknown) => void;
}

/** Gives the proof, or `undefined` if the session has none that still holds. */
async function findProof(gate: Gate, req: Request, stored: unknown): Promise<Proof | undefined> {
  const state = readState(req);
  if (state) return state.proof && (await stillHolds(gate.services, state.proof)) ? state.proof : undefined;

  const user = trustsOldSessions(gate.services) && (await deserialize(req, stored));
  if (!user) return undefined;
  // Every copy of the session gets the same id, so that a logout ends them all.
  const id = digest('old session', sessionId(req));
  const proof: Proof = { id, userId: userIdOf(gate, user), generation: 0, isOld: true };
  if (!(await stillHolds(gate.services, proof))) return undefined;
  writeState(req, { proof });
  return proof;
}

/** Sets `req.user` only if the session holds a proof for that very user, and otherwise signs the session out. */
export function restoreUser(gate: Gate, req: Request, passport: Passport, { done, fail }: Next): void {
  const stored = storedUser(req, passport._key);
  const state = readState(req);
  const held = state?.proof;
  if (stored === undefined) {
    if (held) writeState(req, undefined);
    if (held ?? state?.waiting) watchForLogout(gate, req, { ...state });
    return done();
  }

  const restoreBy = (proof: Proof | undefined): void => {
    if (!proof) {
      signOut(req);
      return done();
    }
    passport.deserializeUser(stored, req, (error, user) => {
      if (error) return fail(error);
      try {
        if (user && userIdOf(gate, user) === proof.userId) {
          setUser(req, user);
          watchForLogout(gate, req, { proof, waiting: state?.waiting });
        } else signOut(req);
      } catch (thrown) {
        return fail(thrown);
      }
      done();
    });
  };
  // Nearly every request takes the first way, which makes no promise.
  if (held && isKnownToHold(gate.services, held)) restoreBy(held);
  else findProof(gate, req, stored).then(restoreBy).catch(fail);
}
