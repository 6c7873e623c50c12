import {
  liveOptions,
  subjectOf,
  type LiveOption,
  type OpenConfirmation,
} from '../../flow/confirm/confirmation';
import type { SignedInContext } from '../../flow/core/context';
import { sends } from '../../flow/core/methods';
import { refuse, type Refusal } from '../../flow/core/refusal';
import { factorView } from '../../flow/kinds';
import { locksAfterMisses } from '../../flow/kinds/check-typed-code';
import { codeObstacle } from '../../flow/limits/code-obstacle';
import { sentCodeOf } from '../../flow/limits/send-limits';
import { pushOfConfirmation } from '../../flow/push/confirm';
import { explainPushOutcome, outcomeOf } from '../../flow/push/send';
import { digest } from '../../support/secrets';
import { browserUrlOf, wantsJson, type HttpContext } from '../http/context';
import { show, takeFlash } from '../http/reply';
import type { Replay } from '../middleware/bound-request';
import type { ConfirmLocals, ConfirmOption, WaitingPush } from '../pages/locals';
import { pushForConfirmation } from './push-on-code-pages';
import { sendOfferFor } from './send-offer';

/* The page of a confirmation, and its JSON. Both are drawn from the stored state. */

export const confirmationUrl = ({ instance, id }: HttpContext): string =>
  `${instance.base}/confirm/${encodeURIComponent(id)}`;

/** The option that the query names, else the one that is under way, else the first. */
function chosenOption(
  { fields }: HttpContext,
  { confirmation }: OpenConfirmation,
  options: ConfirmOption[],
): ConfirmOption | undefined {
  const isCalling = confirmation.call !== undefined;
  const factorId = confirmation.call?.factorId ?? fields.factor ?? confirmation.sent?.factorId;
  const onFactor = options.filter(({ factor }) => factor.id === factorId);
  const wanted = isCalling ? 'call' : fields.method;
  return (
    onFactor.find(({ method }) => method === wanted) ??
    onFactor.find(({ method }) => method !== 'call') ??
    onFactor[0] ??
    options[0]
  );
}

const toOption = ({ method, factor, challenge }: LiveOption): ConfirmOption => ({
  method,
  factor: factorView(factor),
  challenge,
});

function localsFor(http: HttpContext<SignedInContext>, open: OpenConfirmation): ConfirmLocals {
  const { state, sent, callOutcome } = open.confirmation;
  const { details, replay, smsTexts } = subjectOf(http.context, open.confirmation);
  const { form, script, from } = replay as Replay;
  // A number that is both an SMS and a voice factor is offered one call.
  const isRepeated = ({ method, factor }: LiveOption, index: number, all: LiveOption[]): boolean =>
    all
      .slice(0, index)
      .some((other) => other.method === method && other.factor.credential === factor.credential);
  const options = liveOptions(open)
    .filter((...each) => !isRepeated(...each) && each[0].method !== 'push')
    .map(toOption);
  const option = chosenOption(http, open, options);
  const isSent = sent && option?.method !== 'call' && sent.factorId === option?.factor.id;
  return {
    url: confirmationUrl(http),
    state,
    details,
    options,
    option,
    sent: isSent ? sentCodeOf(sent, http.context.settings.limits) : undefined,
    sendsDetails: option !== undefined && option.factor.id in smsTexts,
    callCode: open.confirmation.call?.code,
    callOutcome,
    request: form && { method: form.method, action: browserUrlOf(http, form.action), fields: form.fields },
    scriptRequest: script && { ...script, action: browserUrlOf(http, script.action) },
    doneUrl: browserUrlOf(http, from),
  };
}

function jsonFor({ state, details, callOutcome }: ConfirmLocals, open: OpenConfirmation): object {
  const options = liveOptions(open).map(toOption);
  const factors = [...new Map(options.map(({ factor }) => [factor.id, factor])).values()].map((factor) => {
    const own = options.filter((option) => option.factor.id === factor.id);
    const methods = own.map(({ method }) => method);
    return {
      ...factor,
      canPush: methods.includes('push') || undefined,
      methods,
      challenge: own[0]?.challenge,
    };
  });
  return {
    state,
    details,
    factors,
    challenge: factors.find(({ challenge }) => challenge)?.challenge,
    callOutcome,
  };
}

