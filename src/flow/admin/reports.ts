import type { Services } from '../core/context';
import { allAccounts, type Account } from '../records/account';
import { adminView } from './inspect';
import { readOverview, type Overview } from './overview';
import type { ListedUser } from './public-types';
import { refreshTokens, type RefreshReport } from './refresh';

/** What the command `report` and the help desk's overview ask of the whole store. */
export interface Reports {
  report(): AsyncIterable<Account & { userId: string }>;
  refresh(onProgress?: (done: number) => void): Promise<RefreshReport>;
  overview(): Promise<Overview | undefined>;
}

export const createReports = (services: Services): Reports => ({
  report: () => allAccounts(services),
  refresh: (onProgress) => refreshTokens(services, onProgress),
  overview: () => readOverview(services),
});

export async function* listUsers(services: Services): AsyncIterable<ListedUser> {
  for await (const account of allAccounts(services)) {
    yield { userId: account.userId, factors: account.factors.map((factor) => adminView(factor, account)) };
  }
}
