import type { Services } from '../core/context';
import { allAccounts, type Account } from '../records/account';
import { readOverview, type Overview } from './overview';
import { refreshTokens, type RefreshReport } from './refresh';
import { refreshDirectory, type DirectoryRefreshReport } from './refresh-directory';

/** What the command `report` and the help desk's overview ask of the whole store. */
export interface Reports {
  report(): AsyncIterable<Account & { userId: string }>;
  /** With the option `directory`, it first mirrors every user in the store, and the `moreUsers`. */
  refresh(
    onProgress?: (done: number, unit: 'user' | 'token') => void,
    moreUsers?: AsyncIterable<string>,
  ): Promise<RefreshReport & { directory?: DirectoryRefreshReport }>;
  /** Whether the option `directory` is set. */
  hasDirectory: boolean;
  overview(options?: { recount?: boolean }): Promise<Overview | undefined>;
}

export const createReports = (services: Services): Reports => ({
  report: () => allAccounts(services),
  async refresh(onProgress, moreUsers) {
    const directory =
      services.settings.directory &&
      (await refreshDirectory(services, moreUsers, (done) => onProgress?.(done, 'user')));
    return {
      ...(await refreshTokens(services, (done) => onProgress?.(done, 'token'))),
      ...(directory && { directory }),
    };
  },
  hasDirectory: services.settings.directory !== undefined,
  overview: (options) => readOverview(services, options),
});
