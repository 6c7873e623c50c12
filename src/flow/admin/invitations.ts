import { isDate } from '../../support/check-options';
import { DAY, SECOND } from '../../support/time';
import { AdminError } from '../core/admin-error';
import type { UserContext } from '../core/context';
import { emit } from '../core/events';
import { bestEffort } from '../core/outages';
import { readProfile } from '../core/profiles';
import type { UserProfile } from '../core/settings';
import { liveInvitation, makeInvitation } from '../invitation/state';
import { isEnrolled } from '../kinds';
import { sendInvitation } from '../notices/send';
import { changeAccount, readAccount, type Account } from '../records/account';
import type { Agent } from './audit';
import { inParallel } from './in-parallel';

/* Makes invitations: one for `admin.invite`, or many for the command `invite`. */

export interface InviteOptions {
  /** Default: in three days. */
  expiresAt?: Date;
  /** Hands the invitation to the option `notify` too. */
  send?: boolean;
}

export interface Invitation {
  /** Such as `7K2M-Q9XD-4TNB-W3HF`. */
  code: string;
  expiresAt: Date;
  /** Set with `send`. It is `false` if `notify` failed, or did not finish in time. The code works all the same. */
  sent?: boolean;
}

const DEFAULT_LIFE = 3 * DAY;

/** A command has nobody waiting for a reply, so it gives a slow mail server more time. */
const COMMAND_SEND_DEADLINE = 30 * SECOND;

/** Few enough for the app's database and its mail server. */
const INVITED_AT_ONCE = 4;

function readExpiry(expiresAt = new Date(Date.now() + DEFAULT_LIFE)): Date {
  if (isDate(expiresAt) && expiresAt.getTime() > Date.now()) return expiresAt;
  throw new AdminError('malformed_request', 'expiresAt must be a Date in the future.');
}

type Obstacle = 'enrolled' | 'invited_before';

/** An invitation that nobody was given is no obstacle, so a second run mends what a crash or a failed send left. */
function obstacleIn(account: Account, { replace }: { replace: boolean }): Obstacle | undefined {
  if (isEnrolled(account)) return 'enrolled';
  const live = liveInvitation(account);
  return live && !live.isUndelivered && !replace ? 'invited_before' : undefined;
}

interface Issuing {
  expiresAt: Date;
  replace: boolean;
  /** Hands the code over, and says whether that worked. Unset if the caller gets the code. */
  deliver?: (code: string) => Promise<boolean>;
}

/** The code is stored before it is handed over, so that nobody ever holds one that does not work. */
async function issue(
  context: UserContext,
  { expiresAt, replace, deliver }: Issuing,
): Promise<Obstacle | { code: string; isDelivered: boolean }> {
  const { code, stored } = makeInvitation(expiresAt);
  const obstacle = await changeAccount(context, (account) => {
    const found = obstacleIn(account, { replace });
    const { generation } = account;
    if (!found) account.invitation = { ...stored, generation, ...(deliver && { isUndelivered: true }) };
    return found;
  });
  if (obstacle) return obstacle;
  emit(context, 'invitation_issued', { expiresAt });
  if (!deliver || !(await deliver(code))) return { code, isDelivered: !deliver };

  const noteDelivered = ({ invitation }: Account): void => {
    if (invitation?.id === stored.id) delete invitation.isUndelivered;
  };
  await bestEffort(context, changeAccount(context, noteDelivered));
  return { code, isDelivered: true };
}

export async function invite(context: UserContext, options: InviteOptions): Promise<Invitation> {
  const expiresAt = readExpiry(options.expiresAt);
  const { send = false } = options as { send?: unknown };
  if (typeof send !== 'boolean') throw new AdminError('malformed_request', 'send must be true or false.');
  if (send && !context.settings.notify)
    throw new AdminError('no_method', 'An invitation can be sent only with the option notify.');
  const profile = send ? await readProfile(context) : undefined;

  const deliver = profile && ((code: string) => sendInvitation(context, profile, { code, expiresAt }));
  const issued = await issue(context, { expiresAt, replace: true, deliver });
  if (typeof issued === 'string')
    throw new AdminError(
      'forbidden',
      'This user has a factor, so they need no invitation. Give a temporary code, or reset them first.',
    );
  return { code: issued.code, expiresAt, ...(send && { sent: deliver !== undefined && issued.isDelivered }) };
}

/** `not_sent`: the invitation is stored, but `notify` failed. `unknown`: `users.profile` knows no such user. */
export type InviteOutcome = 'invited' | 'not_sent' | 'unknown' | Obstacle;

export interface Invitee extends Pick<Invitation, 'code' | 'expiresAt'> {
  userId: string;
  profile: UserProfile | undefined;
}

export interface InviteAllOptions {
  expiresAt?: Date;
  /** Invites those who have a live invitation too, which voids that one. */
  replace: boolean;
  dryRun: boolean;
  /** Takes each code, in place of `notify`. */
  write?: (invitee: Invitee) => Promise<void>;
  onOutcome: (userId: string, outcome: InviteOutcome) => void;
}

/** What the command `invite` needs. */
export interface Invitations {
  /** Each id must come only once. */
  inviteAll(userIds: Iterable<string>, options: InviteAllOptions): Promise<void>;
  /** Whether the option `notify` is set. */
  canSend: boolean;
  /** Whether the option `firstFactor` can ask anybody for an invitation. */
  areAskedFor: boolean;
}

async function inviteOne(
  context: UserContext,
  options: InviteAllOptions & { expiresAt: Date },
): Promise<InviteOutcome> {
  const { expiresAt, replace, dryRun, write } = options;
  const obstacle = obstacleIn(await readAccount(context), options);
  if (obstacle) return obstacle;
  const profile = await readProfile(context);
  if (context.settings.users && !profile) return 'unknown';
  if (dryRun) return 'invited';

  async function deliver(code: string): Promise<boolean> {
    if (write) return write({ userId: context.userId, profile, code, expiresAt }).then(() => true);
    return (
      profile !== undefined && sendInvitation(context, profile, { code, expiresAt }, COMMAND_SEND_DEADLINE)
    );
  }
  const issued = await issue(context, { expiresAt, replace, deliver });
  await context.activity?.written(context.userId);
  if (typeof issued === 'string') return issued;
  return issued.isDelivered ? 'invited' : 'not_sent';
}

export const createInvitations = (desk: Agent): Invitations => ({
  async inviteAll(userIds, options) {
    const expiresAt = readExpiry(options.expiresAt);
    await inParallel(
      userIds,
      async (userId) =>
        options.onOutcome(userId, await inviteOne({ ...desk, userId }, { ...options, expiresAt })),
      INVITED_AT_ONCE,
    );
    if (options.dryRun) emit(desk, 'nothing_changed', { action: 'inviteAll' });
  },
  canSend: desk.settings.notify !== undefined,
  areAskedFor: desk.settings.hasInvitations,
});
