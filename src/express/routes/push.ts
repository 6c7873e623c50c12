import { takesCode } from '../../flow/access/allowed-methods';
import { refuse } from '../../flow/core/refusal';
import { factorView } from '../../flow/kinds';
import type { OpenChallenge } from '../../flow/login/challenge';
import { sendConfirmationPush } from '../../flow/push/confirm';
import { completeByPush, pollLoginPush, sendLoginPush } from '../../flow/push/login';
import { explainPushOutcome } from '../../flow/push/send-and-poll';
import type { Push } from '../../flow/push/state';
import { wantsJson, type HttpContext } from '../http/context';
import { answerRefusal, sendJson, sendRedirect, show } from '../http/reply';
import { signedIn, type Handler, type PollHandler, type Routes } from '../http/routing';
import { answerSuccess } from './answer-success';
import { confirmationUrl } from './confirm';
import { finishChallenge } from './finish-challenge';
import { pageWith } from './login';

const pushPage = ({ instance }: HttpContext): string => `${instance.base}/push`;

function showWaiting(
  http: HttpContext,
  open: OpenChallenge,
  { number, factorId, transactionId }: Push,
): Promise<void> {
  const { routerUrl, base } = http.instance;
  const factor = open.account.factors.find(({ id }) => id === factorId);
  const locals = {
    url: pushPage(http),
    factor: factor && factorView(factor),
    isSending: transactionId === undefined,
    number,
    details: undefined,
    takesCode: factor !== undefined && takesCode(open, factor),
    otherUrl: `${pageWith(routerUrl, factorId)}&method=code`,
    cancelUrl: `${base}/cancel`,
  };
  return show(http, 'push', locals, { json: { state: 'waiting', number } });
}

function showDenied(http: HttpContext): Promise<void> {
  const { loginUrl, successRedirect } = http.instance;
  const continueUrl = http.context.proof ? successRedirect : loginUrl;
  const flash = { refusal: refuse(http.context.proof ? 'push_denied' : 'push_denied_login') };
  return show(http, 'error', { continueUrl }, { json: { state: 'denied' }, flash });
}

async function showEnded(http: HttpContext, push: Push | undefined): Promise<void> {
  const { routerUrl } = http.instance;
  const cause = push?.state === 'expired' ? undefined : push?.state;
  if (wantsJson(http)) sendJson(http, { state: 'expired', cause });
  else if (push)
    await answerRefusal(http, explainPushOutcome(push), { back: pageWith(routerUrl, push.factorId) });
  else sendRedirect(http, routerUrl);
}

const finishApproved =
  ({ remember }: Push): Handler =>
  async (http) => {
    const passed = await completeByPush(http.context);
    return passed.ok ? finishChallenge({ ...http, fields: { remember } }, passed.completed) : passed;
  };

const pollLogin: PollHandler = async (http) => {
  const followed = await pollLoginPush(http.context);
  if (!followed.ok) return followed;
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
    await (open && push?.state === 'waiting' ? showWaiting(http, open, push) : showEnded(http, push));
  }
  return undefined;
};

const pushToLogIn: Handler = async (http) => {
  const asked = await sendLoginPush(http.context, http.fields);
  return asked.ok ? answerSuccess(http, { next: pushPage(http), json: { number: asked.number } }) : asked;
};

const pushToConfirm = signedIn(async (http) => {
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
