import { refuseUninvited, type InvitationRule } from '../access/changes';
import { directoryUsersCanEnroll, isInDirectory, needsFirstFactor } from '../access/first-factor';
import type { RequestContext } from '../core/context';
import { isEnrolled } from '../kinds';
import type { Account } from '../records/account';
import { invitationGivenBy } from '../records/given-invitations';
import { readRateLimits, type RateLimitState } from '../records/rate-limit-state';
import { liveInvitation } from './state';

/* Who needs an invitation, and whether this login or session has given it. */

export function acceptedIdIn(context: RequestContext, rateLimits: RateLimitState): string | undefined {
  const given = invitationGivenBy(context, rateLimits);
  return given && Date.now() < given.until ? given.invitationId : undefined;
}

export async function needsInvitation(context: RequestContext, account: Account): Promise<boolean> {
  if (!needsFirstFactor(account)) return false;
  // The password alone never enrolls a user of VIP's directory, nor one who has had a factor there.
  if (isInDirectory(context, account) || isEnrolled(account)) return true;
  return (await context.firstFactor()) === 'invitation';
}

/** Whether this user's first factor needs an invitation, and which one this login or session has given. */
export async function invitationRule(context: RequestContext, account: Account): Promise<InvitationRule> {
  if (await needsInvitation(context, account))
    return { acceptedId: acceptedIdIn(context, await readRateLimits(context)) };
  // `firstFactor` is not called for a user who has a factor. If they lose their last one during this request, we take
  // it that they need an invitation.
  const mayNeedOne = context.settings.hasInvitations || account.directory !== undefined;
  return isEnrolled(account) && mayNeedOne ? { acceptedId: undefined } : undefined;
}

/** Whether the user must give an invitation before they can enroll. */
export const awaitsInvitation = async (context: RequestContext, account: Account): Promise<boolean> =>
  needsFirstFactor(account) && refuseUninvited(account, await invitationRule(context, account)) !== undefined;

/** Whether the pages should ask for one. A user of VIP's directory usually enrolls there, so they must have been invited. */
export const expectsInvitation = (context: RequestContext, account: Account): boolean =>
  !isInDirectory(context, account) ||
  (liveInvitation(account) !== undefined && directoryUsersCanEnroll(context));
