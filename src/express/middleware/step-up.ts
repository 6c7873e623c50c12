import type { RequestHandler } from 'express';
import { isRecentlyChecked } from '../../passport/step-up';
import { aNumber, checkOptions } from '../../support/check-options';
import type { VipInstance } from '../../passport/instance';
import type { ReturnTarget } from '../../passport/session-state';
import { wantsJson, type HttpContext } from '../http/context';
import { frontEndOf, wantsPartOfPage } from '../http/front-ends';
import { ownTarget, refererTarget } from '../http/own-urls';
import { guard } from '../http/routing';
import { handLinkToBrowser } from './library-links';

export interface StepUpOptions {
  /** How old the last check may be. With 0, every request needs its own. Default: `limits.freshSeconds`. */
  maxAgeSeconds?: number;
}

/** Keeps what was typed into a form, and gives the page that will show it again. */
type KeepForm = (http: HttpContext<unknown>) => Promise<ReturnTarget | undefined>;

export function stepUp(
  instance: VipInstance,
  options: StepUpOptions = {},
  keepForm?: KeepForm,
): RequestHandler {
  if ('headers' in options) throw new TypeError('vip.stepUp makes the middleware, so call it: vip.stepUp().');
  checkOptions('vip.stepUp', options, { maxAgeSeconds: aNumber({ min: 0 }) });
  const { maxAgeSeconds = instance.services.settings.limits.freshSeconds } = options;

  return guard(instance, async (http, context) => {
    const { req } = http;
    // Such a step-up lets one request through, which must not be a prefetch.
    if (maxAgeSeconds === 0 && handLinkToBrowser(http)) return 'answered';
    if (await isRecentlyChecked(req, context, maxAgeSeconds)) return true;
    if (handLinkToBrowser(http)) return 'answered';
    const isPage = !wantsJson(req);
    const isForm =
      isPage && (req.method === 'POST' || (req.method !== 'GET' && frontEndOf(req) !== undefined));
    const formPage = isForm ? await keepForm?.(http) : undefined;
    const isLink = req.method === 'GET' && !wantsPartOfPage(req);
    const target = formPage ?? (isLink ? ownTarget(req) : refererTarget(instance, req));
    // The app's own form cannot be filled in again from here, so the user is told to repeat it.
    if (isForm && !formPage)
      instance.carrier.updatePageState(req, { flash: { notice: 'form_not_sent', at: Date.now() } });
    return instance.carrier.openStepUp(req, context, target, { isPage });
  });
}
