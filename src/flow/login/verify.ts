import { digest, randomId } from '../../support/secrets';
import { attempt } from '../limits/attempt';
import { emit } from '../core/events';
import { readCode, readFactor, requireFactor } from '../core/read-input';
import {
  factorEventFields,
  activeTokens,
  hasLoginFactor,
  loginFactors,
  readAccount,
  type LoginFactor,
} from '../records/account';
import { loadUsage } from '../records/usage';
import { refuse, type Outcome } from '../core/refusal';
import { deliverCode, send } from '../limits/send';
import type { Fields, RequestContext } from '../core/context';
import { isRequired } from '../core/settings';
import { tokenToResync } from '../kinds/token';
import { refusalFor, refuseSuspended } from '../core/outages';
import { claimIfShared, codeHashesOf } from '../limits/used-codes';
import { complete, loadChallenge, refuseClosed, type Passed } from './challenge';
import { acceptCode, checkCode, planCode } from './check-code';

export async function sendCode(context: RequestContext, fields: Fields): Promise<Outcome> {
  const open = await loadChallenge(context);
  if (!open.ok) return open;
  const named = requireFactor(fields.factor, loginFactors(open.account));
  if (!named.ok) return named;
  const { factor } = named;
  if (factor.type === 'token') return refuse('wrong_factor_type', { factorId: factor.id });
  if (factor.suspended) return refuseSuspended(factor);

  const sent = await send(context, open, {
    purpose: open.challenge.purpose,
    channel: factor.type,
    to: factor,
    factorId: factor.id,
    askedBy: digest(open.id),
    expiresAt: open.challenge.expiresAt,
    deliver: () => deliverCode(context, 'sendOtp', factor),
  });
  return sent.ok ? { ok: true } : { ...sent, factorId: factor.id };
}

export async function verify(context: RequestContext, fields: Fields): Promise<Outcome<Passed>> {
  const open = await loadChallenge(context);
  if (!open.ok) return open;
  const { account } = open;
  const typed = readCode(fields.code);
  if (!typed.ok) return typed;
  const named = readFactor(fields.factor, loginFactors(account));
  if (!named.ok) return named;

  return attempt(context, open.group, {
    purpose: open.challenge.purpose,
    account,
    plan: ({ usage, challenge }) =>
      challenge
        ? planCode(context, usage, account, { named: named.factor, askedBy: digest(open.id) })
        : refuseClosed(context),
    check: (plan, cost) => checkCode(context, cost, plan, typed.code),
    finish: (draft, accepted) => complete(context, draft, acceptCode(draft.usage, account, accepted)),
  });
}

/** Two codes in a row bring a drifted token back in step, and prove that the user holds it. */
export async function resync(context: RequestContext, fields: Fields): Promise<Outcome<Passed>> {
  const open = await loadChallenge(context);
  if (!open.ok) return open;
  const { account } = open;
  const first = readCode(fields.code);
  if (!first.ok) return first;
  const next = readCode(fields.nextCode, 'nextCode');
  if (!next.ok) return next;
  const named = readFactor(fields.factor, loginFactors(account));
  if (!named.ok) return named;

  const token = named.factor ?? tokenToResync(open.group.current().usage, activeTokens(account));
  if (token?.type !== 'token') return refuse('wrong_factor_type');
  if (token.suspended) return refuseSuspended(token);

  const outcome = await attempt(context, open.group, {
    purpose: open.challenge.purpose,
    account,
    plan: ({ challenge }) => (challenge ? { ok: true, tokenIds: [token.id] } : refuseClosed(context)),
    async check(
      _plan,
      cost,
    ): Promise<Outcome<{ factor: LoginFactor; isTemporary: false; codeHashes: string[] }>> {
      const codes = { code: first.code, nextCode: next.code };
      try {
        await cost.track(context.client.synchronize({ credential: token.credential, ...codes }), [token]);
      } catch (error) {
        return refusalFor(context, error, token.id);
      }
      const codeHashes = codeHashesOf(token, first.code, next.code);
      const isFirstUse = await claimIfShared(context, codeHashes);
      return isFirstUse
        ? { ok: true, factor: token, isTemporary: false, codeHashes }
        : refuse('invalid_code', { field: 'code' });
    },
    finish: (draft, accepted) => complete(context, draft, acceptCode(draft.usage, account, accepted)),
  });
  if (outcome.ok) emit(context, 'factor_resynced', factorEventFields(token));
  return outcome;
}

/** Checks a token's code that came with an API request. There is no session, and so no challenge. */
export async function verifyRequest(context: RequestContext, code: unknown): Promise<Outcome> {
  const [account, group] = await Promise.all([readAccount(context), loadUsage(context)]);
  if (!hasLoginFactor(account)) {
    if (isRequired(await context.policy())) return refuse('no_factor_yet');
    emit(context, 'api_login', { method: 'no_factor' });
    return { ok: true };
  }
  const typed = readCode(code);
  if (!typed.ok) return typed;

  // No code was sent for this request, so it asks under a name that no send has.
  const askedBy = randomId();
  const outcome = await attempt(context, group, {
    purpose: 'api',
    account,
    plan: ({ usage }) => planCode(context, usage, account, { named: undefined, askedBy }),
    check: (plan, cost) => checkCode(context, cost, plan, typed.code),
    finish: ({ usage }, accepted) => ({ ok: true, ...acceptCode(usage, account, accepted) }),
  });
  if (outcome.ok) emit(context, 'api_login', { method: outcome.method, factorId: outcome.factorId });
  return outcome;
}
