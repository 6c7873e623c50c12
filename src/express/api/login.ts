import type { RequestHandler } from 'express';
import { emit } from '../../flow/core/events';
import { refuse } from '../../flow/core/refusal';
import { startLoginChallenge } from '../../flow/login/challenge';
import { decideLogin } from '../../flow/login/decide-login';
import { autoSend } from '../../flow/login/send-code';
import { TokenCarrier } from '../../passport/carriers/token-carrier';
import { requestContext, userIdOf } from '../../passport/context';
import type { VipInstance } from '../../passport/instance';
import { getUser, setUser } from '../../passport/request-user';
import { runOnLogin } from '../../passport/session/sign-in';
import { answerRefusal, sendJson } from '../http/reply';
import { middleware } from '../http/routing';

/** Parks the login of the user whom a first factor has found, or completes it if no second is needed. */
export const apiLogin = (instance: VipInstance, carrier: TokenCarrier): RequestHandler =>
  middleware(instance, async (http) => {
    const { req } = http;
    const user = getUser(req);
    // An error handler or a logger must not find the first factor's user.
    setUser(req, undefined);
    if (!user) return answerRefusal(http, refuse('no_challenge'));

    const context = requestContext(instance, req, userIdOf(instance, user), user);
    const { account, decision } = await decideLogin(context);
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
