import { enrollableTypes } from '../../flow/enroll/enrollment';
import { graceOf, passByDevice, skipEnrollment } from '../../flow/login/without-code';
import { loadChallenge, type OpenChallenge } from '../../flow/login/challenge';
import { promptFor, resyncChoice } from '../../flow/login/prompt';
import { recover } from '../../flow/login/recover';
import { resync, sendCode, verify } from '../../flow/login/verify';
import { hasLoginFactor } from '../../flow/records/account';
import { refuse } from '../../flow/core/refusal';
import { cancel } from '../../passport/step-up';
import { readDeviceToken } from '../http/browser-cookies';
import { show, takeFlash } from '../http/reply';
import type { Call, Handler, Routes } from '../http/routing';
import { finishChallenge, succeed } from './finish-login';

/** A page under the router, with a factor chosen if the value can be one's id. */
export function pageWith(url: string, factor: unknown): string {
  return typeof factor === 'string' && /^[\w-]{1,40}$/.test(factor) ? `${url}?factor=${factor}` : url;
}

const challengePage = ({ site, fields }: Call): string => pageWith(site.gate.routerUrl, fields.factor);

async function showEnroll(call: Call, open: OpenChallenge): Promise<void> {
  const [types, grace] = await Promise.all([
    enrollableTypes(call.context, open.account),
    graceOf(call.context, open),
  ]);
  const skipUntil = grace?.until;
  const json = { step: 'enroll', factors: [], types, skipUntil };
  await show(call, 'enroll', { purpose: open.challenge.purpose, types, skipUntil }, { json });
}

async function showVerify(call: Call, open: OpenChallenge): Promise<void> {
  const { obstacle, ...prompt } = promptFor(call.context, open, call.fields.factor);
  const { purpose } = open.challenge;
  const rememberDays = purpose === 'login' ? call.context.settings.rememberDays : undefined;
  const sent = prompt.sent && { factor: prompt.factor?.id, ...prompt.sent };
  const isLastTry = obstacle?.reason === 'token_nearly_locked';
  const warning = isLastTry ? call.site.languageOf(call.req).explain(obstacle) : undefined;
  const json = { step: 'verify', factors: prompt.factors, sent, rememberDays, warning };
  await show(
    call,
    'verify',
    { ...prompt, purpose, rememberDays },
    { json, flash: { refusal: obstacle, ...takeFlash(call) } },
  );
}

const showChallenge: Handler = async (call) => {
  const { req, context } = call;
  const open = await loadChallenge(context);
  if (!open.ok) return open;
  const remembered = await passByDevice(context, open, readDeviceToken(req, context.userId));
  if (remembered) return remembered.ok ? finishChallenge(call, remembered) : remembered;

  await (hasLoginFactor(open.account) ? showVerify(call, open) : showEnroll(call, open));
  return undefined;
};

/** The routes of an open challenge. */
export function addLoginRoutes(routes: Routes): void {
  routes.get('/', showChallenge);

  routes.post('/send', { back: challengePage }, async (call) => {
    const sent = await sendCode(call.context, call.fields);
    return sent.ok ? succeed(call, { next: challengePage(call), notice: 'code_sent' }) : sent;
  });

  routes.post('/verify', { back: challengePage, takesCode: true }, async (call) => {
    const verified = await verify(call.context, call.fields);
    if (verified.ok) return finishChallenge(call, verified);
    if (verified.error !== 'next_code_required') return verified;
    return { ...verified, location: pageWith(`${call.site.base}/resync`, verified.factorId) };
  });

  routes.get('/resync', async (call) => {
    const open = await loadChallenge(call.context);
    if (!open.ok) return open;
    const choice = resyncChoice(open, call.fields.factor);
    if (!choice) return refuse('wrong_factor_type');
    await show(call, 'resync', { ...choice, purpose: open.challenge.purpose });
    return undefined;
  });

  const resyncPage = ({ site, fields }: Call): string => pageWith(`${site.base}/resync`, fields.factor);
  routes.post('/resync', { back: resyncPage, takesCode: true }, async (call) => {
    const resynced = await resync(call.context, call.fields);
    return resynced.ok ? finishChallenge(call, resynced) : resynced;
  });

  routes.get('/recover', async (call) => {
    const open = await loadChallenge(call.context);
    if (!open.ok) return open;
    await show(call, 'recover', { purpose: open.challenge.purpose });
    return undefined;
  });

  routes.post('/recover', { back: ({ site }) => `${site.base}/recover`, takesCode: true }, async (call) => {
    const recovered = await recover(call.context, call.fields);
    return recovered.ok ? finishChallenge(call, recovered) : recovered;
  });

  routes.post('/skip', { back: challengePage }, async (call) => {
    const skipped = await skipEnrollment(call.context);
    return skipped.ok ? finishChallenge(call, skipped) : skipped;
  });

  routes.post('/cancel', { back: challengePage }, async (call) => {
    const { site, req, context } = call;
    await cancel(req, context);
    // Not back to the page that asked for a step-up, which would ask again.
    const next = context.proof ? site.gate.successRedirect : site.loginUrl;
    return succeed(call, { next, json: { location: next } });
  });
}
