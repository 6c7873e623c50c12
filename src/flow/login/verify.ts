import { digest } from '../../support/secrets';
import { loginAllowance } from '../account/allowed-methods';
import type { Fields, RequestContext } from '../core/context';
import { emit } from '../core/events';
import { readCode, readFactor } from '../core/read-input';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { isRequired } from '../core/settings';
import { isEnrolled, loginFactors } from '../kinds';
import { triedTogether } from '../kinds/check-typed-code';
import { attempt } from '../limits/attempt';
import { tokensToTry } from '../limits/token-limits';
import { loadUser, usageRecord } from '../records/attempts-and-sends';
import { complete, loadChallenge, refuseClosed, type OpenChallenge, type Passed } from './challenge';
import { acceptLoginCode, checkLoginCode, lastSentTo, planLoginCode } from './check-code';

export async function verify(context: RequestContext, fields: Fields): Promise<Outcome<Passed>> {
  const open = await loadChallenge(context);
  if (!open.ok) return open;
  const { account } = open;
  const typed = readCode(fields.code);
  if (!typed.ok) return typed;
  const named = readFactor(fields.factor, loginFactors(account));
  if (!named.ok) return named;

  const outcome = await attempt(context, open.group, {
    purpose: open.challenge.purpose,
    account,
    plan: ({ usage, challenge }) =>
      challenge
        ? planLoginCode(context, account, usage, {
            allowed: open.allowed,
            named: named.factor,
            challengeHash: digest(open.id),
          })
        : refuseClosed(context),
    check: (plan, cost) => checkLoginCode(context, plan, { code: typed.code, cost }),
    finish: (draft, accepted) =>
      complete(context, draft, acceptLoginCode(draft.usage, account, accepted), open),
  });
  return outcome.ok || named.factor ? outcome : withTokenAdvice(context, open, outcome);
}

/**
 * A code that names no token is not tried on a spare that is close to locking, and VIP may pass over a locked one
 * without saying so. One miss is taken for a typo.
 */
function withTokenAdvice(
  { settings: { limits } }: RequestContext,
  open: OpenChallenge,
  refusal: Refusal,
): Refusal {
  const tokens = triedTogether(open.account.factors);
  const { usage } = open.group.current();
  const wasSent = lastSentTo(usage, open.account, digest(open.id)) !== undefined;
  if (refusal.reason !== 'invalid_code' || refusal.advice || tokens.length < 2 || wasSent) return refusal;
  const isFirstMiss = refusal.attemptsLeft === limits.attempts - 1;
  const triesAll = tokensToTry(usage, tokens, limits).length === tokens.length;
  return isFirstMiss && triesAll ? refusal : { ...refusal, advice: 'choose_token' };
}

/** Checks a code that came with an API request. There is no session, and so no challenge. */
export async function verifyRequest(context: RequestContext, code: unknown): Promise<Outcome> {
  const { account, group } = await loadUser(context, { usage: usageRecord });
  const allowance = loginAllowance(context, account, await context.loginPolicy());
  if (!isEnrolled(account)) {
    if (isRequired(await context.enrollmentPolicy())) return refuse('no_factor_yet');
    emit(context, 'api_login', { method: 'no_factor' });
    return { ok: true };
  }
  const typed = readCode(code);
  if (!typed.ok) return typed;

  const outcome = await attempt(context, group, {
    purpose: 'api',
    account,
    plan: ({ usage }) => planLoginCode(context, account, usage, allowance),
    check: (plan, cost) => checkLoginCode(context, plan, { code: typed.code, cost }),
    finish: ({ usage }, accepted) => ({ ok: true, ...acceptLoginCode(usage, account, accepted) }),
  });
  if (outcome.ok) emit(context, 'api_login', { method: outcome.method, factorId: outcome.factorId });
  return outcome;
}
