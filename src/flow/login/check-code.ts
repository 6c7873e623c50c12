import {
  allows,
  refuseMethod,
  takesCode,
  takesTemporaryCode,
  type Allowance,
} from '../access/allowed-methods';
import { decisionFor } from '../access/passed-check';
import type { LoginDecision } from '../access/proof';
import { claimIfShared, mayBeShared } from '../account/credential-owners';
import type { RequestContext } from '../core/context';
import { signsIn, type LoginMethod } from '../core/methods';
import { refuse, type Outcome } from '../core/refusal';
import { VIP_USER } from '../directory/state';
import { checkUserCode, userCodeCheck, type UserCodeCheck } from '../directory/user-code';
import { canSignIn, codeMethodOf, credentialKey, isEnrolled, loginFactors } from '../kinds';
import {
  checkCode,
  isCheckedHere,
  locksAfterMisses,
  needsSend,
  noteCodeUsed,
  planCode,
  spendTemporaryCode,
  triedTogether,
  withAppAdvice,
  type AcceptedCode,
  type CodePlan,
} from '../kinds/check-typed-code';
import type { TypedCode } from '../kinds/kind';
import { isLastForEveryone, liveSend } from '../limits/send-limits';
import { claimForEveryone } from '../limits/used-codes';
import { refuseIfTokenClosed } from '../limits/vip-token-lock';
import { refuseSuspended, type Account, type StoredFactor } from '../records/account';
import { forgetTokenMisses, type RateLimitState, type Send } from '../records/rate-limit-state';

/* What a login adds to the check of a typed code: temporary codes, and codes that only one challenge may use. */

/** The factor that a challenge last had a code sent to. `challengeHash` is the digest of its id. */
export function lastSentTo(
  rateLimits: RateLimitState,
  account: Account,
  challengeHash: string,
): StoredFactor | undefined {
  const last = rateLimits.sends.findLast(
    (send) => send.askedBy === challengeHash && send.factorId !== undefined,
  );
  return loginFactors(account).find(({ id }) => id === last?.factorId);
}

export const liveSendTo = (
  rateLimits: RateLimitState,
  factor: StoredFactor | undefined,
  challengeHash: string,
): Send | undefined =>
  factor && !factor.suspended ? liveSend(rateLimits, credentialKey(factor), challengeHash) : undefined;

/** A temporary code from VIP Manager has no `factor`. */
export type AcceptedLoginCode = Omit<AcceptedCode, 'factor'> & { factor?: StoredFactor; method: LoginMethod };

type FactorsPlan = CodePlan & Allowance & { send?: Send };

type LoginPlan = FactorsPlan | { forVipUser: UserCodeCheck; tokenIds: string[]; first?: FactorsPlan };

interface LoginCodeRequest extends Allowance {
  /** `false` for a step-up. */
  isLogin: boolean;
  named?: StoredFactor;
  challengeHash?: string;
}

/** Set for a user of VIP's directory who is locked, or has a temporary code there: see directory/user-code.ts. */
function planUserCode(
  context: RequestContext,
  account: Account,
  rateLimits: RateLimitState,
  { allowed, named, challengeHash = '' }: LoginCodeRequest,
  usual: Outcome<FactorsPlan>,
): Outcome<LoginPlan> | undefined {
  const sentTo = lastSentTo(rateLimits, account, challengeHash);
  const forVipUser = userCodeCheck(
    context,
    account,
    { allowed },
    named ?? (sentTo?.suspended ? undefined : sentTo),
  );
  if (!forVipUser) return undefined;
  const tokenIds = [...forVipUser.allTokens.map(({ id }) => id), VIP_USER];
  const isOpen = (id: string): boolean => !refuseIfTokenClosed(context, account, rateLimits, id);
  // A wrong code would count against every token. If one is closed to this browser, the temporary code is not tried,
  // and the user's other factors go on taking their own codes.
  if (!tokenIds.every(isOpen) && usual.ok && usual.tokenIds.every(isOpen)) return undefined;
  if (!usual.ok) return { ok: true, forVipUser, tokenIds };
  // AuthenticateUser takes the place of the tokens' own check. Any other factor has its own, which comes first.
  const groups = usual.groups.filter(([factor]) => !locksAfterMisses(factor));
  return { ok: true, forVipUser, tokenIds, first: groups.length > 0 ? { ...usual, groups } : undefined };
}

export function planLoginCode(
  context: RequestContext,
  account: Account,
  rateLimits: RateLimitState,
  request: LoginCodeRequest,
): Outcome<LoginPlan> {
  const usual = planFactorsCode(context, account, rateLimits, request);
  return (request.isLogin ? planUserCode(context, account, rateLimits, request, usual) : undefined) ?? usual;
}

