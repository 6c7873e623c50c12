import { refuseMethod } from '../../flow/access/allowed-methods';
import { refuseFactorChange } from '../../flow/access/changes';
import { overview } from '../../flow/account/manage-factors';
import { bestEffort } from '../../flow/core/outages';
import { refuse } from '../../flow/core/refusal';
import { enrollableTypes } from '../../flow/enroll/enrollment';
import { findListWith, hashOfCode, hasUnsavedCodes } from '../../flow/recovery/code-sets';
import {
  confirmCodesSaved,
  confirmCodesSavedLater,
  offerRecoveryCodes,
} from '../../flow/recovery/issue-and-spend';
import { verifyRecoveryCode, waitForRecoveryCode } from '../../flow/recovery/login';
import type { PageState } from '../../passport/session/state';
import { unseal } from '../../support/secrets';
import type { HttpContext } from '../http/context';
import { redirect, sendJson, show } from '../http/reply';
import { CHANGES_FACTORS, signedIn, type Routes } from '../http/routing';
import { answerSuccess, continuePage, isPreview, sendCodesAsFile, showCodes } from './answer-success';
import { challengePage, showForChallenge } from './challenge-pages';
import { finishChallenge } from './finish-challenge';
import { factorsPage } from './manage';
import { landingOf, timeToAddFactor } from './suggest-factor';

const pageState = (http: HttpContext): PageState => http.session?.read() ?? {};

/** With `?offer`, the page stands between a login and where that login leads. */
const askBeforeNewCodes = signedIn(async (http) => {
  const { context, fields } = http;
  const read = await overview(context);
  if (!read.ok) return read;
  const stale = refuseFactorChange(context, read.account, await context.policy('change'));
  if (stale) return stale;

  const afterOffer = fields.offer === undefined ? undefined : (pageState(http).afterOffer ?? landingOf(http));
  http.session?.update({ afterOffer });
  const { recoveryCodesLeft, unsavedRecoveryCodes } = read.overview;
  const continueUrl = afterOffer ?? factorsPage(http);
  const json = { codes: undefined, recoveryCodesLeft, unsavedRecoveryCodes, continueUrl };
  const { minutesAfterRecovery } = timeToAddFactor(context, read.account);
  const canAdd =
    minutesAfterRecovery !== undefined && (await enrollableTypes(context, read.account)).length > 0;
  const locals = {
    ...json,
    hasUnsavedCodes: hasUnsavedCodes(read.account),
    isOffer: afterOffer !== undefined,
    minutesAfterRecovery: canAdd ? minutesAfterRecovery : undefined,
  };
  await show(http, 'recovery-codes', locals, { json });
  return undefined;
}, CHANGES_FACTORS);

const makeCodes = signedIn(async (http) => {
  const made = await offerRecoveryCodes(http.context);
  if (!made.ok) return made;
  const next = pageState(http).afterOffer ?? factorsPage(http);
  return answerSuccess(http, { next, recoveryCodes: made.recoveryCodes });
}, CHANGES_FACTORS);

/**
 * Shows new codes until the user follows the link under them. After that, a reload goes on to where the page led. With
 * `?download`, it sends them as a file and counts them as saved, for a browser without JavaScript.
 */
const revealCodes = signedIn(async (http) => {
  const { instance, context, fields } = http;
  const { sealed = '', setId, next = factorsPage(http) } = pageState(http).reveal ?? {};
  const key = String(fields.show);
  const codes = unseal(key, sealed) as string[] | undefined;
  if (!codes) {
    await redirect(http, next);
    return undefined;
  }
  const read = await overview(context);
  if (!read.ok) return read;
  const working = codes.filter((code) => findListWith(read.account, hashOfCode(code)));
  if (working.length === 0) return refuse('recovery_codes_replaced');

  if (setId === undefined) {
    // Release ba75808 stored no `setId`: its codes count as saved already.
    await showCodes(http, working, next, {});
  } else if (fields.download === undefined) {
    const downloadUrl = `${instance.base}/recovery-codes?show=${encodeURIComponent(key)}&download`;
    await showCodes(http, working, continuePage(http, setId), { receipt: setId, downloadUrl });
  } else {
    if (isPreview(http)) return refuse('forbidden');
    // The file goes out even if the store fails, since its codes work either way.
    const saved = await bestEffort(context, confirmCodesSaved(context, setId));
    if (saved?.ok === false) return saved;
    sendCodesAsFile(http, working);
  }
  return undefined;
});

