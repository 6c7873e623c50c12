import type { RequestContext, UserContext } from '../core/context';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import type { Limits } from '../core/settings';
import { setSendState } from '../limits/send-limits';
import { codeUse, type CodeUse } from '../limits/used-codes';
import { noteTokenUsed, refuseIfTokenClosed, tokensToTry } from '../limits/vip-token-lock';
import {
  changeAccount,
  hasTemporaryCode,
  refuseSuspended,
  type Account,
  type StoredFactor,
} from '../records/account';
import type { RateLimitState } from '../records/rate-limit-state';
import { codeMethodOf, credentialKey } from '.';
import type { Factors, TypedCode } from './kind';
import { firstToAccept } from './vip-code-calls';

/* Which factors a typed code is tried on, and the check itself. Logins and confirmations share both. */

export interface CodePlan {
  /** Each group is one call to its method. */
  groups: Factors[];
  /** The VIP tokens among them, whose wrong codes VIP counts. */
  tokenIds: string[];
  /** The send that the code must come from, if the method sends one. */
  sendId?: string;
  /** Set if the code that was sent has expired. It is the answer unless an authenticator app takes the typed code. */
  expired?: Refusal;
}

export interface AcceptedCode extends CodeUse {
  factor: StoredFactor;
  isTemporary?: boolean;
  sendId?: string;
}

export const locksAfterMisses = (factor: { type: string }): boolean =>
  codeMethodOf(factor)?.locksAfterMisses === true;

export const isCheckedHere = (factor: { type: string }): boolean =>
  codeMethodOf(factor)?.isCheckedHere === true;

export const needsSend = (factor: { type: string }): boolean => codeMethodOf(factor)?.send !== undefined;

export const isTokenOrApp = (factor: { type: string }): boolean =>
  locksAfterMisses(factor) || isCheckedHere(factor);

/** The usable factors that one code can be tried on together. */
export const triedTogether = (factors: readonly StoredFactor[]): StoredFactor[] =>
  factors.filter((factor) => isTokenOrApp(factor) && !factor.suspended);

/** What to try a code on when the user named no factor, and none was sent one. */
function unnamedFactors(
  rateLimits: RateLimitState,
  factors: readonly StoredFactor[],
  limits: Limits,
): StoredFactor[] {
  const together = tokensToTry(rateLimits, triedTogether(factors), limits);
  const ready = factors.filter((factor) => !factor.suspended && codeMethodOf(factor) && !needsSend(factor));
  return together.length > 0 ? together : ready.slice(0, 1);
}

interface CodeRequest {
  /** The factors that may serve here. */
  factors: readonly StoredFactor[];
  /** The one that the user named, or else the one that was last sent a code. */
  chosen: StoredFactor | undefined;
  /** Whether the user named `chosen`. If not, the code is tried on their authenticator apps too. */
  isNamed: boolean;
  /** The send whose code is live for `chosen`, in this challenge or confirmation. */
  sendId: string | undefined;
  takesTemporaryCodes: boolean;
}

function refuseChosen(chosen: StoredFactor, sendId: string | undefined): Refusal | undefined {
  if (chosen.suspended) return refuseSuspended(chosen);
  if (!codeMethodOf(chosen)) return refuse('wrong_factor_type', { factorId: chosen.id });
  return needsSend(chosen) && sendId === undefined
    ? refuse('code_not_sent', { factorId: chosen.id })
    : undefined;
}

export function planCode(
  context: RequestContext,
  account: Account,
  rateLimits: RateLimitState,
  { factors, chosen, isNamed, sendId, takesTemporaryCodes }: CodeRequest,
): Outcome<CodePlan> {
  const isTemporary = (factor: StoredFactor): boolean => takesTemporaryCodes && hasTemporaryCode(factor);
  // A user who has had a code sent may still type their authenticator app's.
  const apps = isNamed ? [] : triedTogether(factors).filter(isCheckedHere);
  const refusal = chosen && !isTemporary(chosen) ? refuseChosen(chosen, sendId) : undefined;
  if (refusal && apps.length === 0) return refusal;
  const unnamed = [
    ...unnamedFactors(rateLimits, factors, context.settings.limits),
    ...factors.filter(isTemporary),
  ];
  const candidates = chosen ? [...apps, ...(refusal ? [] : [chosen])] : [...new Set(unnamed)];
  if (candidates.length === 0) return refuse('code_not_sent');

  // A token that is closed to this browser (see vip-token-lock.ts) does not block the others. If all are closed,
  // `tryCode` refuses.
  const open = candidates.filter(({ id }) => !refuseIfTokenClosed(context, account, rateLimits, id));
  const tried = open.length > 0 ? open : candidates;
  // ValidateMultiple may not take a temporary code, so a factor that has one is tried by itself.
  const groups = tried.filter(isTemporary).map((factor): Factors => [factor]);
  const [first, ...more] = tried.filter((factor) => !isTemporary(factor) && !isCheckedHere(factor));
  if (first) groups.unshift([first, ...more]);
  // An authenticator app's right code must not count as a wrong one for a VIP token, so VIP is asked last.
  groups.unshift(...tried.filter(isCheckedHere).map((factor): Factors => [factor]));
  const tokenIds = tried.filter(locksAfterMisses).map(({ id }) => id);
  const expired = refusal?.reason === 'code_not_sent' ? refusal : undefined;
  return { ok: true, groups, sendId, tokenIds, expired };
}

/** While VIP is down, each code that an authenticator app did not take still counts as wrong. So point to the app. */
export const withAppAdvice = (refusal: Refusal, groups: readonly Factors[]): Refusal =>
  refusal.reason === 'unavailable' && groups.flat().some(isCheckedHere)
    ? { ...refusal, advice: 'app_still_works' }
    : refusal;

export async function checkCode(
  context: RequestContext,
  { groups, sendId, expired }: CodePlan,
  typed: TypedCode,
): Promise<Outcome<AcceptedCode>> {
  const checked = await firstToAccept(
    groups,
    async (group) => (await codeMethodOf(group[0])?.check(context, group, typed)) ?? refuse('no_method'),
  );
  if (!checked.ok) return expired ?? withAppAdvice(checked, groups);
  const use = codeUse(credentialKey(checked.factor), typed.code, checked.step);
  return {
    ...checked,
    ...use,
    sendId: checked.isTemporary || !needsSend(checked.factor) ? undefined : sendId,
  };
}

/** For the atomic step that uses an accepted code. */
export function noteCodeUsed(rateLimits: RateLimitState, account: Account, accepted: AcceptedCode): void {
  const { factor, isTemporary, sendId } = accepted;
  setSendState(rateLimits, sendId, 'used');
  if (isTokenOrApp(factor) && !isTemporary) noteTokenUsed(rateLimits, factor, triedTogether(account.factors));
}

/** Uses the help desk's code up. Resolves to `false` if it is spent, cleared or out of date. */
export function spendTemporaryCode(context: UserContext, factorId: string): Promise<boolean> {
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
