import { worksOnDeletedUser } from '../../flow/access/agent-actions';
import { directoryUsersCanEnroll, isInDirectory } from '../../flow/access/first-factor';
import { whyNotInvited } from '../../flow/admin/invitations';
import type { InspectedFactor } from '../../flow/admin/public-types';
import { UsersError } from '../../flow/core/profiles';
import type { ActivityEvent } from '../../flow/core/public-types';
import { readAccount } from '../../flow/records/account';
import { renderPage } from '../http/reply';
import type { HelpDeskAction, HelpDeskLink } from '../pages/help-desk-locals';
import { ACTIONS, actionsFor } from './actions';
import { callerCheckLocals } from './caller-check';
import { aboutUser, allows, readingAdminFor, type UserRequest } from './desk';
import { worksInDirectory } from './directory';
import { causeKey, takeResult } from './results';
import { profilesOf } from './search';
import { userWarnings } from './warnings';

const MAX_NAMED_AGENTS = 10;

/** Whether an invitation would be of use: the user must be asked for one, and have something to enroll with it. */
async function offersInvitation({ user }: UserRequest): Promise<boolean> {
  const account = await readAccount(user);
  if (whyNotInvited(account)) return false;
  return isInDirectory(user, account) ? directoryUsersCanEnroll(user) : user.settings.hasInvitations;
}

async function allowedActions(http: UserRequest): Promise<HelpDeskAction[]> {
  const allowed: HelpDeskAction[] = [];
  for (const action of actionsFor(http.user.settings)) {
    const { method } = ACTIONS[action];
    if (action === 'invite' && !(await offersInvitation(http))) continue;
    const isPossible = !http.isDeleted || worksOnDeletedUser(method);
    if (isPossible && (await allows(http, method, http.about.userId))) allowed.push(action);
  }
  return allowed;
}

/** The names of the agents who acted last. The page can do without them, so a failure leaves their ids. */
async function agentNames(
  http: UserRequest,
  events: ActivityEvent[],
): Promise<(actor: string) => string | undefined> {
  const actors = [...new Set(events.flatMap(({ actor }) => actor ?? []))].slice(0, MAX_NAMED_AGENTS);
  const profiles = await profilesOf(http, actors).catch((error: unknown) => {
    if (error instanceof UsersError) return undefined;
    throw error;
  });
  return (actor) => profiles?.get(actor)?.name;
}

export const showUser = aboutUser('inspect', async (http) => {
  const { about, link, context } = http;
  const { userId } = about;
  const admin = readingAdminFor(http);
  const inspection = await admin.inspect(userId);
  // This may find that a push was answered, which the activity should then show.
  const callerCheck = await callerCheckLocals(http, inspection.factors);
  const showsActivity = context.activity !== undefined && (await allows(http, 'activity', userId));
  const activity = showsActivity ? (await admin.activity(userId)).events : undefined;

  const allowed = await allowedActions(http);
  const works = (action: HelpDeskAction, factor?: InspectedFactor): boolean | undefined =>
    worksInDirectory(context.settings, inspection, action, factor);
  const [onFactors, onUser] = [
    allowed.filter((action) => ACTIONS[action].appliesTo),
    allowed.filter((action) => !ACTIONS[action].appliesTo),
  ];
  const linksTo = (actions: HelpDeskAction[], query?: Record<string, string>): HelpDeskLink[] =>
    actions.map((action) => ({ action, url: link(action, query) }));
  const factors = inspection.factors.map((factor) => ({
    ...factor,
    causeKey: factor.vip.error && causeKey(factor.vip.error),
    links: linksTo(
      onFactors.filter((action) => works(action, factor) ?? ACTIONS[action].appliesTo?.(factor)),
      { factor: factor.id },
    ),
  }));
  const locals = {
    ...inspection,
    ...about,
    factors,
    links: linksTo(onUser.filter((action) => works(action) ?? true)),
    warnings: userWarnings(http, inspection),
    callerCheck,
    ...(activity && { activity }),
    agentNameOf: await agentNames(http, activity ?? []),
    result: takeResult(http).result,
  };
  await renderPage(http, 'help-desk-user', locals, {});
});
