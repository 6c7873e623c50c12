import {
  allows,
  refuseMethod,
  takesCode,
  takesTemporaryCode,
  type Allowance,
} from '../access/allowed-methods';
import { decisionFor } from '../access/passed-check';
import type { LoginDecision } from '../access/proof';
import type { RequestContext } from '../core/context';
import { signsIn, type LoginMethod } from '../core/methods';
import { refuse, type Outcome } from '../core/refusal';
import { canSignIn, codeMethodOf, credentialKey, isEnrolled, loginFactors } from '../kinds';
import {
  checkCode,
  needsSend,
  noteCodeUsed,
  planCode,
  spendTemporaryCode,
  triedTogether,
  type AcceptedCode,
  type CodePlan,
} from '../kinds/check-typed-code';
import type { TypedCode } from '../kinds/kind';
import { isLastForEveryone, liveSend } from '../limits/send-limits';
import { claimIfShared, sharesCredentials } from '../limits/used-codes';
import { refuseSuspended, type Account, type StoredFactor } from '../records/account';
import type { RateLimitState, Send } from '../records/rate-limit-state';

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

export type AcceptedLoginCode = AcceptedCode & { method: LoginMethod };

type LoginPlan = CodePlan & Allowance & { send?: Send };

export function planLoginCode(
  context: RequestContext,
  account: Account,
  rateLimits: RateLimitState,
  { allowed, named, challengeHash = '' }: Allowance & { named?: StoredFactor; challengeHash?: string },
): Outcome<LoginPlan> {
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
  const request = { factors, chosen, sendId: send?.id, takesTemporaryCodes };
  const plan = planCode(context, account, rateLimits, request);
  if (plan.ok) return { ...plan, allowed, send };
  return isBarred ? refuse('method_forbidden') : plan;
}

export async function checkLoginCode(
  context: RequestContext,
  { send, allowed, ...plan }: LoginPlan,
  typed: TypedCode,
): Promise<Outcome<AcceptedLoginCode>> {
  // Another user of the same number may have had a newer code sent, which is the one that VIP now takes.
  const isReplaced = send && sharesCredentials(context) && !(await isLastForEveryone(context, send));
  if (isReplaced && !plan.groups.flat().some((factor) => takesTemporaryCode({ allowed }, factor)))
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
  const isFirstUse = counts && (await claimIfShared(context, codeHashes));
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
  noteCodeUsed(rateLimits, account, accepted);
  return decisionFor(account, accepted.method, accepted.factor.id);
}
