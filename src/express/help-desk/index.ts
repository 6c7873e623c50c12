import express, { type Request, type RequestHandler, type Router } from 'express';
import { emit } from '../../flow/core/events';
import { refuse } from '../../flow/core/refusal';
import type { Language } from '../../i18n';
import type { VipInstance } from '../../passport/instance';
import type { ReturnTarget } from '../../passport/session/state';
import { aFunction, aNumber, checkOptions, oneOf, required } from '../../support/check-options';
import { readFields } from '../http/body';
import type { HttpContext } from '../http/context';
import { isCrossSite, lacksCsrfToken } from '../http/csrf';
import { ownTarget } from '../http/own-urls';
import { keepForm } from '../http/returned-forms';
import { guard, Routes } from '../http/routing';
import { aStepUpList, registerStepUp, stepUp, type StepUpOptions } from '../middleware/step-up';
import { refillOf } from './action-forms';
import type { AllowQuestion } from './desk';
import { addDeskRoutes } from './routes';

export interface HelpDeskOptions {
  /** Whether the signed-in user is an agent. Called on every request. Only `true` grants access. */
  authorize: (req: Request) => boolean | Promise<boolean>;
  /** How old the agent's last second factor may be. Default: `limits.freshSeconds`. */
  maxAgeSeconds?: number;
  /** The only methods by which an agent gets in, as for `vip.stepUp`. */
  methods?: StepUpOptions['methods'];
  /**
   * Whether this agent may do this to this user. Only `true` allows, and what is not allowed is not shown. Without it,
   * agents may do everything but go round the caller's check.
   */
  allow?: (question: AllowQuestion) => boolean | Promise<boolean>;
  /**
   * With `'required'`, whatever could let somebody in needs a check that the caller passed with this agent in the last
   * ten minutes. Default: `'optional'`.
   */
  callerCheck?: 'optional' | 'required';
}

/** A language that translates this message is taken to translate the whole help desk. */
const SAMPLE_MESSAGE = 'desk.search';

function agentsOnly(instance: VipInstance, { authorize }: HelpDeskOptions): RequestHandler {
  return guard(instance, async ({ req }, { userId, ip }) => {
    const answer: unknown = await authorize(req);
    if (answer && answer !== true)
      instance.services.events.warnOnce(
        'vip.helpDesk: authorize must give true to let an agent in, not just a truthy value.',
      );
    if (answer === true) return true;
    emit({ ...instance.services, actor: userId, ip }, 'action_refused', {
      action: 'helpDesk',
      error: 'forbidden',
    });
    return refuse('forbidden');
  });
}

/**
 * Falls back to English if the language lacks the help desk's texts. That reads better than a mix, perhaps right to
 * left.
 */
function withDeskLanguage(instance: VipInstance, english: Language): VipInstance {
  const languageOf: VipInstance['languageOf'] = (req) => {
    const wanted = instance.languageOf(req);
    return wanted.t(SAMPLE_MESSAGE) === english.t(SAMPLE_MESSAGE) ? english : wanted;
  };
  return { ...instance, languageOf };
}

/**
 * Saves a form that a step-up interrupts, and returns the page to come back to. Each help desk form posts to its page's
 * URL.
 */
async function keepAgentsForm(http: HttpContext<unknown>): Promise<ReturnTarget | undefined> {
  const { instance, req, res } = http;
  const [page, body] = [ownTarget(req), await readFields(req, res)];
  if (!page || !body.ok || isCrossSite(instance, req) || lacksCsrfToken(http, body.fields._csrf))
    return undefined;
  keepForm(http, page.url, refillOf(body.fields));
  return page;
}

export function helpDesk(
  instance: VipInstance,
  english: Language,
  given: HelpDeskOptions | undefined,
): Router {
  if (typeof given === 'object' && 'headers' in Object(given)) {
    throw new TypeError('vip.helpDesk makes the router, so call it: vip.helpDesk({ authorize }).');
  }
  checkOptions('vip.helpDesk', given ?? {}, {
    authorize: required(aFunction),
    maxAgeSeconds: aNumber({ min: 1 }),
    methods: aStepUpList,
    allow: aFunction,
    callerCheck: oneOf(['optional', 'required']),
  });
  const options = given as HelpDeskOptions;
  const { maxAgeSeconds, methods } = options;
  const stepUpGuard = registerStepUp(instance, 'vip.helpDesk', { maxAgeSeconds, methods });

  const routes = new Routes(withDeskLanguage(instance, english));
  addDeskRoutes(routes, options, instance.services.settings);
  // The guards stand before the whole router, so that no route can be added without them.
  const guards = [agentsOnly(instance, options), stepUp(instance, stepUpGuard, keepAgentsForm)];
  return express.Router().use(guards, routes.router);
}
