import { isDate } from '../../support/check-options';
import { DAY } from '../../support/time';
import { directoryUsersCanEnroll, isInDirectory, mayBeInvited } from '../access/first-factor';
import { AdminError } from '../core/admin-error';
import type { UserContext } from '../core/context';
import { emit } from '../core/events';
import { readProfile } from '../core/profiles';
import { isBlocked } from '../directory/state';
import { syncDirectory } from '../directory/sync';
import { makeInvitation } from '../invitation/state';
import { sendInvitation } from '../notices/send';
import { changeAccount, readAccount, type Account } from '../records/account';

/* Makes one invitation. invite-all.ts makes many, for the command `invite`. */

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

export function readExpiry(expiresAt = new Date(Date.now() + DEFAULT_LIFE)): Date {
  if (isDate(expiresAt) && expiresAt.getTime() > Date.now()) return expiresAt;
  throw new AdminError('malformed_request', 'expiresAt must be a Date in the future.');
}

export function whyNotInvited(account: Account): 'disabled' | 'enrolled' | undefined {
  if (isBlocked(account)) return 'disabled';
  return mayBeInvited(account) ? undefined : 'enrolled';
}

/** Stores a new invitation, unless `findObstacle` gives one in the same atomic step. Only then may the code go out. */
export async function issue<Obstacle extends string>(
  context: UserContext,
  { expiresAt, deliverBy }: { expiresAt: Date; deliverBy?: number },
  findObstacle: (account: Account) => Obstacle | undefined,
): Promise<Obstacle | { id: string; code: string }> {
  const { code, stored } = makeInvitation(expiresAt);
  const obstacle = await changeAccount(context, (account) => {
    const found = findObstacle(account);
    if (!found) account.invitation = { ...stored, generation: account.generation, deliverBy };
    return found;
  });
  if (obstacle) return obstacle;
  emit(context, 'invitation_issued', { expiresAt });
  return { id: stored.id, code };
}

export async function invite(context: UserContext, options: InviteOptions): Promise<Invitation> {
  const expiresAt = readExpiry(options.expiresAt);
  const { send = false } = options as { send?: unknown };
  if (typeof send !== 'boolean') throw new AdminError('malformed_request', 'send must be true or false.');
  if (send && !context.settings.notify)
    throw new AdminError('no_method', 'An invitation can be sent only with the option notify.');
  const profile = send ? await readProfile(context) : undefined;

  await syncDirectory(context);
  const issued = await issue(context, { expiresAt }, whyNotInvited);
  if (issued === 'disabled')
    throw new AdminError(
      'forbidden',
      "VIP's directory keeps this user out, so an invitation would not work.",
    );
  if (issued === 'enrolled') {
    throw new AdminError(
      'forbidden',
      'This user has a factor, so they need no invitation. Give a temporary code, or reset them first.',
    );
  }
  if (!directoryUsersCanEnroll(context) && isInDirectory(context, await readAccount(context))) {
    context.events.warnOnce(
      "A user of VIP's directory was invited, but this app has no factor that they could add. Turn on passkeys or totp, or send such users to the portal.",
    );
  }
  const { code } = issued;
  if (!send) return { code, expiresAt };
  return {
    code,
    expiresAt,
    sent: profile !== undefined && (await sendInvitation(context, profile, { code, expiresAt })),
  };
}