function planFactorsCode(
  context: RequestContext,
  account: Account,
  rateLimits: RateLimitState,
  { allowed, named, challengeHash = '' }: LoginCodeRequest,
): Outcome<FactorsPlan> {
  const [first] = loginFactors(account);
  if (!first) return refuse(isEnrolled(account) ? 'no_method' : 'no_factor_yet');
  const factors = account.factors.filter((factor) => canSignIn(factor) && takesCode({ allowed }, factor));
  const sentTo = lastSentTo(rateLimits, account, challengeHash);
  const chosen = named ?? factors.find((factor) => factor === sentTo);
  if (chosen ? !takesCode({ allowed }, chosen) : factors.length === 0) return refuse('method_forbidden');
  if (!chosen && !factors.some(codeMethodOf)) return refuse('no_method');
  // With nothing named or sent, the code can only be that of a token which the policy bars.
  const isBarred = !chosen && triedTogether(account.factors).some((token) => !factors.includes(token));
  if (!chosen && factors.every((factor) => factor.suspended && !takesTemporaryCode({ allowed }, factor)))
    return isBarred
      ? refuse('method_forbidden')
      : refuseSuspended(factors.includes(first) ? first : (factors[0] ?? first));

  const send = liveSendTo(rateLimits, chosen, challengeHash);
  const takesTemporaryCodes = allows({ allowed }, 'temporary_code');
  const request = { factors, chosen, isNamed: named !== undefined, sendId: send?.id, takesTemporaryCodes };
  const plan = planCode(context, account, rateLimits, request);
  if (plan.ok) return { ...plan, allowed, send };
  return isBarred ? refuse('method_forbidden') : plan;
}

export async function checkLoginCode(
  context: RequestContext,
  plan: LoginPlan,
  typed: TypedCode,
): Promise<Outcome<AcceptedLoginCode>> {
  if (!('forVipUser' in plan)) return checkFactorsCode(context, plan, typed);
  const first = plan.first && (await checkFactorsCode(context, plan.first, typed));
  if (first && (first.ok || first.error === 'unavailable')) return first;
  const accepted = await checkUserCode(context, plan.forVipUser, typed);
  if (!accepted.ok) {
    if (first && accepted.reason === 'user_locked') return { ...first, advice: 'token_locked' };
    return withAppAdvice(accepted, plan.first?.groups ?? []);
  }
  const { token: factor, codeHashes } = accepted;
  // Another of our users may have the same VIP user, or the same token.
  if (!(await claimForEveryone(context, codeHashes))) return refuse('invalid_code', { field: 'code' });
  return { ok: true, factor, codeHashes, method: factor ? 'token' : 'temporary_code' };
}

async function checkFactorsCode(
  context: RequestContext,
  { send, allowed, ...plan }: FactorsPlan,
  typed: TypedCode,
): Promise<Outcome<AcceptedLoginCode>> {
  const sentTo = plan.groups.flat().find(({ id }) => id === send?.factorId);
  // Another user of the same number may have had a newer code sent, which is the one that VIP now takes.
  const isReplaced =
    send && sentTo && (await mayBeShared(context, sentTo)) && !(await isLastForEveryone(context, send));
  const takesOtherCode = (factor: StoredFactor): boolean =>
    isCheckedHere(factor) || takesTemporaryCode({ allowed }, factor);
  if (isReplaced && !plan.groups.flat().some(takesOtherCode))
    return refuse('code_not_sent', { factorId: send.factorId });

  const accepted = await checkCode(context, plan, typed);
  if (!accepted.ok) return accepted;
  const { factor, isTemporary, codeHashes } = accepted;
  const method = isTemporary ? 'temporary_code' : factor.type;
  if (method !== 'temporary_code' && !signsIn(method)) return refuse('wrong_factor_type');
  if (isTemporary && !allows({ allowed }, 'temporary_code')) {
    // A guard's list takes no temporary code, but VIP has used it up all the same.
    await spendTemporaryCode(context, factor.id);
    return refuse('temporary_code_spent', { field: 'code' });
  }
  // Only VIP can tell a barred factor's own code from its temporary one.
  const barred = isTemporary ? undefined : refuseMethod({ allowed }, method);
  if (barred) return barred;
  const counts = isTemporary
    ? await spendTemporaryCode(context, factor.id)
    : !factor.suspended && (!needsSend(factor) || (send !== undefined && !isReplaced));
  const isFirstUse = counts && (await claimIfShared(context, factor, codeHashes));
  return isFirstUse
    ? { ...accepted, method }
    : refuse('invalid_code', { field: 'code', factorId: factor.id });
}

/** For the atomic step that uses an accepted code. Says how it lets the user in. */
export function acceptLoginCode(
  rateLimits: RateLimitState,
  account: Account,
  accepted: AcceptedLoginCode,
): LoginDecision {
  const { factor, method } = accepted;
  if (factor) noteCodeUsed(rateLimits, account, { ...accepted, factor });
  else forgetTokenMisses(rateLimits, VIP_USER);
  return decisionFor(account, method, factor?.id);
}
