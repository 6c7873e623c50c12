import { refuseMethod, type Allowance } from '../access/allowed-methods';
import { endAccessOfOthers } from '../access/end-other-sessions';
import type { RequestContext } from '../core/context';
import { emit } from '../core/events';
import type { Outcome } from '../core/refusal';
import { isVipError } from '../core/vip-errors';
import { credentialKey, destinationOf, factorEventFields } from '../kinds';
import type { Method } from '../kinds/kind';
import { sendWithinLimits, type Delivery } from '../limits/send';
import { changeAccount, type CredentialRef } from '../records/account';
import type { UserRecords, WithRateLimits } from '../records/rate-limit-state';

type Known = 'channel' | 'destination' | 'credentialKey' | 'isTypedBack' | 'mayHaveRung' | 'factorId';

/** Sends a code or places a call, within the limits. `to` has no `id` while it is being enrolled. */
export async function sendToFactor<Records extends WithRateLimits, Result>(
  context: RequestContext,
  open: UserRecords<Records> & Partial<Allowance>,
  {
    to,
    method,
    ...delivery
  }: Omit<Delivery<Records, Result>, Known> & { to: CredentialRef & { id?: string }; method: Method },
): Promise<Outcome<{ result: Result }>> {
  const barred = refuseMethod(open, method.name);
  if (barred) return barred;
  return sendWithinLimits(context, open, {
    ...delivery,
    channel: method.name as Delivery<Records, Result>['channel'],
    destination: destinationOf(to),
    // A transaction's code is apart from the credential's own.
    credentialKey: delivery.purpose === 'confirmation' ? undefined : credentialKey(to),
    factorId: to.id,
    isTypedBack: method.check !== undefined,
    mayHaveRung: method.mayHaveRung,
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
    if (factors.length > 0) endAccessOfOthers(account, { factors, context });
    return factors;
  });
  for (const factor of suspended)
    emit(context, 'factor_suspended', { ...factorEventFields(factor), by: 'carrier' });
}