/** Notes that the browser may now go back to the page that sent the request. See step-up-return.ts. */
export function noteReturn({ session, instance }: HttpContext, url: string): void {
  if (url !== instance.successRedirect) session?.update({ returning: { url } });
}

/** What stands in the way of the chosen option, and the locals that follow from that. */
async function obstaclesOf(
  http: HttpContext,
  open: OpenConfirmation,
  { state, option, sent, url }: ConfirmLocals,
): Promise<{ locals: Partial<ConfirmLocals>; obstacles: (Refusal | undefined)[] }> {
  const to = open.account.factors.find(({ id }) => id === option?.factor.id);
  if (state !== 'open' || !option || !to || option.method === 'passkey') return { locals: {}, obstacles: [] };
  const { method } = option;
  const { obstacle, isBlocked, seemsLocked } =
    method === 'call'
      ? {}
      : codeObstacle(http.context, open, locksAfterMisses(to) ? [to.id] : [], {
          isUnlocked: 'unlocked' in http.fields,
        });
  const locals = {
    isCodeBlocked: isBlocked ?? seemsLocked,
    unlockedUrl: seemsLocked ? `${url}?factor=${to.id}&unlocked` : undefined,
  };
  if (!sends(method)) return { locals, obstacles: [obstacle] };

  const { id, expiresAt } = open.confirmation;
  const request = { to, method, purpose: 'confirmation', askedBy: digest(id), expiresAt } as const;
  const offer = await sendOfferFor(http, open, request, sent);
  return { locals: { ...locals, sent: offer.sent }, obstacles: [obstacle, ...offer.obstacles] };
}

function showWaitingPush(
  http: HttpContext,
  { url, details, option }: ConfirmLocals,
  waiting: WaitingPush,
  json: object,
): Promise<void> {
  const otherUrl = option && `${url}?factor=${option.factor.id}&method=${option.method}`;
  const locals = { ...waiting, details, otherUrl, cancelUrl: `${url}/cancel`, takesCode: false };
  return show(http, 'push', locals, { json: { ...json, state: 'pushed', number: waiting.number } });
}

export async function showConfirmationPage(
  http: HttpContext<SignedInContext>,
  open: OpenConfirmation,
): Promise<void> {
  const locals = localsFor(http, open);
  const json = jsonFor(locals, open);
  const linksBack = locals.state === 'denied' || (locals.state === 'approved' && !locals.request);
  if (linksBack && !wantsJson(http)) noteReturn(http, locals.doneUrl);
  const {
    push,
    waitingPush,
    ended,
    obstacle: noPush,
  } = (await pushForConfirmation(http, open, locals)) ?? {};
  const hasChosen = http.fields.factor !== undefined;
  if (waitingPush && (!hasChosen || wantsJson(http))) return showWaitingPush(http, locals, waitingPush, json);

  const found = await obstaclesOf(http, open, locals);
  const asksForPasskey = locals.state === 'open' && locals.option?.method === 'passkey' && !push?.isFirst;
  const wasDenied = locals.state === 'denied' && pushOfConfirmation(open)?.state === 'denied';
  const refusal = wasDenied
    ? refuse('push_denied')
    : ended && !hasChosen
      ? explainPushOutcome(ended)
      : undefined;
  await show(
    http,
    asksForPasskey ? 'confirm-passkey' : 'confirm',
    { ...locals, ...found.locals, push, waitingPush },
    {
      json: { ...json, pushOutcome: ended && outcomeOf(ended) },
      flash: { refusal, ...takeFlash(http) },
      // A locked token is nothing to a user who has chosen another factor.
      obstacles: [
        ...found.obstacles,
        noPush?.factorId && locals.option && noPush.factorId !== locals.option.factor.id ? undefined : noPush,
      ],
      expiry: open.confirmation,
    },
  );
}
