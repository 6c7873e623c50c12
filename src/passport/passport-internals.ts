import type { IncomingMessage } from 'node:http';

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

/** From 0.6 on, Passport's `logIn` takes options, and gives the session a new id and empties it. */
export const renewsSessions = (passport: Passport): boolean => passport._sm.logIn.length > 3;

/** Passport's option `userProperty` can give `req.user` another name. */
const userProperty = (req: IncomingMessage): string =>
  (req as { _userProperty?: string })._userProperty ?? 'user';

export const getUser = (req: IncomingMessage): unknown => Reflect.get(req, userProperty(req));

export function setUser(req: IncomingMessage, user: unknown): void {
  if (user === undefined) Reflect.deleteProperty(req, userProperty(req));
  else (req as unknown as Record<string, unknown>)[userProperty(req)] = user;
}
