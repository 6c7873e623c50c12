import { DAY } from '../../support/time';
import type { Scope } from '../services';
import { ledgerSlot, within, type Budget, type Send, type WithLedger } from './ledger';
import { Sheet, type Slot } from './sheet';

export interface LoggedSend {
  id: string;
  at: number;
  budget: Budget;
  userKey: string;
  credentialKey?: string;
}

/** What went to one number or address in the last day, whoever asked. */
interface DestinationLog {
  sends: LoggedSend[];
}

const logSlot: Slot<DestinationLog> = {
  key: 'sends',
  revive(stored) {
    const log = stored as DestinationLog | undefined;
    return { ...log, sends: log?.sends.filter(within(DAY)) ?? [] };
  },
  expiresAt: ({ sends }) => Math.max(0, ...sends.map(({ at }) => at + DAY)),
};

export const openLog = ({ storage }: Scope, destination: string): Promise<Sheet<{ log: DestinationLog }>> =>
  new Sheet(storage, destination, { log: logSlot }).load();

/** What became of a send is noted in its user's ledger alone, to save a login a round trip. */
export async function lookUpSend({ storage }: Scope, logged: LoggedSend): Promise<Send | undefined> {
  const sheet = await new Sheet<WithLedger>(storage, logged.userKey, { ledger: ledgerSlot }).load();
  return sheet.records().ledger.sends.find(({ id }) => id === logged.id);
}
