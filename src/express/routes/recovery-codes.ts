import { refuseMethod } from '../../flow/access/allowed-methods';
import { refuseFactorChange } from '../../flow/access/changes';
import { overview } from '../../flow/account/manage-factors';
import { refuse } from '../../flow/core/refusal';
import { findListWith, hashOfCode, hasUnsavedCodes } from '../../flow/recovery/code-sets';
import { confirmCodesSaved, offerRecoveryCodes } from '../../flow/recovery/issue-and-spend';
import { verifyRecoveryCode, waitForRecoveryCode } from '../../flow/recovery/login';
import type { PageState } from '../../passport/session/state';
import { unseal } from '../../support/secrets';
import type { HttpContext } from '../http/context';
import { redirect, show } from '../http/reply';
import { CHANGES_FACTORS, signedIn, type Routes } from '../http/routing';
import { answerSuccess, continuePage, isPreview, showCodes } from './answer-success';
import { challengePage, showForChallenge } from './challenge-pages';
import { finishChallenge } from './finish-challenge';
import { factorsPage } from './manage';

const pageState = (http: HttpContext): PageState => http.session?.read() ?? {};

const landingOf = (http: HttpContext): string => pageState(http).landing ?? http.instance.successRedirect;

/** With `?offer`, the page stands between a login and where that login leads. */
const askBeforeNewCodes = signedIn(async (http) => {
  const { context, fields } = http;
  const read = await overview(context);
  if (!read.ok) return read;
  const stale = refuseFactorChange(context, read.account, await context.policy('change'));
  if (stale) return stale;

  const afterOffer = fields.offer === undefined ? undefined : (pageState(http).afterOffer ?? landingOf(http));
  http.session?.update({ afterOffer });
  const { recoveryCodesLeft } = read.overview;
  const continueUrl = afterOffer ?? factorsPage(http);
  const json = { codes: undefined, recoveryCodesLeft, continueUrl };
  const locals = { ...json, hasUnsavedCodes: hasUnsavedCodes(read.account) };
  await show(http, 'recovery-codes', locals, { json });
  return undefined;
}, CHANGES_FACTORS);

const makeCodes = signedIn(async (http) => {
  const made = await offerRecoveryCodes(http.context);
  if (!made.ok) return made;
  const next = pageState(http).afterOffer ?? factorsPage(http);
  return answerSuccess(http, { next, recoveryCodes: made.recoveryCodes });
}, CHANGES_FACTORS);

/** Shows new codes until the user says that they are saved. After that, a reload goes on to where the page led. */
const revealCodes = signedIn(async (http) => {
  const { sealed = '', next = factorsPage(http) } = pageState(http).reveal ?? {};
  const codes = unseal(String(http.fields.show), sealed) as string[] | undefined;
  if (!codes) {
    await redirect(http, next);
    return undefined;
  }
  const read = await overview(http.context);
  if (!read.ok) return read;
  const working = codes.filter((code) => findListWith(read.account, hashOfCode(code)));
  if (working.length === 0) return refuse('recovery_codes_replaced');

  // Release ba75808 stored no `setId`: its codes count as saved already.
  const { setId } = pageState(http).reveal ?? {};
  await showCodes(http, working, setId === undefined ? next : continuePage(http, setId));
  return undefined;
});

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

  const { reveal } = pageState(http);
  const next = reveal?.next ?? landingOf(http);
  const spent = { ...reveal, sealed: undefined, setId: undefined, next };
  if (reveal?.setId === fields.saved) http.session?.update({ reveal: spent, afterOffer: undefined });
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
  routes.get('/continue', goOn);
}
