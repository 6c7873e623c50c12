import type { RequestHandler } from 'express';
import { refuseAtGuard, SINGLE_USE_SECONDS } from '../../flow/access/guards';
import { refuse } from '../../flow/core/refusal';
import { changeChallengeToken, proofOfAppToken } from '../../flow/login/challenge-tokens';
import type { ChallengeTokenCarrier } from '../../passport/carriers/challenge-token-carrier';
import { requestContext, userIdOf } from '../../passport/context';
import type { VipInstance } from '../../passport/instance';
import { getUser } from '../../passport/passport-internals';
import { routeOf } from '../../passport/session/step-up';
import { answerRefusal } from '../http/reply';
import { middleware } from '../http/routing';
import { registerStepUp, type StepUpOptions } from '../middleware/step-up';

/** A passed challenge token is stored for the longest `maxAgeSeconds`, so that has a bound: 30 days. */
const LONGEST_MAX_AGE = 30 * 86_400;

export function apiStepUp(
  instance: VipInstance,
  carrier: ChallengeTokenCarrier,
  options: StepUpOptions = {},
): RequestHandler {
  const stepUpGuard = registerStepUp(instance, 'api.stepUp', options, LONGEST_MAX_AGE);
  carrier.keepStepUpsFor(stepUpGuard.maxAgeSeconds || SINGLE_USE_SECONDS);

  return middleware(instance, async (http, next) => {
    const { req } = http;
    const user = getUser(req);
    if (!user) return answerRefusal(http, refuse('no_challenge'));

    const held = await carrier.loadFor(req, user);
    const asker = requestContext(instance, req, userIdOf(instance, user), user);
    const proof = held?.stored.proof ?? (await proofOfAppToken(asker));
    const context = { ...asker, proof, challengeId: held?.stored.challengeId };

    const route = routeOf(req);
    const spendStepUp = async (): Promise<boolean> =>
      held !== undefined &&
      changeChallengeToken(context, held.token, (stored) =>
        stored.route === route ? { route: undefined } : undefined,
      );

    const refusal = await refuseAtGuard(context, stepUpGuard, spendStepUp);
    if (!refusal) {
      next();
      return;
    }
    if (!refusal.demand) return answerRefusal(http, refusal);
    let opened = await carrier.openStepUpFor(req, context, refusal.demand, route);
    if (opened.reason === 'forbidden') {
      // Asking VIP's directory has ended the proof. The app's own token still stands for the user, so they start anew.
      const anew = { ...asker, proof: await proofOfAppToken(asker) };
      opened = await carrier.openStepUpFor(req, anew, refusal.demand, route);
    }
    await answerRefusal(http, opened);
  });
}
