import { emit } from '../events';
import { afterRemoval, deactivateAtVip, dropFactors, voidOpenAttempts } from '../holdings';
import { changeAccount, factorView, userKey, type Account } from '../records/account';
import { clearAllMisses, openLedger } from '../records/ledger';
import { releaseAtDestination } from '../send-limits';
import type { Scope } from '../services';
import { isClosedToStrangers, reopenToken } from '../token-limits';
import { ifPossible } from '../trouble';
import type { Erasure, Removal } from './types';

/* What the help desk can do to a whole account. */

async function forgetMisses(scope: Scope): Promise<void> {
  const { limits } = scope.settings;
  const sheet = await openLedger(scope);
  await sheet.change(({ ledger }) => {
    clearAllMisses(ledger);
    const closed = Object.keys(ledger.tokenMisses).filter((id) => isClosedToStrangers(ledger, id, limits));
    for (const id of closed) reopenToken(ledger, id, limits);
  });
}

export async function clearLockout(scope: Scope): Promise<void> {
  await forgetMisses(scope);
  emit(scope, 'lockout_cleared', {});
}

/** Voids all that rests on an earlier check, in one atomic step with `edit`. */
async function revokeWith<Result>(scope: Scope, edit: (account: Account) => Result): Promise<Result> {
  const [generation, result] = await changeAccount(scope, (account) => {
    const edited = edit(account);
    account.generation += 1;
    account.devices = [];
    // The new generation ends every session, and voids every known browser.
    delete account.endedSessions;
    delete account.knownBrowsers;
    return [account.generation, edited] as const;
  });
  scope.revocations.learn(scope.userId, { generation }, Date.now());
  emit(scope, 'sessions_revoked', {});
  return result;
}

export async function revokeSessions(scope: Scope): Promise<void> {
  await revokeWith(scope, () => undefined);
  await ifPossible(scope, voidOpenAttempts(scope));
}

async function removeEverything(scope: Scope): Promise<Removal[]> {
  const removed = await revokeWith(scope, (account) => {
    const { factors } = account;
    dropFactors(account, factors);
    return factors;
  });
  await afterRemoval(scope, removed);
  return Promise.all(
    removed.map(async (factor) => ({
      factor: factorView(factor),
      ...(await deactivateAtVip(scope, factor)),
    })),
  );
}

export async function reset(scope: Scope): Promise<{ removed: Removal[] }> {
  const removed = await removeEverything(scope);
  await forgetMisses(scope);
  emit(scope, 'user_reset', {});
  return { removed };
}

export async function erase(scope: Scope): Promise<Erasure> {
  const removed = await removeEverything(scope);
  const { ledger } = (await openLedger(scope)).records();
  for (const send of ledger.sends) await releaseAtDestination(scope, send);
  await scope.storage.clear(userKey(scope.userId));
  emit(scope, 'user_erased', {});
  return {
    vipStillHolds: removed.map(({ factor: { type, hint }, vip }) => ({
      type,
      hint,
      deactivated: vip === 'followed',
    })),
  };
}
