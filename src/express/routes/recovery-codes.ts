import { overview } from '../../flow/factors';
import { refuseUnlessFresh } from '../../flow/freshness';
import { replaceRecoveryCodes } from '../../flow/recovery';
import { readState, updateState } from '../../passport/session';
import { unseal } from '../../support/secrets';
import { redirect, show } from '../reply';
import { signedIn, type Routes } from '../routing';
import { succeed } from '../succeed';
import { factorsPage } from './manage';

const askBeforeNewCodes = signedIn(async (call) => {
  const read = await overview(call.visit);
  if (!read.ok) return read;
  const { recoveryCodesLeft } = read.overview;
  const stale = refuseUnlessFresh(call.visit, read.account);
  if (!stale)
    await show(call, 'recovery-codes', {
      codes: undefined,
      recoveryCodesLeft,
      continueUrl: factorsPage(call),
    });
  return stale;
});

/** Shows new codes once. A reload goes on to where the page led. */
const revealCodes = signedIn(async (call) => {
  const { sealed = '', next = factorsPage(call) } = readState(call.req)?.reveal ?? {};
  const codes = unseal(String(call.fields.show), sealed) as string[] | undefined;
  if (!codes) {
    await redirect(call, next);
    return undefined;
  }
  if (call.req.method === 'GET') updateState(call.req, { reveal: { next } });
  await show(call, 'recovery-codes', { codes, recoveryCodesLeft: codes.length, continueUrl: next });
  return undefined;
});

/** Sends the page that `onLogin` made while there were recovery codes to show first. */
const sendDeferred = signedIn(async (call) => {
  const { site, req, res } = call;
  const { deferred, landing = site.gate.successRedirect } = readState(req) ?? {};
  if (!deferred) {
    await redirect(call, landing);
    return undefined;
  }
  updateState(req, { deferred: undefined });
  res.status(deferred.status).type('text').set('Cache-Control', 'no-store');
  for (const [name, value] of Object.entries(deferred.headers)) if (value) res.set(name, value);
  res.send(Buffer.from(deferred.body, 'base64'));
  return undefined;
});

export function addRecoveryCodeRoutes(routes: Routes): void {
  routes.get('/recovery-codes', (call) =>
    (typeof call.fields.show === 'string' ? revealCodes : askBeforeNewCodes)(call),
  );
  routes.post(
    '/recovery-codes',
    { back: factorsPage },
    signedIn(async (call) => {
      const made = await replaceRecoveryCodes(call.visit);
      return made.ok ? succeed(call, { next: factorsPage(call), recoveryCodes: made.recoveryCodes }) : made;
    }),
  );
  routes.get('/continue', sendDeferred);
}
