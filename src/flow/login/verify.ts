import { digest } from '../../support/secrets';
import { signInAllowance } from '../access/allowed-methods';
import { isInDirectory } from '../access/first-factor';
import { refuseClosed } from '../access/liveness';
import { exempt, loginRequirement, maySkipEnrollment } from '../access/login-requirement';
import { tryCode } from '../access/try-code';
import type { Fields, RequestContext } from '../core/context';
import { emit } from '../core/events';
import { bestEffort } from '../core/outages';
import { readCode, readFactor } from '../core/read-input';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { readAccountForLogin, syncDirectory } from '../directory/sync';
import { loginFactors } from '../kinds';
import { locksAfterMisses, triedTogether } from '../kinds/check-typed-code';
import { tokensToTry } from '../limits/vip-token-lock';
import { withPushLookups } from '../push/lookups';
import { readAccount, type StoredFactor } from '../records/account';
import { loadUser, rateLimitRecord } from '../records/rate-limit-state';
import { loadChallenge, spendChallenge, type OpenChallenge, type Passed } from './challenge';
import { acceptLoginCode, checkLoginCode, lastSentTo, planLoginCode } from './check-code';

/** `POST /verify`: passes a login or a step-up by a typed code. */
export async function verifyLoginCode(context: RequestContext, fields: Fields): Promise<Outcome<Passed>> {
  const open = await loadChallenge(context);
  if (!open.ok) return open;
  const { account } = open;
  const typed = readCode(fields.code);
  if (!typed.ok) return typed;
  const named = readFactor(fields.factor, loginFactors(account));
  if (!named.ok) return named;

  const outcome = await tryCode(context, open.group, {
    purpose: open.challenge.purpose,
    account,
    plan: ({ rateLimits, challenge }) =>
      challenge
        ? planLoginCode(context, account, rateLimits, {
            allowed: open.allowed,
            named: named.factor,
            challengeHash: digest(open.id),
            isLogin: challenge.purpose === 'login',
          })
        : refuseClosed(context),
    check: (plan, cost) => checkLoginCode(context, plan, { code: typed.code, cost }),
    finish: (draft, accepted) =>
      spendChallenge(context, draft, acceptLoginCode(draft.rateLimits, account, accepted), open),
  });
  if (outcome.ok) return outcome;
  if (outcome.reason === 'invalid_code' && (await hasChangedAtVip(context, open)))
    return { ...outcome, advice: 'changed_at_vip' };
  return named.factor ? outcome : withTokenAdvice(context, open, outcome);
}

/** A directory user's wrong code may be from a token, or be a temporary code, that they got while the page was open. */
async function hasChangedAtVip(
  context: RequestContext,
  { account: before, challenge }: OpenChallenge,
): Promise<boolean> {
  if (!isInDirectory(context, before)) return false;
  const after = await bestEffort(
    context,
    syncDirectory(context).then(() => readAccount(context)),
  );
  const isNew = ({ id }: StoredFactor): boolean => !before.factors.some((factor) => factor.id === id);
  const hasNewCode = after?.directory?.hasTemporaryCode === true && !before.directory?.hasTemporaryCode;
  return (hasNewCode && challenge.purpose === 'login') || (after?.factors.some(isNew) ?? false);
}

/**
 * Advises the user to name the token. A code that names none is not tried on a spare that is close to locking, and VIP
 * may pass over a locked token without saying so. The first wrong code is taken for a typo.
 */
function withTokenAdvice(
  { settings: { limits } }: RequestContext,
  open: OpenChallenge,
  refusal: Refusal,
): Refusal {
  const together = triedTogether(open.account.factors);
  const { rateLimits } = open.group.current();
  const wasSent = lastSentTo(rateLimits, open.account, digest(open.id)) !== undefined;
  if (refusal.reason !== 'invalid_code' || refusal.advice || together.length < 2 || wasSent) return refusal;
  // Every authenticator app is always tried.
  if (!together.some(locksAfterMisses)) return refusal;
  const isFirstMiss = refusal.attemptsLeft === limits.attempts - 1;
  const triesAll = tokensToTry(rateLimits, together, limits).length === together.length;
  return isFirstMiss && triesAll ? refusal : { ...refusal, advice: 'choose_token' };
}

/** Checks a code for the `'vip'` strategy. There is no session, and so no challenge. */
export async function verifyStrategyCode(context: RequestContext, code: unknown): Promise<Outcome> {
  const policy = await context.policy('login');
  const synced = context.settings.directory && (await readAccountForLogin(context));
  const { account: read, group } = await loadUser(context, { rateLimits: rateLimitRecord });
  const stored = synced ?? read;
  // Under a list with push, a token's code counts only once VIP has said that the token takes no push.
  const account = policy.methods?.includes('push') ? await withPushLookups(context, stored) : stored;
  const requirement = await loginRequirement(context, account, policy);
  if (requirement.needs === 'enabling') return refuse('user_disabled');
  if (requirement.needs !== 'check') {
    if (!maySkipEnrollment(requirement)) return refuse('no_factor_yet');
    emit(context, 'api_login', { method: exempt(context, account, policy, 'no_factor').method });
    return { ok: true };
  }
  const allowance = signInAllowance(context, account, { policy });
  const typed = readCode(code);
  if (!typed.ok) return typed;

  const outcome = await tryCode(context, group, {
    purpose: 'api',
    account,
    plan: ({ rateLimits }) => planLoginCode(context, account, rateLimits, { ...allowance, isLogin: true }),
    check: (plan, cost) => checkLoginCode(context, plan, { code: typed.code, cost }),
    finish: ({ rateLimits }, accepted) => ({ ok: true, ...acceptLoginCode(rateLimits, account, accepted) }),
  });
  if (outcome.ok) emit(context, 'api_login', { method: outcome.method, factorId: outcome.factorId });
  return outcome;
}
