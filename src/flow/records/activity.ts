import { DAY } from '../../support/time';
import type { ActivityEvent, ActivityType } from '../core/public-types';
import type { Storage } from '../core/storage';
import { userKey } from './account';
import { RecordGroup, type RecordType } from './expiring-records';

export type StoredEvent = Omit<ActivityEvent, 'at'> & { at: number };

interface Activity {
  /** Oldest first. */
  events: StoredEvent[];
}

const MAX_EVENTS = 100;

/** A full list drops failures, logins and approvals first, until only this many of each are left. */
const FEW = 10;

/** Anybody who has the password or a stolen session, or who calls the help desk, can cause a `failure`. */
const CLASSES: Record<ActivityType, 'failure' | 'login' | 'approval' | 'change'> = {
  code_rejected: 'failure',
  locked_out: 'failure',
  push_denied: 'failure',
  confirmation_denied: 'failure',
  caller_check_sent: 'failure',
  caller_check_failed: 'failure',
  login: 'login',
  step_up: 'login',
  api_login: 'login',
  confirmation_approved: 'approval',
  factor_added: 'change',
  factor_removed: 'change',
  factor_renamed: 'change',
  factor_preferred: 'change',
  factor_resynced: 'change',
  factor_suspended: 'change',
  factor_resumed: 'change',
  factor_unlocked: 'change',
  token_enabled: 'change',
  recovery_codes_made: 'change',
  device_remembered: 'change',
  device_forgotten: 'change',
  temporary_code_issued: 'change',
  temporary_code_cleared: 'change',
  invitation_issued: 'change',
  invitation_accepted: 'login',
  lockout_cleared: 'change',
  sessions_revoked: 'change',
  other_sessions_ended: 'change',
  user_reset: 'change',
  caller_check_passed: 'change',
  caller_check_skipped: 'change',
};

/** The events that are kept. Each has the message `activity.NAME`. */
export const ACTIVITY_EVENTS = Object.keys(CLASSES) as ActivityType[];

export const ACTIVITY_KEY = 'activity';

/** Adds an event to a list, within its bound. A failure never evicts a change of the account. */
export function addEvent(events: StoredEvent[], added: StoredEvent): void {
  events.splice(events.findLastIndex(({ at }) => at <= added.at) + 1, 0, added);
  if (events.length <= MAX_EVENTS) return;
  const among = (name: string): StoredEvent[] => events.filter(({ type }) => CLASSES[type] === name);
  const misses = among('failure');
  const plentiful = [misses, among('login'), among('approval')].find(({ length }) => length > FEW);
  const [oldest = added] = plentiful ?? (misses.includes(added) ? misses : events);
  events.splice(events.indexOf(oldest), 1);
}

export const activityType = (days: number): RecordType<Activity> => ({
  key: ACTIVITY_KEY,
  revive(stored) {
    const { events = [], ...rest } = (stored ?? {}) as Partial<Activity>;
    return { ...rest, events: events.filter(({ at }) => at + days * DAY > Date.now()) };
  },
  expiresAt: ({ events }) => (events.at(-1)?.at ?? 0) + days * DAY,
});

/** It lies in the user's own group, all of which an erasure deletes. */
export function activityRecord(
  storage: Storage,
  userId: string,
  days: number,
): RecordGroup<{ activity: Activity }> {
  return new RecordGroup(storage, userKey(userId), { activity: activityType(days) });
}
