import { placeCall, pollCall } from '../../flow/confirm/call';
import { sendTransactionCode, verifyTransactionCode } from '../../flow/confirm/code';
import { cancelConfirmation, loadConfirmation } from '../../flow/confirm/confirmation';
import { useApprovedPush } from '../../flow/push/confirm';
import { browserUrlOf, wantsJson, type HttpContext } from '../http/context';
import { approving, type Routes } from '../http/routing';
import type { Replay } from '../middleware/bound-request';
import { answerSuccess } from './answer-success';
import { pageWith } from './challenge-pages';
import { confirmationUrl, noteReturn, showConfirmationPage } from './confirm-page';

const codePage = (http: HttpContext): string => pageWith(confirmationUrl(http), http.fields.factor);

function callPage(http: HttpContext): string {
  const page = codePage(http);
  return `${page}${page.includes('?') ? '&' : '?'}method=call`;
}

const showConfirmation = approving(async (http) => {
  const loaded = await loadConfirmation(http.context, http.id, { waitsForVip: true });
  const called = loaded.ok ? await pollCall(http.context, loaded) : loaded;
  const open = called.ok ? await useApprovedPush(http.context, called) : called;
  if (!open.ok) return open;
  await showConfirmationPage(http, open);
  return undefined;
});

const sendCode = approving(async (http) => {
  const sent = await sendTransactionCode(http.context, http.id, http.fields);
  return sent.ok ? answerSuccess(http, { next: codePage(http), notice: 'code_sent' }) : sent;
});

const callPhone = approving(async (http) => {
  const placed = await placeCall(http.context, http.id, http.fields);
  return placed.ok ? answerSuccess(http, { next: callPage(http), json: { code: placed.code } }) : placed;
});

const verifyCode = approving(async (http) => {
  const verified = await verifyTransactionCode(http.context, http.id, http.fields);
  return verified.ok ? answerSuccess(http, { next: confirmationUrl(http) }) : verified;
});

const cancel = approving(async (http) => {
  const cancelled = await cancelConfirmation(http.context, http.id);
  if (!cancelled.ok) return cancelled;
  const next = browserUrlOf(http, (cancelled.subject.replay as Replay).from);
  if (!wantsJson(http)) noteReturn(http, next);
  return answerSuccess(http, { next });
});

/** The routes by which a user approves one transaction. */
export function addConfirmRoutes(routes: Routes): void {
  routes.get('/confirm/:id', showConfirmation, { isPoll: true });
  routes.post('/confirm/:id/send', { back: codePage }, sendCode);
  routes.post('/confirm/:id/call', { back: callPage }, callPhone);
  routes.post('/confirm/:id/verify', { back: codePage, idempotentBy: ['code', 'factor'] }, verifyCode);
  routes.post('/confirm/:id/cancel', { back: confirmationUrl }, cancel);
}
