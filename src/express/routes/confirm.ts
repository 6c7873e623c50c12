import { placeCall, pollCall } from '../../flow/confirm/call';
import { sendTransactionCode, verifyTransactionCode } from '../../flow/confirm/code';
import {
  cancelConfirmation,
  liveOptions,
  loadConfirmation,
  subjectOf,
  type LiveOption,
  type OpenConfirmation,
} from '../../flow/confirm/confirmation';
import type { SignedInContext } from '../../flow/core/context';
import { factorView } from '../../flow/kinds';
import { resendIn } from '../../flow/limits/send-limits';
import { pollConfirmationPush } from '../../flow/push/confirm';
import { browserUrlOf, type HttpContext } from '../http/context';
import { show } from '../http/reply';
import { signedIn, type Routes } from '../http/routing';
import type { Replay } from '../middleware/bound-request';
import type { ConfirmLocals, ConfirmOption } from '../pages/locals';
import { answerSuccess } from './answer-success';
import { pageWith } from './login';
import { showWithPush } from './push-on-code-pages';

export const confirmationUrl = ({ instance, id }: HttpContext): string =>
  `${instance.base}/confirm/${encodeURIComponent(id)}`;

const codePage = (http: HttpContext): string => pageWith(confirmationUrl(http), http.fields.factor);

function callPage(http: HttpContext): string {
  const page = codePage(http);
  return `${page}${page.includes('?') ? '&' : '?'}method=call`;
}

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
    sent: isSent ? { resendIn: resendIn(sent, http.context.settings.limits) } : undefined,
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

const showConfirmation = signedIn(async (http) => {
  const loaded = await loadConfirmation(http.context, http.id);
  const called = loaded.ok ? await pollCall(http.context, loaded) : loaded;

  const open = called.ok ? await pollConfirmationPush(http.context, called) : called;
  if (!open.ok) return open;
  const locals = localsFor(http, open);
  const json = jsonFor(locals, open);
  if (await showWithPush(http, open, locals, json)) return undefined;
  const asksForPasskey = locals.state === 'open' && locals.option?.method === 'passkey';
  await show(http, asksForPasskey ? 'confirm-passkey' : 'confirm', locals, { json });
  return undefined;
});

const sendCode = signedIn(async (http) => {
  const sent = await sendTransactionCode(http.context, http.id, http.fields);
  return sent.ok ? answerSuccess(http, { next: codePage(http), notice: 'code_sent' }) : sent;
});

const callPhone = signedIn(async (http) => {
  const placed = await placeCall(http.context, http.id, http.fields);
  return placed.ok ? answerSuccess(http, { next: callPage(http), json: { code: placed.code } }) : placed;
});

const verifyCode = signedIn(async (http) => {
  const verified = await verifyTransactionCode(http.context, http.id, http.fields);
  return verified.ok ? answerSuccess(http, { next: confirmationUrl(http) }) : verified;
});

const cancel = signedIn(async (http) => {
  const cancelled = await cancelConfirmation(http.context, http.id);
  return cancelled.ok
    ? answerSuccess(http, { next: browserUrlOf(http, (cancelled.subject.replay as Replay).from) })
    : cancelled;
});

/** The routes by which a user approves one transaction. */
export function addConfirmRoutes(routes: Routes): void {
  routes.get('/confirm/:id', showConfirmation);
  routes.post('/confirm/:id/send', { back: codePage }, sendCode);
  routes.post('/confirm/:id/call', { back: callPage }, callPhone);
  routes.post('/confirm/:id/verify', { back: codePage, idempotentBy: ['code', 'factor'] }, verifyCode);
  routes.post('/confirm/:id/cancel', { back: confirmationUrl }, cancel);
}
