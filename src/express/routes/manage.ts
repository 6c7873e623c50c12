import { wasCheckedWithin } from '../../flow/access/proof';
import { refuseFactorChange } from '../../flow/access/changes';
import { endOtherSessions } from '../../flow/access/end-other-sessions';
import { isInDirectory } from '../../flow/access/first-factor';
import {
  overview,
  preferFactor,
  removalRefusals,
  removeFactor,
  renameFactor,
} from '../../flow/account/manage-factors';
import { ownActivity } from '../../flow/account/recent-activity';
import { forgetDevice } from '../../flow/account/remembered-devices';
import type { Services, SignedInContext } from '../../flow/core/context';
import { requireFactor } from '../../flow/core/read-input';
import type { Outcome, RefusalReason } from '../../flow/core/refusal';
import { syncDirectory } from '../../flow/directory/sync';
import { enrollableTypes } from '../../flow/enroll/enrollment';
import { awaitsInvitation, expectsInvitation } from '../../flow/invitation/rule';
import { countsAsEnrolled } from '../../flow/kinds';
import { deviceIdOf } from '../../flow/records/devices';
import { wantsJson, type HttpContext } from '../http/context';
import { redirectWith, show } from '../http/reply';
import { CHANGES_FACTORS, signedIn, type Handler, type Routes } from '../http/routing';
import type { Notice } from '../pages/locals';
import { answerSuccess } from './answer-success';
import { answerRefresh, directoryLocals, lockNotice, lockWarning } from './directory';
import { isRecovering, suggestionFor } from './suggest-factor';

export const factorsPage = ({ instance }: HttpContext<unknown>): string => `${instance.base}/factors`;

/** Long enough for a browser to follow a login's redirect. */
const LANDING_SECONDS = 5;

const showFactors: Handler<SignedInContext> = async (http) => {
  if (await answerRefresh(http, factorsPage(http))) return undefined;
  // The user may be back from the company's portal. A login by a recovery code lands here, and has just asked.
  const isLanding = isRecovering(http.context) && wasCheckedWithin(http.context.proof, LANDING_SECONDS);
  if (!isLanding) await syncDirectory(http.context);
  const read = await overview(http.context);
  if (!read.ok) return read;
  const types = await enrollableTypes(http.context, read.account);
  const refusals = [...(await removalRefusals(http.context, read.account))];
  const idsRefusedAs = (reason: RefusalReason): string[] =>
    refusals.filter(([, refusal]) => refusal.reason === reason).map(([id]) => id);
  const needsInvitation = await awaitsInvitation(http.context, read.account);
  const inDirectory = directoryLocals(http, read.account, factorsPage(http));
  const locals = {
    ...read.overview,
    ...inDirectory,
    neededFactorIds: idsRefusedAs('last_factor'),
    helpDeskOnlyIds: idsRefusedAs('removal_needs_help_desk'),
    currentDeviceId: deviceIdOf(read.account, http.context.browser.deviceToken),
    canAdd: types.length > 0 && (!needsInvitation || expectsInvitation(http.context, read.account)),
    ...(http.context.activity && { activityUrl: `${http.instance.base}/activity` }),
    ...(await suggestionFor(http, read.account)),
  };
  const offer = needsInvitation ? { types: [], needsInvitation } : { types };
  await show(http, 'factors', locals, {
    json: {
      ...read.overview,
      ...offer,
      portalUrl: inDirectory.directory?.portalUrl,
      warning: lockWarning(http, read.account),
    },
    obstacles: [lockNotice(http.context, read.account)],
  });
  return undefined;
};

const showActivity: Handler<SignedInContext> = async (http) => {
  const read = await ownActivity(http.context);
  if (!read.ok) return read;
  await show(http, 'activity', { events: read.events });
  return undefined;
};

const askBeforeRemoving = signedIn(async (http) => {
  const read = await overview(http.context);
  if (!read.ok) return read;
  const named = requireFactor(http.id, read.overview.factors);
  if (!named.ok) return named;
  const refusal = (await removalRefusals(http.context, read.account)).get(http.id);
  if (refusal?.reason === 'managed_factor' && wantsJson(http)) return refusal;
  if (refusal && !wantsJson(http)) {
    await redirectWith(http, factorsPage(http), { refusal });
    return undefined;
  }
  const stale = refuseFactorChange(http.context, read.account, await http.context.policy('change'));
  if (stale) return stale;
  const { factor } = named;
  const isLast =
    read.account.factors.filter(countsAsEnrolled).every(({ id }) => id === factor.id) &&
    countsAsEnrolled(factor);
  const needsInvitationNext =
    isLast &&
    (isInDirectory(http.context, read.account) || (await http.context.firstFactor()) === 'invitation');
  await show(http, 'factor-remove', { factor, needsInvitationNext }, { json: { factor } });
  return undefined;
}, CHANGES_FACTORS);

/** The routes by which signed-in users look after their factors. */
export function addManageRoutes(routes: Routes, { activity }: Services): void {
  const addChange = (
    path: string,
    notice: Notice,
    change: (http: HttpContext<SignedInContext>) => Promise<Outcome>,
    asked?: typeof CHANGES_FACTORS,
  ): void => {
    const handler = signedIn(async (http) => {
      const changed = await change(http);
      return changed.ok ? answerSuccess(http, { next: factorsPage(http), notice }) : changed;
    }, asked);
    routes.post(path, { back: factorsPage }, handler);
  };

  routes.read('/factors', showFactors);
  if (activity) routes.read('/activity', showActivity);
  routes.get('/factors/:id/remove', askBeforeRemoving);
  addChange(
    '/factors/:id/remove',
    'factor_removed',
    ({ context, id }) => removeFactor(context, id),
    CHANGES_FACTORS,
  );
  addChange(
    '/factors/:id/rename',
    'factor_renamed',
    ({ context, id, fields }) => renameFactor(context, id, fields),
    CHANGES_FACTORS,
  );
  addChange(
    '/factors/:id/prefer',
    'factor_preferred',
    ({ context, id }) => preferFactor(context, id),
    CHANGES_FACTORS,
  );
  addChange('/devices/:id/forget', 'device_forgotten', ({ context, id }) => forgetDevice(context, id));
  addChange('/sessions/end-others', 'other_sessions_ended', ({ context }) => endOtherSessions(context));
}
