import { refuseMethod, type Allowance } from '../access/allowed-methods';
import { endAccessOfOthers } from '../access/end-other-sessions';
import { withoutNotices, type BrowserContext } from '../core/context';
import { emit } from '../core/events';
import { sends, type MethodName } from '../core/methods';
import { bestEffort } from '../core/outages';
import type { Outcome, Refusal } from '../core/refusal';
import { isVipError } from '../core/vip-errors';
import { credentialKey, destinationOf, factorEventFields, onSameDevice } from '../kinds';
import { sendWithinLimits, whyNoSend, type Delivery, type PlannedSend } from '../limits/send';
import { changeAccount, type CredentialRef } from '../records/account';
import { endChecks, wasMadeWith } from '../records/caller-checks';
import { changeRateLimits, type UserRecords, type WithRateLimits } from '../records/rate-limit-state';

/** What to send, and where. `to` has no `id` while it is being enrolled. */
export interface SendRequest extends Pick<PlannedSend, 'purpose' | 'askedBy' | 'expiresAt'> {
  to: CredentialRef & { id?: string };
  method: MethodName;
}

function planSend({ to, method, purpose, askedBy, expiresAt }: SendRequest): PlannedSend {
  if (!sends(method)) throw new TypeError(`The method ${method} sends nothing.`);
  // A transaction's code, or the help desk's, does not replace the credential's live login code.
  const replaces = purpose === 'confirmation' || purpose === 'caller_check' ? undefined : credentialKey(to);
  return {
    purpose,
    askedBy,
    expiresAt,
    channel: method,
    destination: destinationOf(to),
    credentialKey: replaces,
    factorId: to.id,
  };
}

/** Why the limits would refuse this send now, if there is a reason. */
export const whyNoSendTo = <Records extends WithRateLimits>(
  context: BrowserContext,
  open: UserRecords<Records>,
  request: SendRequest,
): Promise<Refusal | undefined> => whyNoSend(context, open, planSend(request));

/** Sends a code or places a call, within the limits on sending. */
export async function sendToFactor<Records extends WithRateLimits, Result>(
  context: BrowserContext,
  open: UserRecords<Records> & Partial<Allowance>,
  delivery: SendRequest & Omit<Delivery<Records, Result>, keyof PlannedSend>,
): Promise<Outcome<{ result: Result }>> {
  const { to, method } = delivery;
  const barred = refuseMethod(open, method);
  if (barred) return barred;
  return sendWithinLimits(context, open, {
    ...delivery,
    ...planSend(delivery),
    deliver: () =>
      delivery.deliver().catch(async (error: unknown) => {
        if (isVipError(error, 'number_deactivated') && to.id) await suspendGivenUpNumber(context, to);
        throw error;
      }),
  });
}

/** The carrier may have given the number to somebody else, so every factor on it is suspended. */
async function suspendGivenUpNumber(context: BrowserContext, reported: CredentialRef): Promise<void> {
  const suspended = await changeAccount(context, (account) => {
    const factors = onSameDevice(account, reported).filter((factor) => !factor.suspended);
    for (const factor of factors) factor.suspended = { at: Date.now(), by: 'carrier' };
    if (factors.length > 0) endAccessOfOthers(account, { factors, context });
    return factors;
  });
  // A caller who has passed the help desk's check by this number may be its new holder, so no agent keeps that check.
  await bestEffort(
    context,
    changeRateLimits(context, (rateLimits) =>
      endChecks(rateLimits, (check) => wasMadeWith(check, suspended)),
    ),
  );
  // Each factor gets its event, but the user gets only one notice for the number.
  for (const [index, factor] of suspended.entries())
    emit(index === 0 ? context : withoutNotices(context), 'factor_suspended', {
      ...factorEventFields(factor),
      by: 'carrier',
    });
}
