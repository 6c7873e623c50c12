import type { Request, RequestHandler, Response } from 'express';
import { emit } from '../../flow/core/events';
import { refuse } from '../../flow/core/refusal';
import { startLoginChallenge } from '../../flow/login/challenge';
import { decideLogin } from '../../flow/login/decide-login';
import { autoSend } from '../../flow/login/send-code';
import { ChallengeTokenCarrier } from '../../passport/carriers/challenge-token-carrier';
import { requestContext, userIdOf } from '../../passport/context';
import type { VipInstance } from '../../passport/instance';
import { runOnLogin } from '../../passport/on-login';
import { getUser, setUser } from '../../passport/passport-internals';
import { asError } from '../../support/as-error';
import { SECOND } from '../../support/time';
import { answerRefusal, sendJson } from '../http/reply';
import { middleware } from '../http/routing';

/** Parks the login of the user whom a first factor has found, or completes it if no second is needed. */
export const apiLogin = (instance: VipInstance, carrier: ChallengeTokenCarrier): RequestHandler =>
  middleware(instance, async (http) => {
    const { req } = http;
    const user = getUser(req);
    // An error handler or a logger must not find the first factor's user.
    setUser(req, undefined);
    if (!user) return answerRefusal(http, refuse('no_challenge'));

    const context = requestContext(instance, req, userIdOf(instance, user), user);
    const { account, decision, refusal } = await decideLogin(context);
    if (refusal) return answerRefusal(http, refusal);
    if (decision) {
      const { method } = decision;
      setUser(req, user);
      emit(context, 'login', { method });
      if (await runOnLogin(instance, req, { method })) sendJson(http, { ok: true });
      return;
    }

    const challengeId = await startLoginChallenge(context, account);
    const challengeToken = await carrier.issue(context, { purpose: 'login', challengeId, account });
    await autoSend({ ...context, challengeId }, account);
    await answerRefusal(http, { ...refuse('second_factor_required'), challengeToken });
  });

const ON_LOGIN_DEADLINE = 10 * SECOND;

type OnLogin = (...args: Parameters<RequestHandler>) => unknown;

const noReplyError = (what: string): Error =>
  new Error(`vip.api: onLogin ${what}. It must answer the request, such as with res.json({ token }).`);

const looksLikeBody = (value: unknown): boolean =>
  typeof value === 'string' || (value as object | undefined)?.constructor === Object;

/** Settles once `onLogin` has failed, or called `next`, or is seen to have replied. */
function awaitOnLogin(onLogin: OnLogin, req: Request, res: Response): Promise<'replied' | 'passed_on'> {
  let timer: NodeJS.Timeout | undefined;
  return new Promise<'replied' | 'passed_on'>((resolve, reject) => {
    const expectReply = (what: string): void =>
      res.headersSent ? resolve('replied') : reject(noReplyError(what));
    timer = setTimeout(
      expectReply,
      ON_LOGIN_DEADLINE,
      `sent no reply within ${ON_LOGIN_DEADLINE / SECOND} seconds`,
    ).unref();
    res.once('finish', () => resolve('replied'));

    const next = (error?: unknown): void => (error ? reject(asError(error)) : resolve('passed_on'));
    // A function that has returned may still reply, from a callback.
    Promise.resolve(onLogin(req, res, next)).then((result) => {
      if (res.headersSent || looksLikeBody(result)) expectReply('returned a value in place of a reply');
    }, reject);
  }).finally(() => clearTimeout(timer));
}

/**
 * With no session, the reply of `onLogin` is the login. If it fails, `req.user` is unset and a spent recovery code is
 * refunded.
 */
export const guardOnLogin =
  (onLogin: OnLogin, carrier: ChallengeTokenCarrier): RequestHandler =>
  async (req, res, next) => {
    delete req.vip?.location;
    res.set('Cache-Control', 'no-store');
    try {
      if ((await awaitOnLogin(onLogin, req, res)) === 'passed_on') next();
    } catch (error) {
      setUser(req, undefined);
      if (!res.headersSent) await carrier.refundRecoveryCode(req);
      throw error;
    }
    if (res.statusCode >= 400) await carrier.refundRecoveryCode(req);
  };
