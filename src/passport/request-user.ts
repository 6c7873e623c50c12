import type { IncomingMessage } from 'node:http';
import { passportOf } from './request-state';

const userProperty = (req: IncomingMessage): string =>
  (req as { _userProperty?: string })._userProperty ?? 'user';

export const getUser = (req: IncomingMessage): unknown => Reflect.get(req, userProperty(req));

export function setUser(req: IncomingMessage, user: unknown): void {
  if (user === undefined) Reflect.deleteProperty(req, userProperty(req));
  else (req as unknown as Record<string, unknown>)[userProperty(req)] = user;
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
