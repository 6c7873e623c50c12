import { forgetDevice } from '../../flow/account/remembered-devices';
import { endOtherSessions } from '../../flow/account/end-other-sessions';
import { enrollableTypes } from '../../flow/enroll/enrollment';
import {
  neededFactorIds,
  overview,
  preferFactor,
  removeFactor,
  renameFactor,
} from '../../flow/account/manage-factors';
import { refuseUnlessFresh } from '../../flow/account/recent-check';
import { requireFactor } from '../../flow/core/read-input';
import { refuse, type Outcome } from '../../flow/core/refusal';
import { deviceIdOf } from '../../flow/records/devices';
import type { SignedInContext } from '../../flow/core/context';
import type { Notice } from '../pages/locals';
import { redirectWith, show } from '../http/reply';
import { signedIn, type Routes } from '../http/routing';
import { wantsJson, type HttpContext } from '../http/context';
import { answerSuccess } from './finish-login';
import { suggestionFor } from './suggest-factor';

export const factorsPage = ({ instance }: HttpContext<unknown>): string => `${instance.base}/factors`;

const showFactors = signedIn(async (http) => {
  const read = await overview(http.context);
  if (!read.ok) return read;
  const types = await enrollableTypes(http.context, read.account);
  const locals = {
    ...read.overview,
    neededFactorIds: await neededFactorIds(http.context, read.account),
    currentDeviceId: deviceIdOf(read.account, http.context.browser.deviceToken),
    canAdd: types.length > 0,
    ...(http.context.activity && { activityUrl: `${http.instance.base}/activity` }),
    ...(await suggestionFor(http, read.account)),
  };
  await show(http, 'factors', locals, { json: { ...read.overview, types } });
  return undefined;
});

const askBeforeRemoving = signedIn(async (http) => {
  const read = await overview(http.context);
  if (!read.ok) return read;
  const named = requireFactor(http.id, read.overview.factors);
  if (!named.ok) return named;
  if (!wantsJson(http.req) && (await neededFactorIds(http.context, read.account)).includes(http.id)) {
    await redirectWith(http, factorsPage(http), { refusal: refuse('last_factor') });
    return undefined;
  }
  const stale = refuseUnlessFresh(http.context, read.account, await http.context.loginPolicy());
  if (!stale) await show(http, 'factor-remove', { factor: named.factor });
  return stale;
});

/** The routes by which signed-in users look after their factors. */
export function addManageRoutes(routes: Routes): void {
  const addChange = (
    path: string,
    notice: Notice,
    change: (http: HttpContext<SignedInContext>) => Promise<Outcome>,
  ): void => {
    const handler = signedIn(async (http) => {
      const changed = await change(http);
      return changed.ok ? answerSuccess(http, { next: factorsPage(http), notice }) : changed;
    });
    routes.post(path, { back: factorsPage }, handler);
  };

  routes.get('/factors', showFactors);
  routes.get('/factors/:id/remove', askBeforeRemoving);
  addChange('/factors/:id/remove', 'factor_removed', ({ context, id }) => removeFactor(context, id));
  addChange('/factors/:id/rename', 'factor_renamed', ({ context, id, fields }) =>
    renameFactor(context, id, fields),
  );
  addChange('/factors/:id/prefer', 'factor_preferred', ({ context, id }) => preferFactor(context, id));
  addChange('/devices/:id/forget', 'device_forgotten', ({ context, id }) => forgetDevice(context, id));
  addChange('/sessions/end-others', 'other_sessions_ended', ({ context }) => endOtherSessions(context));
}
