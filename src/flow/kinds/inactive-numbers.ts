import type { PhoneDestination } from '../../client';
import type { UserContext } from '../core/context';
import { isVipError } from '../core/vip-errors';
import type { EnrollmentProof, Proved } from './kind';

/*
 * If Register will not take an inactive number again, nothing makes VIP issue a code that ActivateToken would accept:
 * SendOTP and temporary codes are refused in that state. So the number gets a transaction's code, which shows who
 * holds it and changes nothing at VIP. No other enrollment sends ActivateToken without a code.
 */

/** Activates the number, once VIP has accepted the code of the transaction that went to it. */
export async function proveInactiveNumber(
  { client }: UserContext,
  credential: PhoneDestination,
  transactionId: string,
  { code, cost }: EnrollmentProof,
): Promise<Proved> {
  await cost.track(client.verifyTxnOtp({ transactionId, code }));
  await client.activateToken({ credential }).catch((error: unknown) => {
    if (!isVipError(error, 'credential_enabled')) throw error;
  });
  return { ok: true };
}
