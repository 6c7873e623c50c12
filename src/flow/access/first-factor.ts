import type { Services } from '../core/context';
import { worksUnlessUserIsLocked } from '../directory/state';
import { liveInvitation } from '../invitation/state';
import { canSignIn, isEnrolled, kindOf } from '../kinds';
import type { Account } from '../records/account';

/* Who may enroll a factor without passing a check first? */

/** Whether the user is one of VIP's directory, as far as their account shows. */
export const isInDirectory = ({ settings }: Services, { directory }: Account): boolean =>
  settings.directory !== undefined && directory !== undefined;

/** Whether a directory user could do anything with an invitation. They may add only what VIP has no part in. */
export const directoryUsersCanEnroll = ({ settings }: Services): boolean =>
  settings.enrollableTypes.some((type) => !kindOf({ type }).atVip);

export const hasWorkingFactor = ({ factors }: Account): boolean =>
  factors.some((factor) => canSignIn(factor) && worksUnlessUserIsLocked(factor));

/** An invitation is for a user who has no factor, or a directory user with none that we can use. */
export const mayBeInvited = (account: Account): boolean =>
  !isEnrolled(account) || (account.directory !== undefined && !hasWorkingFactor(account));

/** Whether the next factor counts as the user's first: it passes their login, and comes with recovery codes. */
export const needsFirstFactor = (account: Account): boolean =>
  !isEnrolled(account) || (mayBeInvited(account) && liveInvitation(account) !== undefined);
