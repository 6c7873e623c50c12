import type { Request, Response } from 'express';
import type { LoginMethod } from '../flow/core/methods';
import { waitingReplySent } from './before-reply';
import type { VipInstance } from './instance';

/** What `onLogin` finds in `req.vip`. */
export interface CompletedLogin {
  method: LoginMethod;
  /** What the app gave to `vip.logIn`. */
  state?: unknown;
  /** Where the usual reply leads. Unset if the login needed no second factor, and the login route's own reply follows. */
  location?: string;
  /**
   * At a `vip.api`, if the login has passed a check: a challenge token that counts as a passed step-up. Put it into your
   * reply, so that the client needs no second code for a while.
   */
  stepUpToken?: string;
}

/** Resolves to `true` if `onLogin` calls `next()`, or there is none, and to `false` once it has replied itself. */
export function runOnLogin(instance: VipInstance, req: Request, login: CompletedLogin): Promise<boolean> {
  const { onLogin } = instance;
  const res = req.res as Response;
  req.vip = login;
  if (!onLogin) return Promise.resolve(true);
  return new Promise<boolean>((resolve, reject) => {
    res.once('finish', () => resolve(false));
    // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- the app's error, as it is
    const next = (error?: unknown): void => (error ? reject(error) : resolve(!res.headersSent));
    // On a connection that the browser has dropped, a reply never finishes.
    Promise.resolve(onLogin(req, res, next)).then(() => res.headersSent && resolve(false), reject);
  }).catch(async (error: unknown) => {
    await waitingReplySent(req);
    throw error;
  });
}
