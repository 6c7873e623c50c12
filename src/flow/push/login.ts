import { isIP } from 'node:net';
import { digest } from '../../support/secrets';
import { SECOND, waitAtMost } from '../../support/time';
import { allowedFactors, allows, refuseMethod, takesOnlyPush } from '../access/allowed-methods';
import { refuseClosed } from '../access/liveness';
import { decisionFor, passCheck } from '../access/passed-check';
import type { Fields, RequestContext } from '../core/context';
import { inBackground, reportOutage } from '../core/outages';
import { readFactor } from '../core/read-input';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { isAboutCredential } from '../core/vip-errors';
import { loginFactors } from '../kinds';
import {
  loadChallenge,
  spendChallenge,
  type Challenge,
  type ChallengeRecords,
  type OpenChallenge,
  type Passed,
} from '../login/challenge';
import { refuseSuspended, type StoredFactor } from '../records/account';
import { readRateLimits } from '../records/rate-limit-state';
import { refusePushIfLockedOut } from './limits';
import { lookUpPushSupport, wasNeverLookedUp } from './lookups';
import { reservePush, type SentPush } from './send';
import { canPush, lastPushOf, type Push } from './state';
import type { PushMessage } from './vip-calls';

/*
 * A login or a step-up by push. `POST /push` calls `sendLoginPush`. The page then repeats `GET /push`, which calls
 * `pollLoginPush`, and `completeByPush` once the user has approved. Loading a challenge polls VIP: see follow.ts.
 *
 * A push and its answer are stored in `rateLimits.pushes`, not in the challenge, so that the limits see every push.
 */

const AUTO_SEND_WAIT = 2 * SECOND;

/** The VIP tokens for which this browser is offered a push, the preferred one first. */
export function pushableTokens(context: RequestContext, open: OpenChallenge): StoredFactor[] {
  if (!context.settings.push) return [];
  const { rateLimits } = open.group.current();
  return loginFactors(open.account).filter(
    (factor) =>
      !factor.suspended &&
      (canPush(context, factor) || takesOnlyPush(context, open, factor)) &&
      allows(open, 'push') &&
      !refusePushIfLockedOut(context, open.account, rateLimits, factor.id),
  );
}

/** The pushable tokens of which VIP has said that they take a push. */
const confirmedPushableTokens = (context: RequestContext, open: OpenChallenge): StoredFactor[] =>
  pushableTokens(context, open).filter((factor) => canPush(context, factor));

export const pushOfChallenge = (open: OpenChallenge): Push | undefined =>
  lastPushOf(open.group.current().rateLimits, digest(open.id));

/** Loads the challenge. The user has asked for a push, so this waits for the lookup of any token that has had none. */
async function loadWithLookups(context: RequestContext): Promise<Outcome<OpenChallenge>> {
  const open = await loadChallenge(context);
  if (!open.ok) return open;
  const unknown = open.account.factors.filter(wasNeverLookedUp);
  if (unknown.length === 0) return open;
  const results = await Promise.allSettled(unknown.map((factor) => lookUpPushSupport(context, factor)));
  const failure = results.find((result) => result.status === 'rejected' && !isAboutCredential(result.reason));
  const fresh = await loadChallenge(context);
  if (failure?.status !== 'rejected' || !fresh.ok || confirmedPushableTokens(context, fresh).length > 0)
    return fresh;
  return reportOutage(context, failure.reason);
}

/** Names the app, the browser and its IP address. No header's own text gets in, since an attacker may have written it. */
function messageFor(
  { t, settings, browserName, ip }: RequestContext,
  purpose: Challenge['purpose'],
): PushMessage {
  const title = t(purpose === 'login' ? 'push.login' : 'title.step-up');
  const address = ip?.replace(/^::ffff:|%.*/g, '') ?? '';
  return {
    title: settings.appName ? `${settings.appName}: ${title}` : title,
    about: t('push.from', {
      browser: browserName ?? t('devices.unknown'),
      address: isIP(address) ? address : '?',
    }),
  };
}

