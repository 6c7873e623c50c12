import { allows, takesCode } from '../../flow/access/allowed-methods';
import { liveOptions, type OpenConfirmation } from '../../flow/confirm/confirmation';
import type { Services } from '../../flow/core/context';
import type { Factor } from '../../flow/core/public-types';
import { refuse, type Refusal } from '../../flow/core/refusal';
import { factorView } from '../../flow/kinds';
import { isLockedAtVip } from '../../flow/limits/vip-token-lock';
import type { OpenChallenge } from '../../flow/login/challenge';
import { pushOfConfirmation } from '../../flow/push/confirm';
import { refusePushIfLockedOut, whyNoPush } from '../../flow/push/limits';
import { pushableTokens, pushOfChallenge } from '../../flow/push/login';
import type { Push } from '../../flow/push/state';
import type { Account } from '../../flow/records/account';
import { digest } from '../../support/secrets';
import type { HttpContext } from '../http/context';
import type { ConfirmLocals, PushOffer, WaitingPush } from '../pages/locals';

/*
 * The pages of a challenge and of a confirmation ask for a code. This gives them what they say about push: the button
 * that sends one, the reason why none can be sent, or the push that is still open.
 */

interface PushOnPage {
  push?: PushOffer;
  obstacle?: Refusal;
}

export const pushPage = ({ instance }: HttpContext): string => `${instance.base}/push`;

/** The challenge's last push, unless its approval would not count. */
export function pushThatCounts({ context }: HttpContext, open: OpenChallenge): Push | undefined {
  const push = context.settings.push && allows(open, 'push') ? pushOfChallenge(open) : undefined;
  const { rateLimits } = open.group.current();
  return push && !refusePushIfLockedOut(context, open.account, rateLimits, push.factorId) ? push : undefined;
}

/** `url` is the page that follows the push. Gives `undefined` unless the push is waiting for an answer. */
export function waitingPushOf(
  services: Services,
  push: Push | undefined,
  { factors }: Account,
  url: string,
): WaitingPush | undefined {
  if (push?.state !== 'waiting') return undefined;
  const factor = factors.find(({ id }) => id === push.factorId);
  return {
    url,
    factor: factor && factorView(factor, undefined, services),
    number: push.number,
    isSending: push.transactionId === undefined,
  };
}

/** `chosen` is the factor that the page asks for, if it names one. After a refusal the code field comes first. */
export async function pushForChallenge(
  http: HttpContext,
  open: OpenChallenge,
  { chosen, wasRefused }: { chosen: Factor | undefined; wasRefused: boolean },
): Promise<PushOnPage> {
  const { instance, context, fields } = http;
  const { account, group } = open;
  const { rateLimits } = group.current();
  const factor = pushableTokens(context, open)
    .filter(({ id }) => !isLockedAtVip(rateLimits, id) || 'unlocked' in fields)
    .find(({ id }) => id === (chosen?.id ?? id));
  if (!factor || pushOfChallenge(open)?.state === 'waiting') return {};
  const obstacle = await whyNoPush(context, open, digest(open.id));
  if (obstacle) return { obstacle };

  const offer = { action: pushPage(http), factor: factorView(factor, account, context) };
  if (!takesCode(open, factor)) return { push: { ...offer, isFirst: true } };
  const prefersAnother = !chosen && (account.preferredId ?? factor.id) !== factor.id;
  const isFirst = !wasRefused && !prefersAnother && fields.method !== 'code';
  const codeUrl = `${instance.routerUrl}?${chosen ? `factor=${chosen.id}&` : ''}method=code`;
  return { push: { ...offer, isFirst, codeUrl } };
}

/** Gives `undefined` unless the confirmation is open, and can be approved by push. */
export async function pushForConfirmation(
  { context, fields }: HttpContext,
  open: OpenConfirmation,
  { state, url, option: other, sent }: ConfirmLocals,
): Promise<(PushOnPage & { waitingPush?: WaitingPush; ended?: Push }) | undefined> {
  const options = liveOptions(open);
  const offered = options.filter(({ method }) => method === 'push');
  const last = pushOfConfirmation(open);
  const option = offered.find(({ factorId }) => factorId === (fields.factor ?? last?.factorId)) ?? offered[0];
  if (state !== 'open' || !option || !context.settings.push) return undefined;
  const waitingPush = waitingPushOf(context, last, open.account, url);
  if (waitingPush) return { waitingPush };

  const { rateLimits } = open.group.current();
  const { factorId } = option;
  const seemsLocked = isLockedAtVip(rateLimits, factorId) && !('unlocked' in fields);
  const obstacle =
    (seemsLocked
      ? refuse('factor_locked', { factorId })
      : refusePushIfLockedOut(context, open.account, rateLimits, factorId)) ??
    (await whyNoPush(context, open, digest(open.confirmation.id)));
  if (obstacle) return { obstacle, ended: last };
  const isFirst = !other || (fields.factor === undefined && !sent && options[0]?.method === 'push');
  const factor = factorView(option.factor, undefined, context);
  return { push: { action: `${url}/push`, factor, isFirst }, ended: last };
}
