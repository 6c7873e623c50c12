import { refuseMethod, type Allowance } from '../access/allowed-methods';
import { endAccessOfOthers } from '../access/end-other-sessions';
import type { RequestContext } from '../core/context';
import { emit } from '../core/events';
import { sends, type MethodName } from '../core/methods';
import type { Outcome } from '../core/refusal';
import { isVipError } from '../core/vip-errors';
import { credentialKey, destinationOf, factorEventFields } from '../kinds';
import { sendWithinLimits, type Delivery } from '../limits/send';
import { changeAccount, type CredentialRef } from '../records/account';
import type { UserRecords, WithRateLimits } from '../records/rate-limit-state';

/** The parts of a `Delivery` that the caller gives. The rest follows from `to`, which has no `id` while it is being enrolled. */
type Sending<Records, Result> = Omit<
  Delivery<Records, Result>,
  'channel' | 'destination' | 'credentialKey' | 'factorId'
> & {
  to: CredentialRef & { id?: string };
  method: MethodName;
};

/** Sends a code or places a call, within the limits on sending. */
export async function sendToFactor<Records extends WithRateLimits, Result>(
  context: RequestContext,
  open: UserRecords<Records> & Partial<Allowance>,
  { to, method, ...delivery }: Sending<Records, Result>,
): Promise<Outcome<{ result: Result }>> {
  if (!sends(method)) throw new TypeError(`The method ${method} sends nothing.`);
  const barred = refuseMethod(open, method);
  if (barred) return barred;
  return sendWithinLimits(context, open, {
    ...delivery,
    channel: method,
    destination: destinationOf(to),
    // A transaction's code does not replace the credential's live login code.
    credentialKey: delivery.purpose === 'confirmation' ? undefined : credentialKey(to),
    factorId: to.id,
    deliver: () =>
      delivery.deliver().catch(async (error: unknown) => {
        if (isVipError(error, 'number_deactivated') && to.id) await suspendGivenUpNumber(context, to);
        throw error;
      }),
  });
}

/** The carrier may have given the number to somebody else, so every factor on it is suspended. */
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
