import { forgetDevice } from '../../flow/devices';
import { enrollableTypes } from '../../flow/enroll/enrollment';
import { overview, preferFactor, removeFactor, renameFactor } from '../../flow/factors';
import { refuseUnlessFresh } from '../../flow/freshness';
import { requireFactor } from '../../flow/input/text';
import { replaceRecoveryCodes } from '../../flow/recovery';
import type { Outcome } from '../../flow/refusal';
import type { SignedInVisit } from '../../flow/services';
import { readState, updateState } from '../../passport/session';
import { unseal } from '../../support/secrets';
import type { Notice } from '../pages';
import { redirect, show } from '../reply';
import { signedIn, type Call, type Routes } from '../routing';
import type { Exchange } from '../site';
import { succeed } from '../succeed';

const factorsPage = ({ site }: Exchange): string => `${site.base}/factors`;

const showFactors = signedIn(async (call) => {
  const read = await overview(call.visit);
  if (!read.ok) return read;
  const types = await enrollableTypes(call.visit, read.account);
  const locals = { ...read.overview, canAdd: types.length > 0, doneUrl: call.site.gate.successRedirect };
  await show(call, 'factors', locals, { json: { ...read.overview, types } });
  return undefined;
});

const askBeforeRemoving = signedIn(async (call) => {
  const read = await overview(call.visit);
  if (!read.ok) return read;
  const named = requireFactor(call.id, read.overview.factors);
  if (!named.ok) return named;
  const stale = refuseUnlessFresh(call.visit, read.account);
  if (!stale) await show(call, 'factor-remove', { factor: named.factor });
  return stale;
});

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

/** The routes by which signed-in users look after their factors. */
export function addManageRoutes(routes: Routes): void {
  const addChange = (
    path: string,
    notice: Notice,
    change: (call: Call<SignedInVisit>) => Promise<Outcome>,
  ): void => {
    const handler = signedIn(async (call) => {
      const changed = await change(call);
      return changed.ok ? succeed(call, { next: factorsPage(call), notice }) : changed;
    });
    routes.post(path, { back: factorsPage }, handler);
  };

  routes.get('/factors', showFactors);
  routes.get('/factors/:id/remove', askBeforeRemoving);
  addChange('/factors/:id/remove', 'factor_removed', ({ visit, id }) => removeFactor(visit, id));
  addChange('/factors/:id/rename', 'factor_renamed', ({ visit, id, fields }) =>
    renameFactor(visit, id, fields),
  );
  addChange('/factors/:id/prefer', 'factor_preferred', ({ visit, id }) => preferFactor(visit, id));
  addChange('/devices/:id/forget', 'device_forgotten', ({ visit, id }) => forgetDevice(visit, id));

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
