import { DAY } from '../../support/time';
import type { UserContext } from '../core/context';
import { RecordGroup, type RecordType } from './expiring-records';
import {
  isYoungerThan,
  rateLimitRecord,
  type Send,
  type SendBudget,
  type WithRateLimits,
} from './rate-limit-state';

export interface LoggedSend {
  id: string;
  at: number;
  budget: SendBudget;
  userKey: string;
  credentialKey?: string;
}

/** What went to one number or address in the last day, whoever asked. */
export interface DestinationLog {
  sends: LoggedSend[];
}

export const logRecord: RecordType<DestinationLog> = {
  key: 'sends',
  revive(stored) {
    const log = stored as DestinationLog | undefined;
    return { ...log, sends: log?.sends.filter(isYoungerThan(DAY)) ?? [] };
  },
  expiresAt: ({ sends }) => Math.max(0, ...sends.map(({ at }) => at + DAY)),
};

export const openLog = (
  { storage }: UserContext,
  destination: string,
): Promise<RecordGroup<{ log: DestinationLog }>> =>
  new RecordGroup(storage, destination, { log: logRecord }).load();

/** A send's state is stored only in its user's rate-limit state, to save each login a round trip. */
export async function lookUpSend({ storage }: UserContext, logged: LoggedSend): Promise<Send | undefined> {
  const group = await new RecordGroup<WithRateLimits>(storage, logged.userKey, {
    rateLimits: rateLimitRecord,
  }).load();
  return group.current().rateLimits.sends.find(({ id }) => id === logged.id);
}
