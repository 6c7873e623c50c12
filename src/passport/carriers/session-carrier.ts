import { unescape } from 'node:querystring';
import type { Request } from 'express';
import { proofIdAfter, withCheck, type LoginDecision } from '../../flow/access/proof';
import type { RequestContext } from '../../flow/core/context';
import { bestEffort } from '../../flow/core/outages';
import { cancelChallenge, loadChallenge, type CompletedChallenge } from '../../flow/login/challenge';
import { safeTarget } from '../../support/urls';
import { deserialize, hasId, lazyContext, userContext, UserGoneError, userIdOf } from '../context';
import type { VipInstance } from '../instance';
import { getUser } from '../passport-internals';
import { passportOf, requestState } from '../request-state';
import {
  abandonSession,
  copySession,
  readReturnTo,
  readState,
  saveSession,
  sessionId,
  skipNeedlessSaves,
  storedUser,
  takeReturnTo,
  updateState,
  type SessionCopy,
} from '../session/express-session';
import { clearSessionLogin, signInWithProof } from '../session/sign-in';
import type { ChallengePointer } from '../session/state';
import { openStepUp } from '../session/step-up';
import { ownTab } from '../session/step-up-tabs';
import { checkOwnRequest } from '../set-up-checks/instances';
import type { Carrier, Completion, UrlOf } from './carrier';

/* The session holds either a proof, which means that its user is signed in, or a pointer to a parked login. */

/** A serialized user, read afresh. Throws a `UserGoneError` if there is no such user any more. */
async function reloadUser(
  instance: VipInstance,
  req: Request,
  userId: string,
  stored: unknown,
): Promise<unknown> {
  const user = await deserialize(req, stored);
  // If the app serializes users by name, that name may belong to somebody else by now.
  if (!user || userIdOf(instance, user) !== userId) throw new UserGoneError();
  return user;
}

/** The user whom the proof names. A `session: false` strategy may have put somebody else into `req.user`. */
function signedInUser(instance: VipInstance, req: Request, userId: string): unknown {
  const user = getUser(req);
  if (user && hasId(instance, user, userId)) return user;
  return reloadUser(instance, req, userId, storedUser(req, passportOf(req)._key));
}

async function parkedUser(
  instance: VipInstance,
  req: Request,
  { userId, challengeId }: { userId: string; challengeId: string },
): Promise<unknown> {
  const open = await loadChallenge({ ...userContext(instance, req, userId), challengeId });
  if (!open.ok) throw new UserGoneError();
  return reloadUser(instance, req, userId, open.challenge.user);
}

/** Loads the parked user for the option `locale`. A failure is ignored here: the route meets the same one, and answers it. */
async function loadParkedUser(instance: VipInstance, req: Request): Promise<void> {
  checkOwnRequest(instance, req);
  const { proof, waiting } = (instance.choosesLocale && readState(req)) || {};
  if (waiting && !proof)
    requestState(req).waitingUser = await parkedUser(instance, req, waiting).catch(() => undefined);
}

/** The context of the session's user, who is signed in or parked. */
function sessionContext(instance: VipInstance, req: Request): RequestContext | undefined {
  checkOwnRequest(instance, req);
  const { proof, waiting } = readState(req) ?? {};
  const challengeId = waiting?.challengeId;
  if (proof)
    return {
      ...lazyContext(instance, req, proof.userId, () => signedInUser(instance, req, proof.userId)),
      proof,
      challengeId,
    };
  if (!waiting) return undefined;

  const { userId } = waiting;
  const loadUser = (): unknown => requestState(req).waitingUser ?? parkedUser(instance, req, waiting);
  return { ...lazyContext(instance, req, userId, loadUser), challengeId };
}

/** express-session does not tell us its cookie's name. Once the session is gone, any signed cookie may have been its own. */
function signedCookies(req: Request): string[] {
  const cookies = [...(req.headers.cookie ?? '').matchAll(/=\s*"?(s(?::|%3A)[^;"]+)/gi)];
  return cookies.map(([, value = '']) => unescape(value));
}

