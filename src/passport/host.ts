import type { IncomingMessage } from 'node:http';
import type { Request, RequestHandler } from 'express';
import type { RequestContext, Services } from '../flow/core/context';
import type { Refusal } from '../flow/core/refusal';
import type { EnrollableType } from '../flow/core/public-types';

/* The parts of Passport that we use. Those with an underscore are the same from 0.5.1 to 0.7. */

export type Done = (error?: unknown) => void;

export interface LogInOptions {
  session?: boolean;
  keepSessionInfo?: boolean;
  secondFactor?: unknown;
  successRedirect?: string;
  successReturnToOrRedirect?: string;
}

export type LogIn = (user: unknown, options?: LogInOptions | Done, done?: Done) => void;

type Convert = (
  value: unknown,
  req: IncomingMessage,
  done: (error: unknown, result?: unknown) => void,
) => void;

export interface Passport {
  _key: string;
  _sm: Record<'logIn' | 'logOut', (req: IncomingMessage, ...rest: unknown[]) => unknown>;
  use(name: string, strategy: unknown): unknown;
  serializeUser: Convert;
  deserializeUser: Convert;
}

/** What the app and the Express layer give this one. */
export interface Hooks {
  userId: (user: never) => unknown;
  enrollment: (user: never) => unknown;
  canEnroll: (asked: {
    user: never;
    type: EnrollableType;
    first: boolean;
    credentialId?: string;
    req: Request;
  }) => unknown;
  onLogin: RequestHandler | undefined;
  localeOf: (req: Request) => RequestContext['locale'];
  browserCookies: (req: Request, userId: string) => RequestContext['browser'];
  deviceToken: (req: Request, userId: string) => string | undefined;
  /** Whether the request is for one of the router's own routes. */
  isRouterUrl: (req: Request) => boolean;
  /** Answers a request in the app's place. */
  answer: (req: Request, refusal: Refusal) => Promise<void>;
  /** A refusal's text, in the request's language. */
  explain: (req: Request, refusal: Refusal) => string;
}

/** What this layer works with. */
export interface Gate {
  services: Services;
  hooks: Hooks;
  /** The option `name`. */
  name: string;
  routerUrl: string;
  successRedirect: string;
  origins: readonly string[];
}

/** What the protected `passport.session()` notes of a request. */
export interface Host {
  gate: Gate;
  passport: Passport;
  /** Set while we have Passport sign a user in. */
  isSigningIn?: boolean;
}

// Not a property of the request: adding one to an object whose prototype Express has changed is slow.
const hosts = new WeakMap<IncomingMessage, Host>();

export const findHost = (req: IncomingMessage): Host | undefined => hosts.get(req);

export function setHost(req: IncomingMessage, host: Host): void {
  hosts.set(req, host);
}

export function hostOf(req: IncomingMessage): Host {
  const host = findHost(req);
  if (host) return host;
  throw new Error(
    'No protected passport.session() has run for this request. Call vip.protect(passport), and mount the session middleware, then passport.session(), then vip.router and your routes.',
  );
}

const userProperty = (req: IncomingMessage): string =>
  (req as { _userProperty?: string })._userProperty ?? 'user';

export const getUser = (req: IncomingMessage): unknown => Reflect.get(req, userProperty(req));

export function setUser(req: IncomingMessage, user: unknown): void {
  if (user === undefined) Reflect.deleteProperty(req, userProperty(req));
  else (req as unknown as Record<string, unknown>)[userProperty(req)] = user;
}

/** From 0.6 on, Passport's `logIn` takes options, and gives the session a new id and empties it. */
export const renewsSessions = (passport: Passport): boolean => passport._sm.logIn.length > 3;

function convert(
  passport: Passport,
  name: 'serializeUser' | 'deserializeUser',
  value: unknown,
  req: IncomingMessage,
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- the app's error, as it is
    passport[name](value, req, (error, result) => (error ? reject(error) : resolve(result)));
  });
}

export const serialize = (req: IncomingMessage, user: unknown): Promise<unknown> =>
  convert(hostOf(req).passport, 'serializeUser', user, req);

/** Gives a falsy value if the user no longer exists. */
export const deserialize = (req: IncomingMessage, stored: unknown): Promise<unknown> =>
  convert(hostOf(req).passport, 'deserializeUser', stored, req);
