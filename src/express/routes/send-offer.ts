import { whyNoSendTo, type SendRequest } from '../../flow/account/send-to-factor';
import { refuse, type Refusal } from '../../flow/core/refusal';
import { withNoCodeWaiting, type SentCode } from '../../flow/limits/send-limits';
import type { UserRecords, WithRateLimits } from '../../flow/records/rate-limit-state';
import { wantsJson, type HttpContext } from '../http/context';

/**
 * For a page with a button that sends a code or places a call. It gives what the page must say of that, and holds back
 * "Send a new code" for as long as the limits would refuse it. `sent` is the code that is already out, if one is.
 */
export async function sendOfferFor<Records extends WithRateLimits>(
  http: HttpContext,
  records: UserRecords<Records>,
  request: SendRequest,
  sent: SentCode | undefined,
): Promise<{ sent: SentCode | undefined; obstacles: (Refusal | undefined)[] }> {
  const refusal = wantsJson(http) ? undefined : await whyNoSendTo(http.context, records, request);
  if (!sent) return { sent, obstacles: [refusal && withNoCodeWaiting(refusal)] };
  return {
    sent: { ...sent, resendIn: Math.max(sent.resendIn, refusal?.retryAfter ?? 0) },
    // The button's own countdown says enough of the cooldown.
    obstacles: [
      sent.isUncertain && refuse('send_uncertain'),
      refusal?.reason === 'send_too_soon' ? undefined : refusal,
    ],
  };
}
