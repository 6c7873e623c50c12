import { SECOND } from '../../support/time';
import { directoryUsersCanEnroll, isInDirectory } from '../access/first-factor';
import type { UserContext } from '../core/context';
import { emit } from '../core/events';
import { bestEffort } from '../core/outages';
import { readProfile, UsersError } from '../core/profiles';
import type { UserProfile } from '../core/settings';
import { isVipError } from '../core/vip-errors';
import { previewDirectory, syncNow } from '../directory/sync';
import { liveInvitation, takesInvitations } from '../invitation/state';
import { sendInvitation } from '../notices/send';
import { changeAccount, readAccount, type Account } from '../records/account';
import type { Agent } from './audit';
import { inParallel } from './in-parallel';
import { issue, readExpiry, whyNotInvited } from './invitations';

/* Invites many users, for the command `invite`. It can be run again, also after a crash or beside another run. */

/** A command has nobody waiting for a reply, so it gives a slow mail server more time. */
const SEND_DEADLINE = 30 * SECOND;

/** Few enough for the app's database and its mail server. */
const INVITED_AT_ONCE = 4;

/** `under_way`: another run is handing this user a code at this moment, or has just died doing so. */
type Obstacle = 'enrolled' | 'disabled' | 'invited_before' | 'under_way';

/**
 * - `no_address`: invited through `notify`, but the profile has no `email`.
 * - `unreachable`: the profile has no `email`, and `notify` failed, so it has no other channel.
 * - `not_sent`: `notify` failed. `not_sent_again`: it had failed for this user in an earlier run too.
 * - `unknown`: `users.profile` knows no such user. `no_profile`: it failed.
 * - `no_directory`: VIP's directory gave no answer about the user. `disabled`: it keeps the user out.
 * - `enrolls_at_vip`: the user is in that directory, and this app has no factor that they could add.
 */
export type InviteOutcome =
  | 'invited'
  | 'no_address'
  | 'unreachable'
  | 'not_sent'
  | 'not_sent_again'
  | 'unknown'
  | 'no_profile'
  | 'no_directory'
  | 'enrolls_at_vip'
  | Obstacle;

export interface Invitee {
  userId: string;
  profile: UserProfile | undefined;
  code: string;
  expiresAt: Date;
}

export interface InviteAllOptions {
  expiresAt?: Date;
  /** Invites those who have a live invitation too, which voids that one. */
  replace: boolean;
  dryRun: boolean;
  /** Takes each code, in place of `notify`. */
  write?: (invitee: Invitee) => Promise<void>;
  /** It may throw, to stop the run. */
  onOutcome: (userId: string, outcome: InviteOutcome) => void;
}

export interface Invitations {
  /** Each id must come only once. */
  inviteAll(userIds: Iterable<string>, options: InviteAllOptions): Promise<void>;
  /** Whether the option `notify` is set. */
  canSend: boolean;
  /** Whether anybody can be asked for an invitation. */
  areAskedFor: boolean;
}

/** An invitation that nobody was given is no obstacle, so a second run mends what a crash or a failed send left. */
function obstacleIn(account: Account, replace: boolean): Obstacle | undefined {
  const whyNot = whyNotInvited(account);
  if (whyNot) return whyNot;
  const live = liveInvitation(account);
  if (live?.deliverBy !== undefined) return Date.now() < live.deliverBy ? 'under_way' : undefined;
  return live && !replace ? 'invited_before' : undefined;
}

/** Hands the code over, and stores whether that worked. */
async function deliver(
  context: UserContext,
  id: string,
  invitee: Invitee,
  write: InviteAllOptions['write'],
): Promise<boolean> {
  const { profile } = invitee;
  let isDelivered = false;
  try {
    if (write) await write(invitee);
    isDelivered =
      write !== undefined ||
      (profile !== undefined && (await sendInvitation(context, profile, invitee, SEND_DEADLINE)));
    return isDelivered;
  } finally {
    const noteResult = ({ invitation }: Account): void => {
      if (invitation?.id === id) invitation.deliverBy = isDelivered ? undefined : 0;
    };
    await bestEffort(context, changeAccount(context, noteResult));
    await context.activity?.written(context.userId);
  }
}

/** A user of VIP's directory may have enrolled there since we last asked. A dry run stores nothing of the answer. */
async function readUpToDate(
  context: UserContext,
  dryRun: boolean,
): Promise<Account | 'no_profile' | 'no_directory'> {
  try {
    if (dryRun) return await previewDirectory(context);
    return (await syncNow(context))?.failure ? 'no_directory' : await readAccount(context);
  } catch (error) {
    if (error instanceof UsersError) return 'no_profile';
    if (isVipError(error)) return 'no_directory';
    throw error;
  }
}

async function inviteOne(
  context: UserContext,
  { expiresAt, replace, dryRun, write }: InviteAllOptions & { expiresAt: Date },
): Promise<InviteOutcome> {
  const before = await readUpToDate(context, dryRun);
  if (typeof before === 'string') return before;
  const obstacle = obstacleIn(before, replace);
  if (obstacle) return obstacle;
  if (isInDirectory(context, before) && !directoryUsersCanEnroll(context)) return 'enrolls_at_vip';
  const profile = await readProfile(context).catch((error: unknown) => {
    if (error instanceof UsersError) return 'failed' as const;
    throw error;
  });
  if (profile === 'failed') return 'no_profile';
  if (context.settings.users && !profile) return 'unknown';
  const success = write || profile?.email ? 'invited' : 'no_address';
  if (dryRun) return success;

  const deliverBy = Date.now() + SEND_DEADLINE;
  const issued = await issue(context, { expiresAt, deliverBy }, (account) => obstacleIn(account, replace));
  if (typeof issued === 'string') return issued;
  const invitee = { userId: context.userId, profile, code: issued.code, expiresAt };
  if (await deliver(context, issued.id, invitee, write)) return success;
  if (success === 'no_address') return 'unreachable';
  return liveInvitation(before)?.deliverBy === undefined ? 'not_sent' : 'not_sent_again';
}

export const createInvitations = (desk: Agent): Invitations => ({
  async inviteAll(userIds, options) {
    const forEach = { ...options, expiresAt: readExpiry(options.expiresAt) };
    await inParallel(
      userIds,
      async (userId) => options.onOutcome(userId, await inviteOne({ ...desk, userId }, forEach)),
      INVITED_AT_ONCE,
    );
    if (options.dryRun) emit(desk, 'nothing_changed', { action: 'inviteAll' });
  },
  canSend: desk.settings.notify !== undefined,
  areAskedFor: takesInvitations(desk.settings),
});
