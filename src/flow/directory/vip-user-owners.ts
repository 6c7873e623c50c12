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

export const VIP_OWNERS_PREFIX = 'vip-owners:';

export const vipOwnersKey = (vipUserId: string): string =>
  VIP_OWNERS_PREFIX + digest(vipUserId.toLowerCase());

export const decodeVipOwners = (text: string | null): Owners =>
  text === null ? { userIds: [] } : (decode('enrollments', text) as Owners);

/** Resolves to `false` if the VIP user has as many owners as it may. It writes nothing for an owner that it knows. */
export function claimVipUser(context: UserContext, vipUserId: string): Promise<boolean> {
  return context.storage.update(vipOwnersKey(vipUserId), async (text) => {
    const owners = decodeVipOwners(text);
    if (owners.userIds.includes(context.userId)) return [text, true];
    // The app may have deleted an earlier owner, or corrected their profile.
    const profiles = await Promise.all(owners.userIds.map((userId) => readProfile({ ...context, userId })));
    const others = owners.userIds.filter((_id, at) => isSameVipUser(profiles[at]?.vipUserId, vipUserId));
    if (others.length >= context.settings.limits.usersPerCredential) return [text, false];
    return [encode({ ...owners, userIds: [...others, context.userId] }), true];
  });
}

export function releaseVipUser(context: UserContext, vipUserId: string): Promise<void> {
  return context.storage.update(vipOwnersKey(vipUserId), (text) => {
    const owners = decodeVipOwners(text);
    const userIds = owners.userIds.filter((userId) => userId !== context.userId);
    return Promise.resolve([userIds.length > 0 ? encode({ ...owners, userIds }) : null, undefined]);
  });
}
