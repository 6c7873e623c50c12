import { setTimeout as sleep } from 'node:timers/promises';
import { randomId } from '../support/secrets';
import { SECOND } from '../support/time';
import { emit } from './events';
import { changeWhenFresh, refuseIfRevoked } from './freshness';
import { changeAccount, hasLoginFactor, type Account } from './records/account';
import {
  addUnsavedCodes,
  makeRecoveryCodes,
  markSetSaved,
  refundCode,
  setIdOf,
  spendCode,
  unsavedSetWith,
} from './records/recovery-codes';
import { refuse, type Outcome } from './refusal';
import type { Scope, SignedInVisit } from './services';
import { reportOutage } from './trouble';

/* The writes that make, save and spend recovery codes. */

const LATE_TRIES = 20;

/** A write that failed may have been made, and a second try finds out. So `edit` must be safe to repeat. */
async function changeWithRetry<Result>(scope: Scope, edit: (draft: Account) => Result): Promise<Result> {
  try {
    return await changeAccount(scope, edit);
  } catch (error) {
    reportOutage(scope, error);
    return changeAccount(scope, edit);
  }
}

/** For a change that is still owed when the reply goes out. */
async function changeOnceStoreIsBack(scope: Scope, edit: (draft: Account) => unknown): Promise<void> {
  for (let tries = 0; tries < LATE_TRIES; tries++) {
    await sleep(SECOND, undefined, { ref: false });
    try {
      await changeAccount(scope, edit);
      return;
    } catch {
      // The outage has been reported.
    }
  }
}

/** The old codes go on working until the new ones are saved. */
export async function offerRecoveryCodes(
  visit: SignedInVisit,
): Promise<Outcome<{ recoveryCodes: string[] }>> {
  const recoveryCodes = makeRecoveryCodes();
  const outcome = await changeWhenFresh(visit, (account) => {
    if (!hasLoginFactor(account)) return refuse('no_factor_yet');
    addUnsavedCodes(account, recoveryCodes);
    return { ok: true, recoveryCodes };
  });
  if (outcome.ok) emit(visit, 'recovery_codes_made', {});
  return outcome;
}

/** For a user who says on the page that the codes are saved. */
export function confirmCodesSaved(visit: SignedInVisit, setId: string): Promise<Outcome> {
  return changeWithRetry(
    visit,
    (account): Outcome =>
      refuseIfRevoked(visit, account) ??
      (markSetSaved(account, setId) ? { ok: true } : refuse('recovery_codes_replaced')),
  );
}

/** The last write before codes go out as JSON. They must go out even if it fails, since the old ones may be gone. */
export async function handOverCodes(scope: Scope, codes: readonly string[]): Promise<void> {
  const save = (account: Account): boolean => markSetSaved(account, setIdOf(codes));
  try {
    await changeWithRetry(scope, save);
  } catch (error) {
    reportOutage(scope, error);
    void changeOnceStoreIsBack(scope, save);
  }
}

/** The last write of a login by recovery code. Of two requests with one code, only one gets `true`. */
export async function spendRecoveryCode(scope: Scope, hash: string): Promise<boolean> {
  const spenderId = randomId(9);
  let setId: string | undefined;
  try {
    const recoveryCodesLeft = await changeWithRetry(scope, (account) => {
      setId ??= unsavedSetWith(account, hash);
      return spendCode(account, hash, spenderId) ? account.recoveryHashes.length : undefined;
    });
    if (recoveryCodesLeft === undefined) return false;
    emit(scope, 'recovery_code_used', { recoveryCodesLeft });
    return true;
  } catch (error) {
    void changeOnceStoreIsBack(scope, (account) => refundCode(account, hash, spenderId, setId));
    throw error;
  }
}
