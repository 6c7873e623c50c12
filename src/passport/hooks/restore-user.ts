import type { Request } from 'express';
import { catchUpWithLog } from '../../flow/access/ended-sessions';
import { isLiveInCache, isLiveInCacheOrStore, trustsOldSessions } from '../../flow/access/liveness';
import type { Proof } from '../../flow/access/proof';
import { digest } from '../../support/secrets';
import { deserialize, userIdOf } from '../context';
import type { VipInstance } from '../instance';
import { setUser, type Passport } from '../passport-internals';
import { readState, sessionId, storedUser, updateState, writeState } from '../session/express-session';
import { clearSessionLogin } from '../session/sign-in';
import { watchForLogout } from './log-out';

interface Next {
  done: () => void;
  fail: (error: unknown) => void;
}

/** Gives the proof, or `undefined` if the session has none that still holds. */
async function findProof(instance: VipInstance, req: Request, stored: unknown): Promise<Proof | undefined> {
  const state = readState(req);
  if (state)
    return state.proof && (await isLiveInCacheOrStore(instance.services, state.proof))
      ? state.proof
      : undefined;

  const user = trustsOldSessions(instance.services) && (await deserialize(req, stored));
  if (!user) return undefined;
  // Every copy of the session gets the same id, so that a logout ends them all.
  const id = digest('old session', sessionId(req));
  const proof: Proof = { id, userId: userIdOf(instance, user), generation: 0, isOld: true };
  if (!(await isLiveInCacheOrStore(instance.services, proof))) return undefined;
  writeState(req, { proof });
  return proof;
}

/** Sets `req.user` only if the session holds a proof for that very user, and otherwise signs the session out. */
export function restoreUser(
  instance: VipInstance,
  req: Request,
  passport: Passport,
  { done, fail }: Next,
): void {
  const stored = storedUser(req, passport._key);
  const state = readState(req);
  const held = state?.proof;
  if (stored === undefined) {
    if (held) writeState(req, undefined);
    if (held ?? state?.waiting) watchForLogout(instance, req, { ...state });
    return done();
  }

  const restoreBy = (proof: Proof | undefined): void => {
    if (!proof) {
      clearSessionLogin(req);
      return done();
    }
    passport.deserializeUser(stored, req, (error, user) => {
      if (error) return fail(error);
      try {
        if (user && userIdOf(instance, user) === proof.userId) {
          setUser(req, user);
          const validity = instance.services.revocations.recall(proof.userId);
          const caughtUp = validity && catchUpWithLog(proof, validity);
          if (caughtUp) updateState(req, { proof: caughtUp });
          watchForLogout(instance, req, { proof, waiting: state?.waiting });
        } else clearSessionLogin(req);
      } catch (thrown) {
        return fail(thrown);
      }
      done();
    });
  };
  // Nearly every proof is known to hold, so the usual request is spared the cost of a promise.
  if (held && isLiveInCache(instance.services, held)) restoreBy(held);
  else findProof(instance, req, stored).then(restoreBy).catch(fail);
}
