import type { Request } from 'express';
import { loadChallenge } from '../flow/login/challenge';
import type { UserContext, RequestContext } from '../flow/core/context';
import type { EnrollmentPolicy } from '../flow/core/settings';
import { toUserId } from '../flow/core/user-id';
import { isDate } from '../support/check-options';
import { deserialize, getUser, hostOf, type Gate } from './host';
import { checkOwnRequest } from './instances';
import { readState, storedUser } from './session';

/** The user of a parked login has been deleted, or the login has ended. */
export class UserGoneError extends Error {}

export function userIdOf({ hooks }: Gate, user: unknown): string {
  const value = hooks.userId(user as never);
  const id = toUserId(value);
  if (id !== undefined) return id;
  throw new TypeError(
    `The option userId gave ${value === '' ? 'an empty string' : typeof value} for this user. It must give a non-empty string or a number, both for the user that logs in and for the one that deserializeUser gives. Its default reads user.id; for an ObjectId, write userId: (user) => String(user._id).`,
  );
}

/** For a user who may be of another kind, and have no id at all. */
export function hasId({ hooks }: Gate, user: unknown, userId: string): boolean {
  try {
    return toUserId(hooks.userId(user as never)) === userId;
  } catch {
    return false;
  }
}

export function isRequestUser(gate: Gate, req: Request, userId: string): boolean {
  const user = getUser(req);
  return Boolean(user) && userIdOf(gate, user) === userId;
}

export const userContext = ({ services }: Gate, req: Request, userId: string): UserContext => ({
  ...services,
  userId,
  ip: req.ip,
});

function toPolicy(value: unknown): EnrollmentPolicy {
  if (value === 'required' || value === 'optional' || isDate(value)) return value;
  throw new TypeError("The option enrollment must give 'required', 'optional' or a valid Date.");
}

export function requestContext(
  gate: Gate,
  req: Request,
  userId: string,
  loadUser: () => unknown,
): RequestContext {
  const { hooks } = gate;
  let loaded: Promise<never> | undefined;
  const user = (): Promise<never> => (loaded ??= Promise.resolve(loadUser()) as Promise<never>);
  return {
    ...userContext(gate, req, userId),
    locale: hooks.localeOf(req),
    browser: hooks.browserCookies(req, userId),
    policy: async () => toPolicy(await hooks.enrollment(await user())),
    canEnroll: async (asked) => Boolean(await hooks.canEnroll({ ...asked, user: await user(), req })),
  };
}

/** A serialized user, read afresh. Throws a `UserGoneError` if there is no such user any more. */
export async function reviveUser(
  gate: Gate,
  req: Request,
  userId: string,
  stored: unknown,
): Promise<unknown> {
  const user = await deserialize(req, stored);
  // A name that was freed and taken again leads to somebody else.
  if (!user || userIdOf(gate, user) !== userId) throw new UserGoneError();
  return user;
}

/** The user whom the proof names. A `session: false` strategy may have put somebody else into `req.user`. */
function signedInUser(gate: Gate, req: Request, userId: string): unknown {
  const user = getUser(req);
  if (user && hasId(gate, user, userId)) return user;
  return reviveUser(gate, req, userId, storedUser(req, hostOf(req).passport._key));
}

/** Who is asking: a signed-in user, a parked one, or nobody that we know. */
export function currentContext(gate: Gate, req: Request): RequestContext | undefined {
  checkOwnRequest(gate, req);
  const { proof, waiting } = readState(req) ?? {};
  const challengeId = waiting?.challengeId;
  if (proof)
    return {
      ...requestContext(gate, req, proof.userId, () => signedInUser(gate, req, proof.userId)),
      proof,
      challengeId,
    };
  if (!waiting) return undefined;

  const { userId } = waiting;
  const loadUser = async (): Promise<unknown> => {
    const open = await loadChallenge({ ...userContext(gate, req, userId), challengeId });
    if (!open.ok) throw new UserGoneError();
    return reviveUser(gate, req, userId, open.challenge.user);
  };
  return { ...requestContext(gate, req, userId, loadUser), challengeId };
}
