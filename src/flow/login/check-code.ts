import type { AttemptCost } from '../limits/attempt-cost';
import type { LoginDecision } from '../core/proof';
import {
  activeTokens,
  changeAccount,
  credentialKey,
  hasTemporaryCode,
  loginFactors,
  type Account,
  type LoginFactor,
} from '../records/account';
import { endingCount } from '../core/ended-sessions';
import type { Usage, Send } from '../records/usage';
import { refuse, type Outcome } from '../core/refusal';
import { isLastForEveryone, liveSend, setSendState } from '../limits/send-limits';
import type { UserContext, RequestContext } from '../core/context';
import { refuseIfTokenClosed } from '../limits/token-limits';
import {
  firstToAccept,
  noteTokenUsed,
  tokensToTry,
  validateAny,
  validateOne,
  type Validated,
} from '../kinds/token';
import { refuseSuspended } from '../core/outages';
import { claimIfShared, codeHashesOf, sharesCredentials } from '../limits/used-codes';

/** What a login's code is tried on. */
export interface CodePlan {
  /** Tried together, in one call. */
  together: LoginFactor[];
  /** Each has a temporary code, which ValidateMultiple may not take, and is tried by itself. */
  alone: LoginFactor[];
  /** The send that the code must come from, unless it is a token's or a temporary one. */
  send?: Send;
  tokenIds: string[];
}

export interface AcceptedCode {
  factor: LoginFactor;
  isTemporary: boolean;
  sendId?: string;
}

/** The factor that a challenge last had a code sent to. */
export function lastSentTo(usage: Usage, account: Account, askedBy: string): LoginFactor | undefined {
  const last = usage.sends.findLast((send) => send.askedBy === askedBy && send.factorId !== undefined);
  return loginFactors(account).find(({ id }) => id === last?.factorId);
}

function planOf(factors: LoginFactor[], send?: Send): Outcome<CodePlan> {
  return {
    ok: true,
    together: factors.filter((factor) => !hasTemporaryCode(factor)),
    alone: factors.filter(hasTemporaryCode),
    send,
    tokenIds: factors.filter(({ type }) => type === 'token').map(({ id }) => id),
  };
}

/** `askedBy` stands for the challenge: a sent code works only in the one that asked for it. */
export function planCode(
  context: RequestContext,
  usage: Usage,
  account: Account,
  { named, askedBy }: { named: LoginFactor | undefined; askedBy: string },
): Outcome<CodePlan> {
  const factor = named ?? lastSentTo(usage, account, askedBy);
  if (factor) {
    const send = factor.suspended ? undefined : liveSend(usage, credentialKey(factor), askedBy);
    if (hasTemporaryCode(factor)) return planOf([factor], send);
    if (factor.suspended) return refuseSuspended(factor);
    if (factor.type !== 'token' && !send) return refuse('code_not_sent', { factorId: factor.id });
    return planOf([factor], send);
  }

  const all = loginFactors(account);
  const tokens = tokensToTry(usage, activeTokens(account), context.settings.limits);
  const candidates = [...new Set([...tokens, ...all.filter(hasTemporaryCode)])];
  // A closed token does not block the others. If all are closed, the attempt is refused for that.
  const open = candidates.filter(({ id }) => !refuseIfTokenClosed(context, account, usage, id));
  if (candidates.length > 0) return planOf(open.length > 0 ? open : candidates);
  if (all.some(({ suspended }) => !suspended)) return refuse('code_not_sent');
  return all[0] ? refuseSuspended(all[0]) : refuse('no_factor_yet');
}

/** Uses the help desk's code up. Resolves to `false` if it is spent, cleared or out of date. */
function spendTemporaryCode(context: UserContext, factorId: string): Promise<boolean> {
  return changeAccount(context, ({ factors }) => {
    const factor = factors.find(({ id }) => id === factorId);
    if (!factor) return false;
    // With no record here, the code was given out in VIP Manager.
    if (!factor.temporary || factor.temporary.expiresAt <= Date.now()) return !factor.suspended;
    const wasLive = hasTemporaryCode(factor);
    factor.temporary.spent = true;
    return wasLive;
  });
}

export async function checkCode(
  context: UserContext,
  cost: AttemptCost,
  { together, alone, send: planned }: CodePlan,
  code: string,
): Promise<Outcome<AcceptedCode & { codeHashes: string[] }>> {
  const isOvertaken = planned && sharesCredentials(context) && !(await isLastForEveryone(context, planned));
  if (isOvertaken && alone.length === 0) return refuse('code_not_sent', { factorId: planned.factorId });
  const send = isOvertaken ? undefined : planned;

  const checks: (() => Promise<Validated<LoginFactor>>)[] = alone.map(
    (factor) => () => validateOne(context, cost, factor, code),
  );
  if (together.length > 0) checks.unshift(() => validateAny(context, cost, together, code));
  const validated = await firstToAccept(checks);
  if (!validated.ok) return validated;

  const { factor, isTemporary } = validated;
  const codeHashes = codeHashesOf(factor, code);
  const counts = isTemporary
    ? await spendTemporaryCode(context, factor.id)
    : !factor.suspended && (factor.type === 'token' || send !== undefined);
  const isAccepted = counts && (await claimIfShared(context, codeHashes));
  if (!isAccepted) return refuse('invalid_code', { field: 'code', factorId: factor.id });
  return { ok: true, factor, isTemporary, sendId: isTemporary ? undefined : send?.id, codeHashes };
}

/** Notes an accepted code in the ledger, and says how it lets the user in. */
export function acceptCode(
  usage: Usage,
  account: Account,
  { factor, isTemporary, sendId }: AcceptedCode,
): Omit<LoginDecision, 'generation'> {
  setSendState(usage, sendId, 'used');
  if (factor.type === 'token' && !isTemporary) noteTokenUsed(usage, factor, activeTokens(account));
  return {
    method: isTemporary ? 'temporary_code' : factor.type,
    factorId: factor.id,
    checkedAt: Date.now(),
    endingsSeen: endingCount(account),
  };
}
