import type { Request, RequestHandler } from 'express';
import { lastCheckCounts } from '../../flow/account/recent-check';
import type { SignedInContext } from '../../flow/core/context';
import { wasCheckedWithin } from '../../flow/core/proof';
import { refuse } from '../../flow/core/refusal';
import { changeToken, uncheckedProof } from '../../flow/login/challenge-tokens';
import { readAccount } from '../../flow/records/account';
import { requestContext, userIdOf } from '../../passport/context';
import type { VipInstance } from '../../passport/instance';
import { getUser } from '../../passport/request-user';
import { routeOf } from '../../passport/step-up';
import type { HeldToken, TokenCarrier } from '../../passport/token-carrier';
import { aNumber, checkOptions } from '../../support/check-options';
import { randomId } from '../../support/secrets';
import { answerRefusal } from '../http/reply';
import { middleware } from '../http/routing';
import type { StepUpOptions } from '../middleware/step-up';

/** A passed token is stored for the longest `maxAgeSeconds`, so that has a bound: 30 days. */
const LONGEST_MAX_AGE = 30 * 86_400;

/** How long a step-up waits for its one request, under a `maxAgeSeconds` of 0. */
const SINGLE_USE_SECONDS = 60;

async function letsThrough(
  req: Request,
  context: SignedInContext,
  { token }: HeldToken,
  maxAgeSeconds: number,
): Promise<boolean> {
  if (!wasCheckedWithin(context.proof, maxAgeSeconds || SINGLE_USE_SECONDS)) return false;
  if (!(await lastCheckCounts(context))) return false;
  if (maxAgeSeconds > 0) return true;
  return changeToken(context, token, ({ route }) => (route === routeOf(req) ? { route: undefined } : undefined));
}

export function apiStepUp(
  instance: VipInstance,
  carrier: TokenCarrier,
  options: StepUpOptions = {},
): RequestHandler {
  if ('headers' in options) throw new TypeError('api.stepUp makes the middleware, so call it: api.stepUp().');
  checkOptions('api.stepUp', options, { maxAgeSeconds: aNumber({ min: 0, max: LONGEST_MAX_AGE }) });
  const { maxAgeSeconds = instance.services.settings.limits.freshSeconds } = options;
  carrier.keepStepUpsFor(maxAgeSeconds || SINGLE_USE_SECONDS);

  return middleware(instance, async (http, next) => {
    const { req } = http;
    const user = getUser(req);
    if (!user) return answerRefusal(http, refuse('no_challenge'));

    const held = await carrier.loadFor(req, user);
    const asker = requestContext(instance, req, userIdOf(instance, user), user);
    const proof = held?.stored.proof ?? uncheckedProof(randomId(), asker.userId, await readAccount(asker));
    const context = { ...asker, proof, challengeId: held?.stored.challengeId };

    if (held && (await letsThrough(req, context, held, maxAgeSeconds))) next();
    else await answerRefusal(http, await carrier.openStepUpFor(req, context, routeOf(req)));
  });
}
