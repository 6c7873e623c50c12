import type { RequestHandler } from 'express';
import { refuseAtGuard, type StepUpGuard } from '../../flow/access/guards';
import { tidyList } from '../../flow/access/policy';
import { optionNeededBy, SIGN_IN_METHODS, type SignInMethod } from '../../flow/core/methods';
import type { VipInstance } from '../../passport/instance';
import type { ReturnTarget } from '../../passport/session/state';
import { followsSpentStepUp, spendStepUp } from '../../passport/session/step-up';
import { isReturnAfterCancel } from '../../passport/session/step-up-return';
import { needingSession } from '../../passport/set-up-checks/guards';
import { aListOf, aNumber, checkOptions, oneOf } from '../../support/check-options';
import { wantsJson, type HttpContext } from '../http/context';
import { frontEndOf, wantsPartOfPage } from '../http/front-ends';
import { cancelTarget, ownTarget, refererTarget } from '../http/own-urls';
import { handLinkToBrowser } from '../http/page-loads';
import { redirect } from '../http/reply';
import { guard } from '../http/routing';

export interface StepUpOptions {
  /** How old the last check may be. With 0, every request needs its own. Default: `limits.freshSeconds`. */
  maxAgeSeconds?: number;
  /** The only methods that pass. Recovery codes do not, and a user who has none of them is led to add one. */
  methods?: readonly SignInMethod[];
}

export const aStepUpList = aListOf(oneOf(SIGN_IN_METHODS), { atLeastOne: true });

/** Checks a guard's options, and has its list protect users' factors from now on. `caller` is named in errors. */
export function registerStepUp(
  { services: { settings, lists } }: VipInstance,
  caller: string,
  options: StepUpOptions,
  longestMaxAge?: number,
): StepUpGuard {
  if ('headers' in options) throw new TypeError(`${caller} makes the middleware, so call it: ${caller}().`);
  checkOptions(caller, options, {
    maxAgeSeconds: aNumber({ min: 0, max: longestMaxAge }),
    methods: aStepUpList,
  });
  const { maxAgeSeconds = settings.limits.freshSeconds, methods } = options;
  for (const method of methods ?? []) {
    const option = optionNeededBy(method);
    if (option && !settings[option])
      throw new TypeError(`${caller}: the method '${method}' needs the option ${option} of createVip.`);
  }
  lists.addGuard(methods);
  return { maxAgeSeconds, methods: methods && tidyList(methods) };
}

/** Keeps what was typed into a form, and gives the page that will show it again. */
type KeepForm = (http: HttpContext<unknown>) => Promise<ReturnTarget | undefined>;

export function stepUp(instance: VipInstance, stepUpGuard: StepUpGuard, keepForm?: KeepForm): RequestHandler {
  const steppingUp = guard(instance, async (http, context) => {
    const { req } = http;
    // Under `maxAgeSeconds: 0` a step-up lets one request through, which must not be a prefetch.
    if (stepUpGuard.maxAgeSeconds === 0 && handLinkToBrowser(http)) return 'answered';
    const refusal = await refuseAtGuard(context, stepUpGuard, () => spendStepUp(req, context));
    if (!refusal) return true;
    if (!refusal.demand) return refusal;
    if (isReturnAfterCancel(req)) {
      await redirect(http, instance.successRedirect);
      return 'answered';
    }

    if (handLinkToBrowser(http)) return 'answered';
    const isPage = !wantsJson(http);
    const isForm =
      isPage && (req.method === 'POST' || (req.method !== 'GET' && frontEndOf(req) !== undefined));
    const formPage = isForm ? await keepForm?.(http) : undefined;
    const isLink = req.method === 'GET' && !wantsPartOfPage(req);
    const target = formPage ?? (isLink ? ownTarget(req) : refererTarget(instance, req));
    // The app's own form cannot be filled in again from here, so the user is told what became of it.
    const notice = followsSpentStepUp(req) ? 'form_sent_twice' : 'form_not_sent';
    if (isForm && !formPage) http.session?.update({ flash: { notice, at: Date.now() } });
    const from = cancelTarget(instance, req, target);
    return instance.carrier.openStepUp(req, context, refusal.demand, target, { isPage, from });
  });
  return needingSession(instance, 'vip.stepUp', steppingUp);
}
