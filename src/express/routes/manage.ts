import { forgetDevice } from '../../flow/devices';
import { endOtherSessions } from '../../flow/end-others';
import { enrollableTypes } from '../../flow/enroll/enrollment';
import { overview, preferFactor, removeFactor, renameFactor } from '../../flow/factors';
import { refuseUnlessFresh } from '../../flow/freshness';
import { requireFactor } from '../../flow/input/text';
import type { Outcome } from '../../flow/refusal';
import type { SignedInVisit } from '../../flow/services';
import type { Notice } from '../pages';
import { show } from '../reply';
import { signedIn, type Call, type Routes } from '../routing';
import type { Exchange } from '../site';
import { succeed } from '../succeed';

export const factorsPage = ({ site }: Exchange): string => `${site.base}/factors`;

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
  addChange('/sessions/end-others', 'other_sessions_ended', ({ visit }) => endOtherSessions(visit));
}
