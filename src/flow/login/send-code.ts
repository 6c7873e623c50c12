import { digest } from '../../support/secrets';
import { allowedFactors, allows, signInAllowance } from '../access/allowed-methods';
import { sendToFactor } from '../account/send-to-factor';
import type { Fields, RequestContext } from '../core/context';
import { bestEffort } from '../core/outages';
import { requireFactor } from '../core/read-input';
import { refuse, type Outcome } from '../core/refusal';
import { codeMethodOf, credentialKey, loginFactors } from '../kinds';
import { isCodeWaiting, withNoCodeWaiting } from '../limits/send-limits';
import { autoSendPush } from '../push/login';
import { refuseSuspended, type Account } from '../records/account';
import { loadChallenge } from './challenge';

/** Sends a login's or a step-up's code to the factor that the request names. */
export async function sendCode(context: RequestContext, fields: Fields): Promise<Outcome> {
  const open = await loadChallenge(context);
  if (!open.ok) return open;
  const named = requireFactor(fields.factor, loginFactors(open.account));
  if (!named.ok) return named;
  const { factor } = named;
  const method = codeMethodOf(factor);
  const send = method?.send;
  if (!send) return refuse('wrong_factor_type', { factorId: factor.id });
  if (factor.suspended) return refuseSuspended(factor);

  const sent = await sendToFactor(context, open, {
    purpose: open.challenge.purpose,
    to: factor,
    method: method.name,
    mayHaveRung: method.mayHaveRung,
    askedBy: digest(open.id),
    expiresAt: open.challenge.expiresAt,
    deliver: () => send(context, factor),
  });
  if (sent.ok) return { ok: true };
  const isWaiting = isCodeWaiting(open.group.current().rateLimits, credentialKey(factor), digest(open.id));
  return { ...(isWaiting ? sent : withNoCodeWaiting(sent)), factorId: factor.id };
}

/** The option `autoSend`: sends a code or a push as a login is parked. If that fails, the page offers to send. */
export async function autoSend(context: RequestContext, account: Account): Promise<void> {
  if (!context.settings.autoSend) return;
  // Somebody who has been given a temporary code at VIP has probably lost the phone.
  if (context.settings.directory && account.directory?.hasTemporaryCode) return;
  const allowance = signInAllowance(context, account, { policy: await context.policy('login') });
  const first = allowedFactors(context, account, allowance).find(({ suspended }) => !suspended);
  const method = first && codeMethodOf(first);
  if (method?.autoSends && allows(allowance, method.name))
    await bestEffort(context, sendCode(context, { factor: first?.id }));
  else if (context.settings.push) await bestEffort(context, autoSendPush(context));
}
