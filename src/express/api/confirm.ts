import type { RequestHandler } from 'express';
import { presentTransactionWithToken } from '../../flow/confirm/confirmation-tokens';
import { refuse } from '../../flow/core/refusal';
import type { ChallengeTokenCarrier } from '../../passport/carriers/challenge-token-carrier';
import { requestContext, userIdOf } from '../../passport/context';
import type { VipInstance } from '../../passport/instance';
import { getUser } from '../../passport/passport-internals';
import { answerRefusal } from '../http/reply';
import { middleware } from '../http/routing';
import { bindRequest } from '../middleware/bound-request';
import { registerConfirm, type ConfirmOptions, type DescribeRequest } from '../middleware/confirm';

export const CONFIRMATION_HEADER = 'X-VIP-Confirmation';

/** Holds a request of the user whom the app's own authentication has found, until they have approved its details. */
export function apiConfirm(
  instance: VipInstance,
  { apiName }: ChallengeTokenCarrier,
  describe: DescribeRequest,
  options: ConfirmOptions = {},
): RequestHandler {
  const transactionOf = registerConfirm(instance, 'api.confirm', describe, options);

  return middleware(instance, async (http, next) => {
    const { req } = http;
    const user = getUser(req);
    if (!user) return answerRefusal(http, refuse('no_challenge'));
    const bound = bindRequest(instance, req);
    if (!bound.ok) return answerRefusal(http, bound);
    const described = await transactionOf(req);
    if (!described.ok) return answerRefusal(http, described);

    const context = requestContext(instance, req, userIdOf(instance, user), user);
    // The client sends its own request again, so nothing is stored for a page to replay.
    const transaction = { ...described.transaction, request: bound.request, replay: {} };
    const sent = req.get(CONFIRMATION_HEADER);
    const outcome = await presentTransactionWithToken(context, apiName, { sent, transaction });
    if (!outcome.ok) return answerRefusal(http, outcome);
    if ('confirmationId' in outcome) {
      const { confirmationId, confirmationToken } = outcome;
      return answerRefusal(http, { ...refuse('confirmation_required'), confirmationId, confirmationToken });
    }
    req.vipConfirmation = outcome.approved;
    next();
  });
}
