import { DAY } from '../../support/time';
import type { DirectoryState } from '../core/public-types';
import { canSignIn, isEnrolled, kindOf } from '../kinds';
import type { Account } from '../records/account';

export const EXPIRY_DAYS = 90;

/** Counts over all users. Its size does not grow with the number of users. */
export interface Tally {
  enrolled: number;
  /** By type, how many users have such a factor. */
  usersByType: Partial<Record<string, number>>;
  /** The users with one factor to sign in with and no recovery codes: how many, and the first few. */
  noFallback: { count: number; userIds: string[] };
  /** The VIP tokens that expire within `EXPIRY_DAYS`: how many, and the soonest few. */
  expiring: {
    count: number;
    tokens: { userId: string; factorId: string; hint: string; expiresAt: number }[];
  };
  expired: number;
  suspended: number;
  /** How many VIP tokens have never been looked up at VIP. */
  unknownExpiry: number;
  /** The users of VIP's directory, by their state there. Unset if there are none. */
  directoryUsers?: Partial<Record<DirectoryState | 'not_asked', number>>;
}

export const emptyTally = (): Tally => ({
  enrolled: 0,
  usersByType: {},
  noFallback: { count: 0, userIds: [] },
  expiring: { count: 0, tokens: [] },
  expired: 0,
  suspended: 0,
  unknownExpiry: 0,
});

/** How many users and VIP tokens a tally lists. */
export const LISTED = 25;

export const hasNoFallback = ({ recoveryHashes, factors }: Account): boolean =>
  recoveryHashes.length === 0 && factors.filter(canSignIn).length === 1;

export const expiresSoon = (expiresAt: number): boolean =>
  Date.now() < expiresAt && expiresAt <= Date.now() + EXPIRY_DAYS * DAY;

export function addToTally(tally: Tally, account: Account & { userId: string }): void {
  const { userId, factors } = account;
  const { usersByType, noFallback, expiring } = tally;
  if (isEnrolled(account)) tally.enrolled += 1;
  if (account.directory) {
    const [state, counts] = [account.directory.state ?? 'not_asked', (tally.directoryUsers ??= {})] as const;
    counts[state] = (counts[state] ?? 0) + 1;
  }
  for (const type of new Set(factors.map((factor) => factor.type)))
    usersByType[type] = (usersByType[type] ?? 0) + 1;
  if (hasNoFallback(account) && ++noFallback.count <= LISTED) noFallback.userIds.push(userId);

  const now = Date.now();
  for (const factor of factors) {
    const { expiresAt } = factor;
    if (factor.suspended) tally.suspended += 1;
    if (expiresAt === undefined) {
      if (kindOf(factor).hasCredentialId && !factor.seenAtVip && !factor.managed) tally.unknownExpiry += 1;
    } else if (expiresAt <= now) {
      tally.expired += 1;
    } else if (expiresSoon(expiresAt)) {
      expiring.count += 1;
      const place = expiring.tokens.findLastIndex((token) => token.expiresAt <= expiresAt) + 1;
      expiring.tokens.splice(place, 0, {
        userId,
        factorId: factor.id,
        hint: kindOf(factor).hint(factor),
        expiresAt,
      });
      expiring.tokens.splice(LISTED);
    }
  }
}
