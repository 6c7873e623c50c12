import { digest } from '../../support/secrets';
import { sendToFactor } from '../account/send-to-factor';
import type { Fields, SignedInContext } from '../core/context';
import { requireFactor } from '../core/read-input';
import { refuse, type Outcome } from '../core/refusal';
import { withNoCodeWaiting } from '../limits/send-limits';
import { loadConfirmation, optionFor, subjectOf, findUndecided } from './confirmation';

/** Sends a confirmation's code, or places its call. A call gives the `code` to key in on the phone. */
export async function sendForConfirmation(
  context: SignedInContext,
  id: string,
  fields: Fields,
  answeredBy: 'check' | 'poll',
): Promise<Outcome<{ code?: string }>> {
  const open = await loadConfirmation(context, id);
  if (!open.ok) return open;
  if (!findUndecided(open.group.current(), id)) return refuse('confirmation_closed');
  const named = requireFactor(fields.factor, open.account.factors);
  if (!named.ok) return named;
  const offered = optionFor(open, named.factor, (method) => method[answeredBy] !== undefined);
  if (!offered.ok) return offered;
  const { factor, factorId, via } = offered.option;
  const { send } = via;
  if (!send) return refuse('method_not_offered', { factorId });

  const { smsTexts, call } = subjectOf(context, open.confirmation);
  const sent = await sendToFactor(context, open, {
    purpose: 'confirmation',
    to: factor,
    method: via,
    askedBy: digest(id),
    expiresAt: open.confirmation.expiresAt,
    deliver: () => send(context, factor, { text: smsTexts[factorId], call }),
    finish(draft, { transactionId = '', code = '' }, sendId) {
      const confirmation = findUndecided(draft, id);
      if (!confirmation) return;
      delete confirmation.callOutcome;
      if (via.poll) {
        confirmation.state = 'calling';
        confirmation.call = { factorId, transactionId, sendId, code, pollAt: Date.now() };
      } else {
        confirmation.sent = { factorId, transactionId, sendId, at: Date.now() };
      }
    },
  });
  if (sent.ok) return { ok: true, code: via.poll && sent.result.code };
  const waiting = via.poll ? undefined : open.confirmation.sent;
  return waiting?.factorId === factorId ? sent : withNoCodeWaiting(sent);
}
