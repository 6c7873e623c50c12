import type { Request } from 'express';
import type { RequestContext } from '../../flow/core/context';
import { loadChallenge } from '../../flow/login/challenge';
import { hasId, lazyContext, userContext, UserGoneError, userIdOf } from '../context';
import type { VipInstance } from '../instance';
import { passportOf, requestState } from '../request-state';
import { deserialize, getUser } from '../request-user';
import { checkOwnRequest } from '../set-up-checks/instances';
import { readState, storedUser } from './express-session';

/* Whose request is this? The session holds either a proof, which means signed in, or a pointer to a parked login. */

/** A serialized user, read afresh. Throws a `UserGoneError` if there is no such user any more. */
export async function reloadUser(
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
export async function loadParkedUser(instance: VipInstance, req: Request): Promise<void> {
  checkOwnRequest(instance, req);
  const { proof, waiting } = (instance.choosesLocale && readState(req)) || {};
  if (waiting && !proof)
    requestState(req).waitingUser = await parkedUser(instance, req, waiting).catch(() => undefined);
}

/** The context of the session's user, who is signed in or parked. */
export function sessionContext(instance: VipInstance, req: Request): RequestContext | undefined {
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
