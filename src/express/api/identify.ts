import type { Request, RequestHandler, Response } from 'express';
import { hasFreshCheck } from '../../flow/access/changes';
import { findConfirmationToken } from '../../flow/confirm/confirmation-tokens';
import { refuse } from '../../flow/core/refusal';
import { proofOfAppToken } from '../../flow/login/challenge-tokens';
import type { ChallengeTokenCarrier } from '../../passport/carriers/challenge-token-carrier';
import { requestContext, userIdOf } from '../../passport/context';
import { getUser, setUser } from '../../passport/passport-internals';
import { requestState } from '../../passport/request-state';
import { asError } from '../../support/as-error';
import type { HttpContext } from '../http/context';
import { answerRefusal } from '../http/reply';
import type { Identify } from '../http/routing';
import { CONFIRMATION_HEADER } from './confirm';

/*
 * Finds out who is asking `api.router`. One of three things names the user:
 *
 * - a confirmation token, on the routes of that one confirmation
 * - a challenge token, on every route
 * - the app's own token, through the option `authenticate`
 */

export type Authenticate = (...args: Parameters<RequestHandler>) => unknown;

/** Runs the app's middleware. Resolves to `true` if it calls `next()`, and to `false` if it answers the request itself. */
function runAuthenticate(authenticate: Authenticate, req: Request, res: Response): Promise<boolean> {
  // A session's cookie must not count here, since this router has no CSRF check.
  setUser(req, undefined);
  return new Promise((resolve, reject) => {
    res.once('close', () => resolve(false));
    const next = (error?: unknown): void => (error ? reject(asError(error)) : resolve(!res.headersSent));
    Promise.resolve(authenticate(req, res, next)).catch(reject);
  });
}

/** Finds the user by the app's own token. Gives `false` if the app's middleware has answered the request. */
async function byAppToken(
  { instance, req, res }: HttpContext<unknown>,
  carrier: ChallengeTokenCarrier,
  authenticate: Authenticate,
): Promise<boolean> {
  if (!(await runAuthenticate(authenticate, req, res))) return false;
  const claimed = getUser(req);
  const userId = claimed ? userIdOf(instance, claimed) : undefined;
  // The app's middleware may give only a token's claims. The app's options get the whole user, as on every route here.
  const user = userId !== undefined && (await carrier.findUser(userId));
  if (userId === undefined || !user) return true;

  const context = requestContext(instance, req, userId, user);
  const proof = await proofOfAppToken(context);
  carrier.admit(req, { ...context, proof, hasOnlyAppToken: true });
  return true;
}

/** Finds the user by a confirmation token. If it is dead, this refuses the request and gives `false`. */
async function byConfirmationToken(
  http: HttpContext<unknown>,
  carrier: ChallengeTokenCarrier,
  sent: string,
): Promise<boolean> {
  const { instance, req, id } = http;
  const proof = (await findConfirmationToken(instance.services, carrier.apiName, { sent, id }))?.proof;
  const user = proof && (await carrier.findUser(proof.userId));
  if (proof && user) {
    carrier.admit(req, { ...requestContext(instance, req, proof.userId, user), proof });
    return true;
  }
  // The client is still signed in to the app, and front ends log out on a 401.
  await answerRefusal(http, refuse('confirmation_closed'));
  return false;
}

/**
 * Whether to go by the challenge token, and not ask `authenticate`. A login's token always decides, since that client
 * has no token of the app's yet. A step-up's token gives way if it is dead, or if its check is too old for a read.
 */
function isChallengeTokenEnough(req: Request, carrier: ChallengeTokenCarrier, onlyReads: boolean): boolean {
  if (carrier.hasLoginToken(req)) return true;
  const context = carrier.find(req);
  return context !== undefined && (!onlyReads || hasFreshCheck(context));
}

export const identifyApiClient =
  (carrier: ChallengeTokenCarrier, authenticate: Authenticate | undefined): Identify =>
  async (http, { path, onlyReads = false }) => {
    const { req } = http;
    requestState(req).ignoresSessionUser = true;
    const confirmationToken = path.startsWith('/confirm/') && req.get(CONFIRMATION_HEADER);
    if (confirmationToken) return byConfirmationToken(http, carrier, confirmationToken);

    await carrier.load(req);
    if (!authenticate || isChallengeTokenEnough(req, carrier, onlyReads)) return true;
    return byAppToken(http, carrier, authenticate);
  };
