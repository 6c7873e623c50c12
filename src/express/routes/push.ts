import { takesCode } from '../../flow/access/allowed-methods';
import { refuse } from '../../flow/core/refusal';
import type { Challenge, OpenChallenge } from '../../flow/login/challenge';
import { promptFor } from '../../flow/login/prompt';
import { sendConfirmationPush } from '../../flow/push/confirm';
import { completeByPush, pollLoginPush, sendLoginPush } from '../../flow/push/login';
import { explainPushOutcome, outcomeOf } from '../../flow/push/send';
import type { Push } from '../../flow/push/state';
import { isTicked } from '../../passport/cookies';
import { wantsJson, type HttpContext } from '../http/context';
import { answerRefusal, sendJson, sendRedirect, show } from '../http/reply';
import { approving, type Handler, type PollHandler, type Routes } from '../http/routing';
import type { WaitingPush } from '../pages/locals';
import { answerSuccess } from './answer-success';
import { pageAfterCancel, pageWith } from './challenge-pages';
import { confirmationUrl } from './confirm-page';
import { finishChallenge } from './finish-challenge';
import { pushPage, waitingPushOf } from './push-on-code-pages';
import { keepRemember } from './remember';

function showWaiting(
  http: HttpContext,
  open: OpenChallenge,
  push: Push,
  waiting: WaitingPush,
): Promise<void> {
  const { routerUrl, base } = http.instance;
  const factor = open.account.factors.find(({ id }) => id === push.factorId);
  const { ask, factors, hasRecoveryCodes } = promptFor(http.context, open, { factor: push.factorId });
  const hasOtherWay = ask !== 'none' || factors.length > 1 || hasRecoveryCodes;
  const locals = {
    ...waiting,
    details: undefined,
    takesCode: factor !== undefined && takesCode(open, factor),
    otherUrl: hasOtherWay ? `${pageWith(routerUrl, push.factorId)}&method=code` : undefined,
    cancelUrl: `${base}/cancel`,
  };
  return show(http, 'push', locals, { json: { state: 'waiting', number: push.number } });
}

function showDenied(http: HttpContext): Promise<void> {
  const continueUrl = wantsJson(http) ? '' : pageAfterCancel(http);
  const flash = { refusal: refuse(http.context.proof ? 'push_denied' : 'push_denied_login') };
  return show(http, 'error', { continueUrl }, { json: { state: 'denied' }, flash });
}

async function showEnded(http: HttpContext, push: Push | undefined): Promise<void> {
  const { routerUrl } = http.instance;
  const outcome = push && outcomeOf(push);
  const json = { state: 'expired', cause: outcome === 'expired' ? undefined : outcome };
  if (wantsJson(http) && json.cause !== 'unavailable') sendJson(http, json);
  else if (push)
    await answerRefusal(http, explainPushOutcome(push), { back: pageWith(routerUrl, push.factorId), json });
  else sendRedirect(http, routerUrl);
}

/** Whether to remember the device. The script of a page that has the checkbox sends its state in the query. */
function rememberAfterPush({ req, fields }: HttpContext, push: Push, challenge: Challenge): unknown {
  // A link on another site must not be able to tick the box.
  const counts = !isTicked(fields.remember) || req.get('sec-fetch-site') === 'same-origin';
  if ('remember' in fields && counts) return fields.remember;
  return challenge.remember ?? push.remember;
}

const finishApproved =
  (push: Push): Handler =>
  async (http) => {
    const passed = await completeByPush(http.context);
    if (!passed.ok) return passed;
    const remember = rememberAfterPush(http, push, passed.completed.challenge);
    return finishChallenge({ ...http, fields: { remember } }, passed.completed);
  };

const pollLogin: PollHandler = async (http) => {
  const followed = await pollLoginPush(http.context);
  if (!followed.ok)
    return followed.factorId
      ? { ...followed, back: pageWith(http.instance.routerUrl, followed.factorId) }
      : followed;
  const { push, open } = followed;

  // The page's script polls with `peek`, and reloads when the state changes. The login completes only on that reload,
  // so that `onLogin` gets a request that it can answer with a page.
  if ('peek' in http.fields) {
    sendJson(http, { state: push?.state, isSending: push?.transactionId === undefined });
  } else if (push?.state === 'approved') {
    return finishApproved(push);
  } else if (push?.state === 'denied') {
    await showDenied(http);
  } else {
    const waiting = open && waitingPushOf(http.context, push, open.account, pushPage(http));
    await (push && waiting ? showWaiting(http, open, push, waiting) : showEnded(http, push));
  }
  return undefined;
};

const pushToLogIn: Handler = async (http) => {
  await keepRemember(http);
  const asked = await sendLoginPush(http.context, http.fields);
  return asked.ok ? answerSuccess(http, { next: pushPage(http), json: { number: asked.number } }) : asked;
};

const pushToConfirm = approving(async (http) => {
  const asked = await sendConfirmationPush(http.context, http.id, http.fields);
  return asked.ok
    ? answerSuccess(http, { next: confirmationUrl(http), json: { number: asked.number } })
    : asked;
});

/** The routes of push. flow/push/ has its rules. */
export function addPushRoutes(routes: Routes): void {
  routes.poll('/push', pollLogin);
  routes.post(
    '/push',
    { back: ({ instance, fields }) => pageWith(instance.routerUrl, fields.factor) },
    pushToLogIn,
  );
  routes.post('/confirm/:id/push', { back: confirmationUrl }, pushToConfirm);
}
