import { IdSet } from '../../support/id-set';
import type { Services } from '../core/context';
import { UsersError } from '../core/profiles';
import { syncNow } from '../directory/sync';
import { allAccounts } from '../records/account';
import { inParallel } from './in-parallel';

/* For `report --refresh`: asks VIP's directory about every user, so that leavers are found before their next login. */

export interface DirectoryRefreshReport {
  /** How many users of the directory VIP has answered about. */
  refreshed: number;
  failed: number;
  /** The message of the last failure, if any. */
  failure?: string;
}

/** Kept low, since logins use the same VIP account meanwhile. */
export const CALLS_AT_ONCE = 4;

/** After this many failures in a row, VIP is taken to be down and the run stops. */
export const MAX_FAILURES_IN_A_ROW = 20;

/** VIP cannot list its users for us. So we go through those whom the store knows, and then the `more` that the app names. */
async function* everybody(
  services: Services,
  more: AsyncIterable<string> | undefined,
): AsyncIterable<string> {
  const seen = new IdSet();
  for await (const { userId } of allAccounts(services)) if (seen.add(userId)) yield userId;
  for await (const userId of more ?? []) if (seen.add(userId)) yield userId;
}

export async function refreshDirectory(
  services: Services,
  more: AsyncIterable<string> | undefined,
  onProgress?: (done: number) => void,
): Promise<DirectoryRefreshReport> {
  const report: DirectoryRefreshReport = { refreshed: 0, failed: 0 };
  let [done, failuresInARow] = [0, 0];

  async function refresh(userId: string): Promise<void> {
    const asked = await syncNow({ ...services, userId }).catch((error: unknown) => {
      if (error instanceof UsersError) return { failure: error };
      throw error;
    });
    // The command may end at any moment after this.
    await Promise.all([services.activity?.written(userId), services.notices?.sent(userId)]);
    onProgress?.(++done);
    if (!asked) return;
    const { failure } = asked;
    failuresInARow = failure ? failuresInARow + 1 : 0;
    if (failure && failuresInARow >= MAX_FAILURES_IN_A_ROW) throw failure;
    report[failure ? 'failed' : 'refreshed'] += 1;
    report.failure = failure?.message ?? report.failure;
  }

  await inParallel(everybody(services, more), refresh, CALLS_AT_ONCE);
  return report;
}
