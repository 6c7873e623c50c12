import type { IncomingMessage } from 'node:http';
import type { Request } from 'express';
import { readPolicy, type LoginPolicy, type PolicyPurpose } from '../flow/access/policy';
import type { RequestContext, UserContext } from '../flow/core/context';
import { readProfile } from '../flow/core/profiles';
import type { EnrollmentPolicy, FirstFactor } from '../flow/core/settings';
import { describeBadId, toUserId } from '../flow/core/user-id';
import { MAX_REPLY_WAIT } from '../flow/notices';
import { isDate } from '../support/check-options';
import { pathOf } from '../support/urls';
import { describeBrowser } from '../support/user-agent';
import { beforeReply } from './before-reply';
import { browserCookies } from './cookies';
import type { VipInstance } from './instance';
import { getUser } from './passport-internals';
import { passportOf, requestState } from './request-state';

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

function convert(
  name: 'serializeUser' | 'deserializeUser',
  value: unknown,
  req: IncomingMessage,
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- the app's error, as it is
    passportOf(req)[name](value, req, (error, result) => (error ? reject(error) : resolve(result)));
  });
}

export const serialize = (req: IncomingMessage, user: unknown): Promise<unknown> =>
  convert('serializeUser', user, req);

/** Gives a falsy value if the user no longer exists. */
export const deserialize = (req: IncomingMessage, stored: unknown): Promise<unknown> =>
  convert('deserializeUser', stored, req);

export function userContext({ services }: VipInstance, req: Request, userId: string): UserContext {
  const { activity, notices } = services;
  if (activity) beforeReply(req, () => activity.written(userId));
  if (notices) beforeReply(req, () => notices.sent(userId), { maxWait: MAX_REPLY_WAIT });
  return {
    ...services,
    userId,
    ip: req.ip,
    browserName: describeBrowser(req.headers['user-agent']) || undefined,
  };
}

function toEnrollmentPolicy(value: unknown): EnrollmentPolicy {
  if (value === 'required' || value === 'optional' || isDate(value)) return value;
  throw new TypeError("The option enrollment must give 'required', 'optional' or a valid Date.");
}

function toFirstFactor(value: unknown): FirstFactor {
  if (value === 'password' || value === 'invitation') return value;
  throw new TypeError("The option firstFactor must give 'password' or 'invitation'.");
}

/** The user whose language a request is answered in. */
export function userOfRequest(req: Request): unknown {
  const { waitingUser, ignoresSessionUser } = requestState(req);
  return waitingUser ?? (ignoresSessionUser ? undefined : getUser(req));
}

/** Looks in the fields that Passport's strategies and most apps use. */
function nameOf(user: unknown): string | undefined {
  const { username, email, displayName } = Object(user) as Record<string, unknown>;
  return [username, email, displayName].find(
    (name): name is string => typeof name === 'string' && name !== '',
  );
}

/** The context of a user whose object has been loaded already. */
export function requestContext(
  instance: VipInstance,
  req: Request,
  userId: string,
  user: unknown,
): RequestContext {
  if (instance.choosesLocale) requestState(req).waitingUser = user;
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

/** The context of a user who is loaded only if one of the app's options needs the user object. */
export function lazyContext(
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
  const { locale, dir, t } = instance.languageOf(req);
  const context = userContext(instance, req, userId);
  const { firstFactor } = instance;
  return {
    ...context,
    locale,
    dir,
    t,
    browser: instance.isApi ? {} : browserCookies(req, userId),
    policy: (purpose) => (answers[purpose] ??= askPolicy(purpose, req)),
    policyAtRouter: async (purpose) => askPolicy(purpose, asRequestToRouter(instance, req)),
    enrollmentPolicy: async () => toEnrollmentPolicy(await instance.enrollment(await user())),
    firstFactor: async () =>
      typeof firstFactor === 'function' ? toFirstFactor(await firstFactor(await user())) : firstFactor,
    userName: async () => (await readProfile(context))?.name ?? nameOf(await user()) ?? userId,
    canEnroll: async (asked) => Boolean(await instance.canEnroll({ ...asked, user: await user(), req })),
  };
}
