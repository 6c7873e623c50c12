import type { Request, RequestHandler, Response } from 'express';
import type { TokenCarrier } from '../../passport/carriers/token-carrier';
import { setUser } from '../../passport/request-user';
import { asError } from '../../support/as-error';
import { SECOND } from '../../support/time';

const DEADLINE = 10 * SECOND;

type OnLogin = (...args: Parameters<RequestHandler>) => unknown;

const noReplyError = (what: string): Error =>
  new Error(`vip.api: onLogin ${what}. It must answer the request, such as with res.json({ token }).`);

const looksLikeBody = (value: unknown): boolean =>
  typeof value === 'string' || (value as object | undefined)?.constructor === Object;

/** Settles once `onLogin` has failed, or called `next`, or is seen to have replied. */
function run(onLogin: OnLogin, req: Request, res: Response): Promise<'replied' | 'passed_on'> {
  let timer: NodeJS.Timeout | undefined;
  return new Promise<'replied' | 'passed_on'>((resolve, reject) => {
    const expectReply = (what: string): void =>
      res.headersSent ? resolve('replied') : reject(noReplyError(what));
    timer = setTimeout(expectReply, DEADLINE, `sent no reply within ${DEADLINE / SECOND} seconds`).unref();
    res.once('finish', () => resolve('replied'));

    const next = (error?: unknown): void => (error ? reject(asError(error)) : resolve('passed_on'));
    // A function that has returned may still reply, from a callback.
    Promise.resolve(onLogin(req, res, next)).then((result) => {
      if (res.headersSent || looksLikeBody(result)) expectReply('returned a value in place of a reply');
    }, reject);
  }).finally(() => clearTimeout(timer));
}

/** With no session, the reply of `onLogin` is the login. If that fails, no user and no spent recovery code stay behind. */
export const guardOnLogin =
  (onLogin: OnLogin, carrier: TokenCarrier): RequestHandler =>
  async (req, res, next) => {
    delete req.vip?.location;
    res.set("Cache-Control", "no-store");
    try {
      if ((await run(onLogin, req, res)) === 'passed_on') next();
    } catch (error) {
      setUser(req, undefined);
      if (!res.headersSent) await carrier.takeBack(req);
      throw error;
    }
    if (res.statusCode >= 400) await carrier.takeBack(req);
  };
