import type { Services } from '../core/context';
import { allAccounts, type Account } from '../records/account';
import { readOverview, type Overview } from './overview';
import { refreshTokens, type RefreshReport } from './refresh';

/** What the command `report` and the help desk's overview ask of the whole store. */
export interface Reports {
  report(): AsyncIterable<Account & { userId: string }>;
  refresh(onProgress?: (done: number) => void): Promise<RefreshReport>;
  overview(options?: { recount?: boolean }): Promise<Overview | undefined>;
}

export const createReports = (services: Services): Reports => ({
  report: () => allAccounts(services),
  refresh: (onProgress) => refreshTokens(services, onProgress),
  overview: (options) => readOverview(services, options),
});
