import { SECOND, waitAtMost } from '../../support/time';
import { reportEndedTemporaryCodes, revokeAll, voidOpenAttempts } from '../access/end-other-sessions';
import { afterRemoval, dropFactors } from '../account/add-remove-factors';
import { deactivateAtVip } from '../account/mirror-to-vip';
import { withoutNotices, type UserContext } from '../core/context';
import { emit } from '../core/events';
import { bestEffort } from '../core/outages';
import { keepSuspensions } from '../directory/kept-suspensions';
import { forgetAnswer } from '../directory/state';
import { syncNow } from '../directory/sync';
import { releaseVipUser } from '../directory/vip-user-owners';
import { factorView, kindOf } from '../kinds';
import { releaseAtDestination } from '../limits/send-limits';
import { reopenClosedTokens } from '../limits/vip-token-lock';
import { changeAccount, endTemporaryCodes, readAccount, userKey, type Account } from '../records/account';
import { forgetCallersMisses } from '../records/caller-checks';
import { changeRateLimits, clearAllMisses, readRateLimits } from '../records/rate-limit-state';
import type { Erasure, Removal } from './public-types';
import { dropUnopenedRecords } from './unopened-records';

/* What the help desk can do to a whole account. */

async function forgetMisses(context: UserContext): Promise<void> {
  const { limits } = context.settings;
  await changeRateLimits(context, (rateLimits) => {
    clearAllMisses(rateLimits);
    reopenClosedTokens(rateLimits, limits);
  });
}

export async function clearLockout(context: UserContext): Promise<void> {
  await forgetMisses(context);
  emit(context, 'lockout_cleared', {});
}

/** Revokes the user's sessions, challenges and remembered devices, in one atomic step with `edit`. */
async function revokeWith<Result>(context: UserContext, edit: (account: Account) => Result): Promise<Result> {
  const result = await changeAccount(context, (account) => {
    const edited = edit(account);
    revokeAll(account);
    return edited;
  });
  emit(context, 'sessions_revoked', {});
  return result;
}

export async function revokeSessions(context: UserContext): Promise<void> {
  reportEndedTemporaryCodes(context, await revokeWith(context, endTemporaryCodes));
  await bestEffort(context, voidOpenAttempts(context));
}

async function removeEverything(context: UserContext, marks?: { erased: true }): Promise<Removal[]> {
  const staysInDirectory = context.settings.directory !== undefined && !marks?.erased;
  const { factors: removed, directory } = await revokeWith(context, (account) => {
    const { factors, directory } = account;
    if (staysInDirectory) {
      keepSuspensions(account, factors);
      forgetAnswer(account);
    } else {
      delete account.directory;
      delete account.keptSuspensions;
    }
    dropFactors(account, factors);
    if (marks?.erased) {
      delete account.removedPasskeys;
      delete account.hadUsedFactor;
    }
    return { factors, directory };
  });
  if (directory && !staysInDirectory) await bestEffort(context, releaseVipUser(context, directory.vipUserId));
  // The user gets one notice of a reset, and none of an erasure.
  await afterRemoval(withoutNotices(context), removed, marks);
  return Promise.all(
    removed.map(async (factor) => ({
      factor: factorView(factor),
      ...(await deactivateAtVip(context, factor)),
    })),
  );
}

const WAIT_FOR_DIRECTORY = 2 * SECOND;

/** What a reset does for a user of VIP's directory depends on whether VIP still has them. It must work without VIP too. */
async function learnIfGone(context: UserContext): Promise<void> {
  if (!context.settings.directory || !(await readAccount(context)).directory?.wasListed) return;
  await waitAtMost(WAIT_FOR_DIRECTORY, bestEffort(context, syncNow(context)));
}

export async function reset(context: UserContext): Promise<{ removed: Removal[] }> {
  await learnIfGone(context);
  const removed = await removeEverything(context);
  try {
    await forgetMisses(context);
    await bestEffort(context, voidOpenAttempts(context));
    await bestEffort(context, changeRateLimits(context, forgetCallersMisses));
  } finally {
    // The factors are gone by now, so the user must be told even if the other store fails.
    emit(removed.length > 0 ? context : withoutNotices(context), 'user_reset', {});
  }
  return { removed };
}

export async function erase(context: UserContext): Promise<Erasure> {
  const removed = await removeEverything(context, { erased: true });
  await dropUnopenedRecords(context);
  const rateLimits = await readRateLimits(context);
  for (const send of rateLimits.sends) await releaseAtDestination(context, send);
  // Flush the activity log first, or its entries for these removals would be written after the erasure.
  await context.activity?.written(context.userId);
  await context.storage.clear(userKey(context.userId));
  emit(context, 'user_erased', {});
  return {
    vipStillHolds: removed
      .filter(({ factor }) => kindOf(factor).atVip !== undefined)
      .map(({ factor: { type, hint }, vip }) => ({
        type,
        hint,
        deactivated: vip === 'followed',
      })),
  };
}
