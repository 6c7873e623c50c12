import type { TokenInformation } from '../../client';
import { DAY } from '../../support/time';
import type { Services, UserContext } from '../core/context';
import { isAboutCredential, isVipError } from '../core/vip-errors';
import { kindOf } from '../kinds';
import { allAccounts, changeAccount, type StoredFactor } from '../records/account';
import { expiringRecord, RecordGroup } from '../records/expiring-records';
import { inParallel } from './in-parallel';
import { forgetOverview } from './overview';
import { CALLS_AT_ONCE, MAX_FAILURES_IN_A_ROW } from './refresh-directory';

export interface RefreshReport {
  /** How many VIP tokens were refreshed. */
  refreshed: number;
  /** How many were skipped, because an interrupted run had refreshed them already. */
  skipped: number;
  failed: number;
  /** The message of the last failure, if any. */
  failure?: string;
}

/** Stays in the store until a run has covered every VIP token, so that an interrupted run can be resumed. */
interface Run {
  startedAt: number;
  expiresAt: number;
}

async function* allTokens(services: Services): AsyncIterable<{ userId: string; token: StoredFactor }> {
  for await (const { userId, factors } of allAccounts(services)) {
    // VIP's directory has just described the managed ones.
    const own = factors.filter(({ managed }) => !(managed && services.settings.directory));
    for (const token of own) if (kindOf(token).hasCredentialId) yield { userId, token };
  }
}

const askVip = ({ client }: Services, { credential }: StoredFactor): Promise<TokenFacts> =>
  client.getTokenInformation({ credential }).catch((error: unknown) => {
    if (isAboutCredential(error)) return { state: 'unknown' };
    throw error;
  });

/** Asks VIP for the state and expiry of each VIP token, and stores them. */
export async function refreshTokens(
  services: Services,
  onProgress?: (done: number) => void,
): Promise<RefreshReport> {
  const record = new RecordGroup(services.storage, 'reports', { run: expiringRecord<Run>('refresh') });
  const now = Date.now();
  const { startedAt } = await record.change(
    (draft) => (draft.run ??= { startedAt: now, expiresAt: now + DAY }),
  );
  const report: RefreshReport = { refreshed: 0, skipped: 0, failed: 0 };
  let failuresInARow = 0;

  async function refresh(userId: string, token: StoredFactor): Promise<'refreshed' | 'skipped' | 'failed'> {
    if (startedAt < now && (token.seenAtVip?.at ?? 0) >= startedAt) return 'skipped';
    try {
      await storeTokenFacts({ ...services, userId }, token.id, await askVip(services, token));
      failuresInARow = 0;
      return 'refreshed';
    } catch (error) {
      if (!isVipError(error) || ++failuresInARow >= MAX_FAILURES_IN_A_ROW) throw error;
      report.failure = error.message;
      return 'failed';
    }
  }

  await inParallel(
    allTokens(services),
    async ({ userId, token }) => {
      const result = await refresh(userId, token);
      report[result] += 1;
      onProgress?.(report.refreshed + report.skipped + report.failed);
    },
    CALLS_AT_ONCE,
  );
  if (report.failed === 0) await record.change((draft) => (draft.run = undefined));
  await forgetOverview(services);
  return report;
}

export type TokenFacts = Pick<TokenInformation, 'state' | 'expiresAt'>;

/** Stores a VIP token's state and expiry in the account, so that reports need not call VIP. */
export function storeTokenFacts(
  context: UserContext,
  factorId: string,
  { state, expiresAt }: TokenFacts,
): Promise<void> {
  return changeAccount(context, ({ factors }) => {
    const factor = factors.find(({ id }) => id === factorId);
    if (!factor) return;
    factor.seenAtVip = { ...factor.seenAtVip, state, at: Date.now() };
    if (expiresAt) factor.expiresAt = expiresAt.getTime();
  });
}
