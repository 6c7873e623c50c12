import { DAY } from '../../support/time';
import type { EventName } from '../core/events';
import type { ActivityEvent } from '../core/public-types';
import type { Storage } from '../core/storage';
import { userKey } from './account';
import { RecordGroup } from './expiring-records';

export type StoredEvent = Omit<ActivityEvent, 'at'> & { at: number };

interface Activity {
  /** Oldest first. */
  events: StoredEvent[];
}

const MAX_EVENTS = 100;

/** A full list drops failures, logins and approvals first, until only this many of each are left. */
const FEW = 10;

/** Anybody who has the password, or a stolen session, can cause these. */
const MISSES = [
  'code_rejected',
  'locked_out',
  'push_denied',
  'confirmation_denied',
] as const satisfies EventName[];

const LOGINS = ['login', 'step_up', 'api_login'] as const satisfies EventName[];

const APPROVALS = ['confirmation_approved'] as const satisfies EventName[];

const CHANGES = [
  'factor_added',
  'factor_removed',
  'factor_renamed',
  'factor_preferred',
  'factor_resynced',
  'factor_suspended',
  'factor_resumed',
  'factor_unlocked',
  'recovery_codes_made',
  'device_remembered',
  'device_forgotten',
  'temporary_code_issued',
  'temporary_code_cleared',
  'lockout_cleared',
  'sessions_revoked',
  'other_sessions_ended',
  'user_reset',
] as const satisfies EventName[];

/** The events that are kept. Each has the message `activity.NAME`. */
export const ACTIVITY_EVENTS = [...MISSES, ...LOGINS, ...APPROVALS, ...CHANGES];

/** Adds an event to a list, within its bound. A failure never evicts a change of the account. */
export function addEvent(events: StoredEvent[], added: StoredEvent): void {
  events.splice(events.findLastIndex(({ at }) => at <= added.at) + 1, 0, added);
  if (events.length <= MAX_EVENTS) return;
  const among = (types: readonly string[]): StoredEvent[] =>
    events.filter(({ type }) => types.includes(type));
  const misses = among(MISSES);
  const plentiful = [misses, among(LOGINS), among(APPROVALS)].find(({ length }) => length > FEW);
  const [oldest = added] = plentiful ?? (misses.includes(added) ? misses : events);
  events.splice(events.indexOf(oldest), 1);
}

/** It lies in the user's own group, all of which an erasure deletes. */
export function activityRecord(
  storage: Storage,
  userId: string,
  days: number,
): RecordGroup<{ activity: Activity }> {
  return new RecordGroup<{ activity: Activity }>(storage, userKey(userId), {
    activity: {
      key: 'activity',
      revive(stored) {
        const { events = [], ...rest } = (stored ?? {}) as Partial<Activity>;
        return { ...rest, events: events.filter(({ at }) => at + days * DAY > Date.now()) };
      },
      expiresAt: ({ events }) => (events.at(-1)?.at ?? 0) + days * DAY,
    },
  });
}
