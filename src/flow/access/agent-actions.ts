import { effectOf, type AdminAction } from '../core/admin-actions';
import { AdminError } from '../core/admin-error';
import type { UserContext } from '../core/context';
import { readProfile } from '../core/profiles';
import { userKey } from '../records/account';
import { ACTIVITY_KEY } from '../records/activity';
import { rateLimitRecord } from '../records/rate-limit-state';

/* On whom an agent may act. In each `context` here, `userId` is the user and `actor` is the agent. */

/** What we store of a user whom the app has deleted can still be read, stopped and removed. */
export const worksOnDeletedUser = (action: AdminAction): boolean =>
  ['read', 'protect', 'remove'].includes(effectOf(action));

/** A record that cannot be opened counts too, so that the help desk can still remove it. */
export async function hasRecords({ storage, userId }: UserContext): Promise<boolean> {
  const key = userKey(userId);
  if ((await storage.raw.get(key)) !== null) return true;
  return (await storage.raw.read(key, [rateLimitRecord.key, ACTIVITY_KEY])).some((text) => text !== null);
}

/** With the option `users`, throws if the action would change something for an id that is nobody's. */
export async function requireUser(context: UserContext, action: AdminAction): Promise<void> {
  if (!context.settings.users || effectOf(action) === 'read') return;
  // The app is not asked in this case, so a stolen factor can be stopped while the app's database is down.
  if (effectOf(action) === 'protect' && (await hasRecords(context))) return;
  if (await readProfile(context)) return;
  if (!worksOnDeletedUser(action) || !(await hasRecords(context)))
    throw new AdminError('unknown_user', 'No user has this id: users.profile gave nothing for it.');
}

/** Whether the action could let somebody in. Under `callerCheck: 'required'`, those need a checked caller. */
export const needsCheckedCaller = (action: AdminAction): boolean =>
  ['remove', 'admit'].includes(effectOf(action));
