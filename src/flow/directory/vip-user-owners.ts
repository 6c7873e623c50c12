import { digest } from '../../support/secrets';
import type { UserContext } from '../core/context';
import { readProfile } from '../core/profiles';
import { decode, encode } from '../core/storage';
import { isSameVipUser } from './state';

/*
 * Which of the app's users have each VIP user. Two profiles with one `vipUserId`, such as "jsmith" and "JSmith", would
 * let one person's token open both accounts. So they count against `limits.usersPerCredential`.
 */

interface Owners {
  userIds: string[];
}

const keyOf = (vipUserId: string): string => `vip-owners:${digest(vipUserId.toLowerCase())}`;

const decodeOwners = (text: string | null): Owners =>
  text === null ? { userIds: [] } : (decode('enrollments', text) as Owners);

/** Resolves to `false` if the VIP user has as many owners as it may. It writes nothing for an owner that it knows. */
export function claimVipUser(context: UserContext, vipUserId: string): Promise<boolean> {
  return context.storage.update(keyOf(vipUserId), async (text) => {
    const owners = decodeOwners(text);
    if (owners.userIds.includes(context.userId)) return [text, true];
    // The app may have deleted an earlier owner, or corrected their profile.
    const profiles = await Promise.all(owners.userIds.map((userId) => readProfile({ ...context, userId })));
    const others = owners.userIds.filter((_id, at) => isSameVipUser(profiles[at]?.vipUserId, vipUserId));
    if (others.length >= context.settings.limits.usersPerCredential) return [text, false];
    return [encode({ ...owners, userIds: [...others, context.userId] }), true];
  });
}

export function releaseVipUser(context: UserContext, vipUserId: string): Promise<void> {
  return context.storage.update(keyOf(vipUserId), (text) => {
    const owners = decodeOwners(text);
    const userIds = owners.userIds.filter((userId) => userId !== context.userId);
    return Promise.resolve([userIds.length > 0 ? encode({ ...owners, userIds }) : null, undefined]);
  });
}
