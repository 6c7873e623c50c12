import type { RequestContext } from '../core/context';
import { emit } from '../core/events';
import type { Outcome } from '../core/refusal';
import { isVipError } from '../core/vip-errors';
import { destinationOf, factorEventFields } from '../kinds';
import { sendWithinLimits, type Delivery } from '../limits/send';
import { changeAccount, type CredentialRef } from '../records/account';
import type { UserRecords, WithUsage } from '../records/usage';
import { shutOutOthers } from './add-remove-factors';

/** Sends a code or places a call, within the limits. */
export function sendToFactor<Records extends WithUsage, Result>(
  context: RequestContext,
  open: UserRecords<Records>,
  delivery: Delivery<Records, Result>,
): Promise<Outcome<{ result: Result }>> {
  const { to } = delivery;
  return sendWithinLimits(context, open, {
    ...delivery,
    deliver: () =>
      delivery.deliver().catch(async (error: unknown) => {
        if (isVipError(error, 'number_deactivated') && to.id) await suspendGivenUpNumber(context, to);
        throw error;
      }),
  });
}

/** The carrier may have given the number to a stranger, so every factor on it is suspended. */
async function suspendGivenUpNumber(context: RequestContext, reported: CredentialRef): Promise<void> {
  const suspended = await changeAccount(context, (account) => {
    const factors = account.factors.filter(
      (factor) => !factor.suspended && destinationOf(factor) === destinationOf(reported),
    );
    for (const factor of factors) factor.suspended = { at: Date.now(), by: 'carrier' };
    if (factors.length > 0) shutOutOthers(account, { factors, context });
    return factors;
  });
  for (const factor of suspended)
    emit(context, 'factor_suspended', { ...factorEventFields(factor), by: 'carrier' });
}