/** The cookie of a live session. Unlike the id alone, it cannot be read from the session store. */
const sessionSecret = (req: Request): string | undefined =>
  signedCookies(req).find((value) => value.startsWith(`s:${sessionId(req)}.`)) ?? sessionId(req);

/**
 * The `Completion` of a login. `store` signs the parked user in, but the browser gains nothing from that until the
 * reply brings the new session's cookie.
 */
async function prepareLogin(
  instance: VipInstance,
  req: Request,
  { userId, challengeId, target }: ChallengePointer,
  { challenge, decision }: CompletedChallenge,
  urlOf: UrlOf,
): Promise<Completion> {
  const user = await reloadUser(instance, req, userId, challenge.user);
  const location = safeTarget(readReturnTo(req), instance.origins) ?? urlOf(target);
  return {
    location,
    store() {
      takeReturnTo(req);
      // The default landing is not stored, to keep the session small: every request reads it.
      const landing = location === instance.successRedirect ? undefined : location;
      const login = { user, userId, decision, proofId: proofIdAfter(challengeId) };
      // Parking has emptied the session already, if the first factor's options said so.
      return signInWithProof(req, login, { keepSessionInfo: true }, { csrf: readState(req)?.csrf, landing });
    },
    rollBack() {
      // The session store may still hold the login, so the browser must never get that session's cookie.
      clearSessionLogin(req);
      abandonSession(req);
    },
    commit: () => skipNeedlessSaves(req),
  };
}

/** The `Completion` of a step-up. `store` adds the check to the user's proof, under a new session id. */
function prepareStepUp(
  req: Request,
  context: RequestContext,
  waiting: ChallengePointer,
  decision: LoginDecision,
  urlOf: UrlOf,
): Completion {
  const before = readState(req);
  const { target, route } = ownTab(req) ?? waiting;
  const location = urlOf(target);
  let copy: SessionCopy | undefined;
  return {
    location,
    async store() {
      copy = copySession(req);
      const proof = before?.proof && withCheck(before.proof, decision);
      const steppedUp = { route, at: Date.now() };
      // After a form, the target is the page that its Referer named.
      const returning = target && !route?.startsWith('GET ') ? { url: location } : undefined;
      updateState(req, {
        proof,
        steppedUp,
        returning,
        landing: location,
        waiting: undefined,
        flash: undefined,
      });
      await saveSession(req).catch((error: unknown) => {
        copy?.revert();
        throw error;
      });
      // The old session goes last, so that a failure of the session store signs nobody out.
      await bestEffort(context, copy.destroyOld());
    },
    async rollBack() {
      // The new session may be in the store, but the browser never gets its cookie.
      copy?.revert();
      updateState(req, { waiting: undefined });
      await saveSession(req).catch(() => abandonSession(req));
    },
    commit: () => skipNeedlessSaves(req),
  };
}

async function cancel(req: Request, context: RequestContext): Promise<void> {
  if (context.challengeId !== undefined) await cancelChallenge(context, context.challengeId);
  if (context.proof) {
    updateState(req, {
      waiting: undefined,
      landing: undefined,
      returnedForms: undefined,
      afterEnrollment: undefined,
    });
  } else {
    const cancelled = { userId: context.userId, target: readState(req)?.waiting?.target };
    updateState(req, { waiting: undefined, flash: undefined, cancelled });
  }
}

/** Carries challenges in the app's session. */
export const sessionCarrier = (instance: () => VipInstance): Carrier => ({
  load: (req) => loadParkedUser(instance(), req),
  find: (req) => sessionContext(instance(), req),
  openStepUp,
  async prepare(req, context, completed, urlOf) {
    const waiting = readState(req)?.waiting;
    if (!waiting) throw new UserGoneError();
    return completed.challenge.purpose === 'login'
      ? prepareLogin(instance(), req, waiting, completed, urlOf)
      : prepareStepUp(req, context, waiting, completed.decision, urlOf);
  },
  cancel,
  secret: sessionSecret,
  formerSecrets: signedCookies,
  // A browser that loses a reply loads the page again. Only a request that overlaps the first gets a copy.
  replayWindow: () => 0,
});
