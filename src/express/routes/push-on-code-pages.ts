import { allows, takesCode } from '../../flow/access/allowed-methods';
import { liveOptions, type OpenConfirmation } from '../../flow/confirm/confirmation';
import type { Factor } from '../../flow/core/public-types';
import { factorView } from '../../flow/kinds';
import { knownBrowserId } from '../../flow/limits/known-browsers';
import type { OpenChallenge } from '../../flow/login/challenge';
import { pushOfConfirmation } from '../../flow/push/confirm';
import { refuseIfTooManyPushes } from '../../flow/push/limits';
import { pushableTokens, pushOfChallenge } from '../../flow/push/login';
import { explainPushOutcome } from '../../flow/push/send-and-poll';
import { wantsJson, type HttpContext } from '../http/context';
import { show, takeFlash } from '../http/reply';
import type { ConfirmLocals, PushOffer } from '../pages/locals';

/* The pages of a challenge and of a confirmation ask for a code. This adds the button for a push to them. */

/** Whether the challenge's page should redirect to the page that waits for its push. */
export function isWaitingForPush(http: HttpContext, open: OpenChallenge): boolean {
  const { fields, context } = http;
  const push = pushOfChallenge(open);
  const isUnderWay = push?.state === 'waiting' || push?.state === 'approved';
  return (
    isUnderWay &&
    context.settings.push !== undefined &&
    allows(open, 'push') &&
    !wantsJson(http) &&
    fields.method !== 'code' &&
    (fields.factor ?? push.factorId) === push.factorId
  );
}

/** `chosen` is the factor that the page asks for, if it names one. After a refusal the code field comes first. */
export function pushOfferFor(
  { instance, context, fields }: HttpContext,
  open: OpenChallenge,
  { chosen, wasRefused }: { chosen: Factor | undefined; wasRefused: boolean },
): PushOffer | undefined {
  const { account, group } = open;
  const factor = pushableTokens(context, open).find(({ id }) => id === (chosen?.id ?? id));
  if (!factor) return undefined;
  const offer = { action: `${instance.base}/push`, factor: factorView(factor, account, context) };
  if (!takesCode(open, factor)) return { ...offer, isFirst: true };

  const { rateLimits } = group.current();
  if (
    refuseIfTooManyPushes(rateLimits, knownBrowserId(context, account, rateLimits), context.settings.limits)
  )
    return undefined;
  const prefersAnother = !chosen && (account.preferredId ?? factor.id) !== factor.id;
  return {
    ...offer,
    isFirst: !wasRefused && !prefersAnother && fields.method !== 'code',
    codeUrl: `${instance.routerUrl}?${chosen ? `factor=${chosen.id}&` : ''}method=code`,
  };
}

/** Shows an open confirmation that can be approved by push. For any other, it sends nothing and gives `false`. */
export async function showWithPush(
  http: HttpContext,
  open: OpenConfirmation,
  locals: ConfirmLocals,
  json: object,
): Promise<boolean> {
  const options = liveOptions(open);
  const offered = options.filter(({ method }) => method === 'push');
  const push = pushOfConfirmation(open);
  const option =
    offered.find(({ factorId }) => factorId === (http.fields.factor ?? push?.factorId)) ?? offered[0];
  if (locals.state !== 'open' || !option || !http.context.settings.push) return false;
  const { url, details, option: other } = locals;
  const factor = factorView(option.factor, undefined, http.context);
  const hasChosen = http.fields.factor !== undefined;

  if (push?.state === 'waiting' && (!hasChosen || wantsJson(http))) {
    const { number, transactionId } = push;
    const otherUrl = other && `${url}?factor=${other.factor.id}&method=${other.method}`;
    const page = { url, factor, details, number, otherUrl, cancelUrl: `${url}/cancel` };
    const isSending = transactionId === undefined;
    await show(
      http,
      'push',
      { ...page, isSending, takesCode: false },
      { json: { ...json, state: 'pushed', number } },
    );
    return true;
  }
  const isFirst = !other || (!hasChosen && !locals.sent && options[0]?.method === 'push');
  const ended = push?.state === 'waiting' ? undefined : push;
  const refusal = ended && !hasChosen ? explainPushOutcome(ended) : undefined;
  await show(
    http,
    !isFirst && other.method === 'passkey' ? 'confirm-passkey' : 'confirm',
    { ...locals, push: { action: `${url}/push`, factor, isFirst } },
    { json: { ...json, pushOutcome: ended?.state }, flash: { refusal, ...takeFlash(http) } },
  );
  return true;
}
