import type { Request } from 'express';
import { catchUpWithLog } from '../../flow/access/ended-sessions';
import {
  ifLiveInCache,
  ifLiveInCacheOrStore,
  trustsOldSessions,
  type LiveProof,
} from '../../flow/access/liveness';
import type { Proof } from '../../flow/access/proof';
import { digest } from '../../support/secrets';
import { deserialize, userIdOf } from '../context';
import type { VipInstance } from '../instance';
import { setUser, type Passport } from '../passport-internals';
import {
  readState,
  saveSession,
  sessionId,
  storedUser,
  updateState,
  writeState,
} from '../session/express-session';
import { abandonUnlessChanged } from '../session/late-replies';
import { clearSessionLogin } from '../session/sign-in';
import { watchForLogout } from './log-out';

interface Next {
  done: () => void;
  fail: (error: unknown) => void;
}

/** Gives the proof, or `undefined` if the session has none that still holds. */
async function findProof(
  instance: VipInstance,
  req: Request,
  stored: unknown,
): Promise<LiveProof | undefined> {
  const state = readState(req);
  if (state) return state.proof && ifLiveInCacheOrStore(instance.services, state.proof);

  const user = trustsOldSessions(instance.services) && (await deserialize(req, stored));
  if (!user) return undefined;
  // Every copy of the session gets the same id, so that a logout ends them all.
  const id = digest('old session', sessionId(req));
  const proof: Proof = { id, userId: userIdOf(instance, user), generation: 0, isOld: true };
  const live = await ifLiveInCacheOrStore(instance.services, proof);
  if (live) writeState(req, { proof });
  return live;
}

/** Left to the end of a slow request, this save would overwrite whatever other requests had stored by then. */
async function saveProofNow(req: Request, proof: Proof): Promise<void> {
  updateState(req, { proof });
  await saveSession(req);
  abandonUnlessChanged(req);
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

  const restoreBy = (live: LiveProof | undefined): void => {
    if (!live) {
      clearSessionLogin(req);
      return done();
    }
    const { proof, validity } = live;
    passport.deserializeUser(stored, req, (error, user) => {
      if (error) return fail(error);
      let caughtUp: Proof | undefined;
      try {
        if (user && userIdOf(instance, user) === proof.userId) {
          setUser(req, user);
          caughtUp = catchUpWithLog(proof, validity);
          watchForLogout(instance, req, { proof, waiting: state?.waiting });
        } else clearSessionLogin(req);
      } catch (thrown) {
        return fail(thrown);
      }
      // If the save fails, the next request tries again.
      if (caughtUp) saveProofNow(req, caughtUp).then(done, done);
      else done();
    });
  };
  // Nearly every proof is known to hold, so the usual request is spared the cost of a promise.
  const known = held && ifLiveInCache(instance.services, held);
  if (known) restoreBy(known);
  else findProof(instance, req, stored).then(restoreBy).catch(fail);
}
