import type { Request } from 'express';
import { readPolicy, type LoginPolicy, type PolicyPurpose } from '../flow/access/policy';
import type { RequestContext, UserContext } from '../flow/core/context';
import type { EnrollmentPolicy } from '../flow/core/settings';
import { describeBadId, toUserId } from '../flow/core/user-id';
import { loadChallenge } from '../flow/login/challenge';
import { isDate } from '../support/check-options';
import { pathOf } from '../support/urls';
import { describeBrowser } from './cookies';
import { passportOf, type VipInstance } from './instance';
import { deserialize, getUser } from './request-user';
import { readState, storedUser } from './session/express-session';
import { checkOwnRequest } from './set-up-checks/instances';

/** The user of a parked login has been deleted, or the login has ended. */
export class UserGoneError extends Error {}

export function userIdOf(instance: VipInstance, user: unknown): string {
  const value = instance.userId(user as never);
  const id = toUserId(value);
  if (id !== undefined) return id;
  throw new TypeError(
    `The option userId gave ${describeBadId(value)} for this user. It must give a non-empty string or a number, both for the user that logs in and for the one that deserializeUser gives. Its default reads user.id; for an ObjectId, write userId: (user) => String(user._id).`,
  );
}

/** Whether `user` has this id. It never throws, since an API client or the like may have no id at all. */
export function hasId(instance: VipInstance, user: unknown, userId: string): boolean {
  try {
    return toUserId(instance.userId(user as never)) === userId;
  } catch {
    return false;
  }
}

export function isRequestUser(instance: VipInstance, req: Request, userId: string): boolean {
  const user = getUser(req);
  return Boolean(user) && userIdOf(instance, user) === userId;
}

export const userContext = ({ services }: VipInstance, req: Request, userId: string): UserContext => ({
  ...services,
  userId,
  ip: req.ip,
  browserName: describeBrowser(req.headers['user-agent']) || undefined,
});

function toEnrollmentPolicy(value: unknown): EnrollmentPolicy {
  if (value === 'required' || value === 'optional' || isDate(value)) return value;
  throw new TypeError("The option enrollment must give 'required', 'optional' or a valid Date.");
}

/** The users who have passed the first factor, and are kept out of `req.user`. */
const waitingUsers = new WeakMap<Request, unknown>();
const NOBODY = Symbol('nobody');

/** The user whose language a request is answered in. */
export function userOfRequest(req: Request): unknown {
  const waiting = waitingUsers.get(req);
  return waiting === NOBODY ? undefined : (waiting ?? getUser(req));
}

/** For a request that only its challenge token can speak for, whoever the app's session holds. */
export const ignoreSessionUser = (req: Request): void => void waitingUsers.set(req, NOBODY);

/** Looks in the fields that Passport's strategies and most apps use. */
function nameOf(user: unknown): string | undefined {
  const { username, email, displayName } = Object(user) as Record<string, unknown>;
  return [username, email, displayName].find(
    (name): name is string => typeof name === 'string' && name !== '',
  );
}

/** The context of a user who is at hand. */
export function requestContext(
  instance: VipInstance,
  req: Request,
  userId: string,
  user: unknown,
): RequestContext {
  if (instance.choosesLocale) waitingUsers.set(req, user);
  return lazyContext(instance, req, userId, () => user);
}

/** The same request, as if it had asked the router for new recovery codes. */
function asRequestToRouter({ routerUrl }: VipInstance, req: Request): Request {
  const [baseUrl, url] = [pathOf(routerUrl), '/recovery-codes'];
  const changes = {
    method: 'POST',
    baseUrl,
    url,
    originalUrl: baseUrl + url,
    query: {},
    params: {},
    body: {},
  };
  return Object.create(
    req,
    Object.getOwnPropertyDescriptors({ ...changes, route: { path: url } }),
  ) as Request;
}

/** The user is loaded only if one of the app's functions is asked. */
function lazyContext(
  instance: VipInstance,
  req: Request,
  userId: string,
  loadUser: () => unknown,
): RequestContext {
  let loaded: Promise<never> | undefined;
  const user = (): Promise<never> => (loaded ??= Promise.resolve(loadUser()) as Promise<never>);
  const askPolicy = async (purpose: PolicyPurpose, about: Request): Promise<LoginPolicy> =>
    readPolicy(await instance.policy?.({ user: await user(), req: about, purpose }));
  const answers: Partial<Record<PolicyPurpose, Promise<LoginPolicy>>> = {};
  const { locale, t } = instance.languageOf(req);
  return {
    ...userContext(instance, req, userId),
    locale,
    t,
    browser: instance.carrier.browser(req, userId),
    policy: (purpose) => (answers[purpose] ??= askPolicy(purpose, req)),
    policyAtRouter: async (purpose) => askPolicy(purpose, asRequestToRouter(instance, req)),
    enrollmentPolicy: async () => toEnrollmentPolicy(await instance.enrollment(await user())),
    userName: async () => nameOf(await user()) ?? userId,
    canEnroll: async (asked) => Boolean(await instance.canEnroll({ ...asked, user: await user(), req })),
  };
}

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

/** Has the parked user at hand for the option `locale`. If that fails, the route meets the cause and answers it. */
export async function loadParkedUser(instance: VipInstance, req: Request): Promise<void> {
  checkOwnRequest(instance, req);
  const { proof, waiting } = (instance.choosesLocale && readState(req)) || {};
  if (waiting && !proof)
    waitingUsers.set(req, await parkedUser(instance, req, waiting).catch(() => undefined));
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
  const loadUser = (): unknown => waitingUsers.get(req) ?? parkedUser(instance, req, waiting);
  return { ...lazyContext(instance, req, userId, loadUser), challengeId };
}
