import { followCall, placeCall } from '../../flow/confirm/follow-call';
import { sendTransactionCode, verifyTransactionCode } from '../../flow/confirm/verify';
import {
  cancelConfirmation,
  liveOptions,
  loadConfirmation,
  subjectOf,
  type LiveOption,
  type OpenConfirmation,
} from '../../flow/confirm/confirmation';
import { factorView } from '../../flow/records/account';
import { resendIn } from '../../flow/limits/send-limits';
import type { SignedInContext } from '../../flow/core/context';
import type { Replay } from '../middleware/bound-request';
import type { ConfirmLocals, ConfirmOption } from '../pages/locals';
import { show } from '../http/reply';
import { signedIn, type Call, type Routes } from '../http/routing';
import { locate } from '../http/site';
import { succeed } from './finish-login';
import { pageWith } from './login';

const urlOf = ({ site, id }: Call): string => `${site.base}/confirm/${encodeURIComponent(id)}`;

const codePage = (call: Call): string => pageWith(urlOf(call), call.fields.factor);

function callPage(call: Call): string {
  const page = codePage(call);
  return `${page}${page.includes('?') ? '&' : '?'}method=call`;
}

/** The option that the query names, else the one that is under way, else the first. */
function chosenOption(
  { fields }: Call,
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

function localsFor(call: Call<SignedInContext>, open: OpenConfirmation): ConfirmLocals {
  const { state, sent, callOutcome } = open.confirmation;
  const { details, replay } = subjectOf(call.context, open.confirmation);
  const { form, from } = replay as Replay;
  // A number that is both an SMS and a voice factor is offered one call.
  const isRepeated = ({ method, factor }: LiveOption, index: number, all: LiveOption[]): boolean =>
    all
      .slice(0, index)
      .some((other) => other.method === method && other.factor.credential === factor.credential);
  const options = liveOptions(open)
    .filter((...each) => !isRepeated(...each))
    .map(toOption);
  const option = chosenOption(call, open, options);
  const isSent = sent && option?.method !== 'call' && sent.factorId === option?.factor.id;
  return {
    url: urlOf(call),
    state,
    details,
    options,
    option,
    sent: isSent ? { resendIn: resendIn(sent, call.context.settings.limits) } : undefined,
    callCode: open.confirmation.call?.code,
    callOutcome,
    request: form && { method: form.method, action: locate(call, form.action), fields: form.fields },
    doneUrl: locate(call, from),
  };
}

function jsonFor({ state, details, callOutcome }: ConfirmLocals, open: OpenConfirmation): object {
  const options = liveOptions(open).map(toOption);
  const factors = [...new Map(options.map(({ factor }) => [factor.id, factor])).values()].map((factor) => {
    const own = options.filter((option) => option.factor.id === factor.id);
    return { ...factor, methods: own.map(({ method }) => method), challenge: own[0]?.challenge };
  });
  return {
    state,
    details,
    factors,
    challenge: factors.find(({ challenge }) => challenge)?.challenge,
    callOutcome,
  };
}

const showConfirmation = signedIn(async (call) => {
  const loaded = await loadConfirmation(call.context, call.id);
  const open = loaded.ok ? await followCall(call.context, loaded) : loaded;
  if (!open.ok) return open;
  const locals = localsFor(call, open);
  await show(call, 'confirm', locals, { json: jsonFor(locals, open) });
  return undefined;
});

const sendCode = signedIn(async (call) => {
  const sent = await sendTransactionCode(call.context, call.id, call.fields);
  return sent.ok ? succeed(call, { next: codePage(call), notice: 'code_sent' }) : sent;
});

const callPhone = signedIn(async (call) => {
  const placed = await placeCall(call.context, call.id, call.fields);
  return placed.ok ? succeed(call, { next: callPage(call), json: { code: placed.code } }) : placed;
});

const verifyCode = signedIn(async (call) => {
  const verified = await verifyTransactionCode(call.context, call.id, call.fields);
  return verified.ok ? succeed(call, { next: urlOf(call) }) : verified;
});

const cancel = signedIn(async (call) => {
  const cancelled = await cancelConfirmation(call.context, call.id);
  return cancelled.ok
    ? succeed(call, { next: locate(call, (cancelled.subject.replay as Replay).from) })
    : cancelled;
});

/** The routes by which a user approves one transaction. */
export function addConfirmRoutes(routes: Routes): void {
  routes.get('/confirm/:id', showConfirmation);
  routes.post('/confirm/:id/send', { back: codePage }, sendCode);
  routes.post('/confirm/:id/call', { back: callPage }, callPhone);
  routes.post('/confirm/:id/verify', { back: codePage, takesCode: true }, verifyCode);
  routes.post('/confirm/:id/cancel', { back: urlOf }, cancel);
}
