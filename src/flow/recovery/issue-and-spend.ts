import { setTimeout as sleep } from 'node:timers/promises';
import { randomId } from '../../support/secrets';
import { SECOND } from '../../support/time';
import { changeFactorsIfAllowed, refuseFactorChange } from '../access/changes';
import { refuseIfEnded } from '../access/liveness';
import type { SignedInContext, UserContext } from '../core/context';
import { emit } from '../core/events';
import { bestEffort, reportOutage, retryUntilStored } from '../core/outages';
import { refuse, type Outcome } from '../core/refusal';
import { isEnrolled } from '../kinds';
import { changeAccount, type Account } from '../records/account';
import {
  addUnsavedCodes,
  findSetId,
  hashOfCode,
  makeRecoveryCodes,
  markSetSaved,
  markSetShown,
  noteCodeWasKept,
  refundCode,
  setIdOf,
  spendCode,
  unsavedSetWith,
} from './code-sets';

/* The writes that make, save and spend recovery codes. */

/** Retries a failed write once. That write may have been made, so `edit` must be idempotent. */
async function changeWithRetry<Result>(
  context: UserContext,
  edit: (draft: Account) => Result,
): Promise<Result> {
  try {
    return await changeAccount(context, edit);
  } catch (error) {
    reportOutage(context, error);
    return changeAccount(context, edit);
  }
}

/** Retries in the background, for a change that must be made although the reply has gone out. */
async function changeOnceStoreIsBack(context: UserContext, edit: (draft: Account) => unknown): Promise<void> {
  await sleep(SECOND, undefined, { ref: false });
  await retryUntilStored(() => changeAccount(context, edit));
}

/** The old codes go on working until the new ones are saved. */
export async function offerRecoveryCodes(
  context: SignedInContext,
): Promise<Outcome<{ recoveryCodes: string[] }>> {
  const recoveryCodes = makeRecoveryCodes();
  const outcome = await changeFactorsIfAllowed(context, (account) => {
    if (!isEnrolled(account)) return refuse('no_factor_yet');
    addUnsavedCodes(account, recoveryCodes);
    return { ok: true, recoveryCodes };
  });
  if (outcome.ok) emit(context, 'recovery_codes_made', {});
  return outcome;
}

/** Comes after the page with the codes has been sent, so that nobody is offered codes that they never saw. */
export async function noteCodesShown(context: UserContext, [code = '']: readonly string[]): Promise<void> {
  await bestEffort(
    context,
    changeAccount(context, (account) => markSetShown(account, hashOfCode(code))),
  );
}

/** For the page that shows the codes. Only that page knows `setId`, so the user needs no recent check. */
export function confirmCodesSaved(context: SignedInContext, setId: string): Promise<Outcome> {
  return changeWithRetry(
    context,
    (account): Outcome =>
      refuseIfEnded(context, account) ??
      (markSetSaved(account, setId) ? { ok: true } : refuse('recovery_codes_replaced')),
  );
}

/**
 * For a user who confirms later, perhaps in another session. That ends the older codes, and nothing shows that this
 * session has seen the new ones. So it takes the same check as making new codes.
 */
export async function confirmCodesSavedLater(
  context: SignedInContext,
  publicId: string,
): Promise<Outcome<{ setId: string }>> {
  const policy = await context.policy('change');
  return changeWithRetry(context, (account): Outcome<{ setId: string }> => {
    const refusal = refuseFactorChange(context, account, policy);
    if (refusal) return refusal;
    const setId = findSetId(account, publicId);
    if (setId === undefined) return refuse('recovery_codes_replaced');
    markSetSaved(account, setId);
    return { ok: true, setId };
  });
}

/** The last write before codes go out as JSON. They must go out even if it fails, since the old ones may be gone. */
export async function handOverCodes(context: UserContext, codes: readonly string[]): Promise<void> {
  const save = (account: Account): boolean => markSetSaved(account, setIdOf(codes));
  try {
    await changeWithRetry(context, save);
  } catch (error) {
    reportOutage(context, error);
    void changeOnceStoreIsBack(context, save);
  }
}

export interface SpentCode {
  /** Gives the code back, if no login came of it. A store that is down gets the change later. */
  refund(): Promise<void>;
}

/** The last write of a login by recovery code. Of two requests with one code, one gets `undefined`. */
export async function spendRecoveryCode(context: UserContext, hash: string): Promise<SpentCode | undefined> {
  const spenderId = randomId(9);
  let setId: string | undefined;
  const refund = (account: Account): void => refundCode(account, hash, spenderId, setId);
  try {
    const recoveryCodesLeft = await changeWithRetry(context, (account) => {
      setId ??= unsavedSetWith(account, hash);
      noteCodeWasKept(account, hash);
      return spendCode(account, hash, spenderId) ? account.recoveryHashes.length : undefined;
    });
    if (recoveryCodesLeft === undefined) return undefined;
    emit(context, 'recovery_code_used', { recoveryCodesLeft });
    return {
      refund: () => changeAccount(context, refund).catch(() => void changeOnceStoreIsBack(context, refund)),
    };
  } catch (error) {
    void changeOnceStoreIsBack(context, refund);
    throw error;
  }
}
