import { DeadlineError, withDeadline } from '../../support/time';
import type { UserContext } from '../core/context';
import { emit } from '../core/events';
import type { UserMessage, UserProfile } from '../core/settings';
import { composeInvitation } from './compose';

/** How long `notify` may take before that counts as an outage. It is not stopped, and may still succeed. */
export const NOTIFY_DEADLINE = 2500;

/** The app's error may quote the message or the address. Only a code such as `ECONNREFUSED` is passed on. */
function describeFailure(error: unknown, deadline: number): string {
  if (error instanceof DeadlineError) return `did not finish within ${deadline / 1000} seconds`;
  const { code } = Object(error) as { code?: unknown };
  return typeof code === 'string' && /^[A-Z_]{1,30}$/.test(code) ? `threw ${code}` : 'threw';
}

/** Calls the option `notify`, and gives whether it succeeded. A failure is an `outage` event, and is not tried again. */
export async function handToApp(
  context: UserContext,
  { email }: UserProfile,
  written: Omit<UserMessage, 'userId' | 'to'>,
  deadline = NOTIFY_DEADLINE,
): Promise<boolean> {
  const { userId, settings } = context;
  try {
    await withDeadline(
      deadline,
      async () => await settings.notify?.({ userId, to: email ?? undefined, ...written }),
    );
    return true;
  } catch (error) {
    const message = `notify ${describeFailure(error, deadline)}, so the message "${written.type}" may not have reached its user.`;
    emit(context, 'outage', {
      part: 'notify',
      code: error instanceof DeadlineError ? 'timeout' : 'failed',
      message,
    });
    return false;
  }
}

export const sendInvitation = (
  context: UserContext,
  profile: UserProfile,
  invitation: { code: string; expiresAt: Date },
  deadline?: number,
): Promise<boolean> =>
  handToApp(
    context,
    profile,
    { type: 'invitation', ...composeInvitation(context, profile, invitation) },
    deadline,
  );