function reserve(
  context: RequestContext,
  open: OpenChallenge,
  factor: StoredFactor | undefined,
  remember?: string,
): ReturnType<typeof reservePush> | Refusal {
  if (!factor) return refuse('no_method');
  if (factor.suspended) return refuseSuspended(factor);
  if (!canPush(context, factor)) return refuse('method_not_offered', { factorId: factor.id });
  const { purpose } = open.challenge;
  const request = {
    purpose,
    factor,
    message: messageFor(context, purpose),
    askedBy: digest(open.id),
    remember,
  };
  return refuseMethod(open, 'push') ?? reservePush(context, open, request);
}

/** Sends a push to the token that the request names, or else to the first that can take one. */
export async function sendLoginPush(context: RequestContext, fields: Fields): Promise<SentPush> {
  const open = await loadWithLookups(context);
  if (!open.ok) return open;
  const factors = loginFactors(open.account);
  const named = readFactor(fields.factor, factors);
  if (!named.ok) return named;
  const factor =
    named.factor ??
    confirmedPushableTokens(context, open)[0] ??
    factors.find((each) => canPush(context, each));
  const isPlain = ['string', 'number', 'boolean'].includes(typeof fields.remember);
  const remember = isPlain ? String(fields.remember).slice(0, 10) : undefined;
  const reserved = await reserve(context, open, factor, remember);
  return reserved.ok ? reserved.deliver() : reserved;
}

/** For the option `autoSend`: sends a push if the factor that is offered first can take one. */
export async function autoSendPush(context: RequestContext): Promise<void> {
  const open = await loadChallenge(context);
  if (!open.ok) return;
  const first = allowedFactors(context, open.account, open).find(({ suspended }) => !suspended);
  if (!first || !confirmedPushableTokens(context, open).includes(first)) return;
  const reserved = await reserve(context, open, first);
  // A serverless function may be frozen after its reply, so the login waits for the push to leave. If VIP is slow to
  // answer, the page takes over and says that the push is being sent.
  if (reserved.ok) await waitAtMost(AUTO_SEND_WAIT, inBackground(context, reserved.deliver()));
}

/** The push whose denial has ended the request's challenge, if one has. */
export async function deniedPushOf(context: RequestContext): Promise<Push | undefined> {
  if (!context.settings.push || context.challengeId === undefined) return undefined;
  const askedBy = digest(context.challengeId);
  return (await readRateLimits(context)).pushes?.find(
    (push) => push.askedBy === askedBy && push.state === 'denied',
  );
}

/** Gives the challenge's last push, after polling VIP if that is due. A denial ends the challenge, but can still be read. */
export async function pollLoginPush(
  context: RequestContext,
): Promise<Outcome<{ push: Push | undefined; open?: OpenChallenge }>> {
  const open = await loadChallenge(context, { waitsForVip: true });
  if (!open.ok) {
    const denied = await deniedPushOf(context);
    return denied ? { ok: true, push: denied } : open;
  }
  const push = pushOfChallenge(open);
  // Wrong codes may have closed the token since the push was sent. Its approval would then be refused.
  const barred =
    push?.state === 'waiting' &&
    refusePushIfLockedOut(context, open.account, open.group.current().rateLimits, push.factorId);
  return barred || { ok: true, push, open };
}

/** Completes the challenge whose push was approved. The account is read again, as it may have changed during the poll. */
export async function completeByPush(context: RequestContext): Promise<Outcome<Passed>> {
  const open = await loadChallenge(context);
  if (!open.ok) return open;
  const { account } = open;
  const factor = account.factors.find(({ id }) => id === pushOfChallenge(open)?.factorId);

  const refuseToken = ({ rateLimits }: ChallengeRecords, token: StoredFactor): Refusal | undefined =>
    token.suspended ? refuseSuspended(token) : refusePushIfLockedOut(context, account, rateLimits, token.id);
  const usePush = (draft: ChallengeRecords): Outcome<Passed> => {
    const push = lastPushOf(draft.rateLimits, digest(open.id));
    if (!draft.challenge) return refuseClosed(context);
    if (push?.state !== 'approved') return refuse('push_expired');

    const barred = factor?.id === push.factorId ? refuseToken(draft, factor) : refuse('unknown_factor');
    const passed =
      barred ?? spendChallenge(context, draft, decisionFor(account, 'push', push.factorId), open);
    // An approval counts once, even if it is refused.
    Object.assign(push, passed.ok ? { state: 'used' } : { state: 'failed', reason: passed.reason });
    return passed;
  };
  return passCheck(context, open, usePush, { pushedTokenId: factor?.id });
}