/** Takes a set's codes out of the session, so that their page cannot be loaded again. */
function stopShowing(http: HttpContext, setId: string): void {
  const { reveal } = pageState(http);
  if (reveal?.setId !== setId) return;
  http.session?.update({ reveal: { ...reveal, sealed: undefined, setId: undefined }, afterOffer: undefined });
}

/**
 * The page's script sends `receipt` after a copy, a download or a print. The session stays as it is, so that a reload
 * still shows the codes: the user may have cancelled the print.
 */
const takeReceipt = signedIn(async (http) => {
  const saved = await confirmCodesSaved(http.context, String(http.fields.receipt));
  if (!saved.ok) return saved;
  sendJson(http, { ok: true });
  return undefined;
});

/** For a user who left the page with the codes. With `offer`, the form stood between a login and where it leads. */
const confirmLater = signedIn(async (http) => {
  const { context, fields } = http;
  if (typeof fields.set !== 'string') return refuse('malformed_request');
  const saved = await confirmCodesSavedLater(context, fields.set);
  if (!saved.ok) return saved;

  const next = fields.offer === undefined ? undefined : (pageState(http).afterOffer ?? landingOf(http));
  stopShowing(http, saved.setId);
  return answerSuccess(http, next ? { next } : { next: factorsPage(http), notice: 'recovery_codes_saved' });
}, CHANGES_FACTORS);

const pageOfConfirmForm = (http: HttpContext): string =>
  http.fields.offer === undefined ? factorsPage(http) : `${http.instance.base}/recovery-codes?offer`;

/** Sends the page that `onLogin` made while there were recovery codes to deal with first. */
async function sendDeferred(http: HttpContext): Promise<void> {
  const { res } = http;
  const deferred = pageState(http).deferred;
  if (!deferred) return redirect(http, landingOf(http));
  http.session?.update({ deferred: undefined });
  res.status(deferred.status).type('text').set('Cache-Control', 'no-store');
  for (const [name, value] of Object.entries(deferred.headers)) if (value) res.set(name, value);
  res.send(Buffer.from(deferred.body, 'base64'));
}

/**
 * Following the link under new codes tells us that the user has saved them. It is a GET because released templates link
 * to it.
 */
const goOn = signedIn(async (http) => {
  const { context, fields } = http;
  if (typeof fields.saved !== 'string') {
    await sendDeferred(http);
    return undefined;
  }
  if (isPreview(http)) return refuse('forbidden');
  const saved = await confirmCodesSaved(context, fields.saved);
  if (!saved.ok) return saved;

  const next = pageState(http).reveal?.next ?? landingOf(http);
  stopShowing(http, fields.saved);
  if (next !== continuePage(http)) return answerSuccess(http, { next, json: { location: next } });
  await sendDeferred(http);
  return undefined;
});

/** `/recover` passes a challenge by a recovery code. The other routes make and show new codes. */
export function addRecoveryCodeRoutes(routes: Routes): void {
  routes.get(
    '/recover',
    challengePage(async (http, open) => {
      const barred = refuseMethod(open, 'recovery_code');
      if (barred) return barred;
      const obstacles = [waitForRecoveryCode(open.challenge, http.context.settings.limits)];
      await showForChallenge(http, open, 'recover', {}, { obstacles });
      return undefined;
    }),
  );

  routes.post(
    '/recover',
    { back: ({ instance }) => `${instance.base}/recover`, idempotentBy: ['code'] },
    async (http) => {
      const recovered = await verifyRecoveryCode(http.context, http.fields);
      return recovered.ok ? finishChallenge(http, recovered.completed) : recovered;
    },
  );

  routes.get('/recovery-codes', (http) =>
    (typeof http.fields.show === 'string' ? revealCodes : askBeforeNewCodes)(http),
  );
  routes.post('/recovery-codes', { back: factorsPage }, makeCodes);
  routes.post('/recovery-codes/saved', { back: pageOfConfirmForm }, (http) =>
    (typeof http.fields.receipt === 'string' ? takeReceipt : confirmLater)(http),
  );
  routes.get('/continue', goOn);
}
