import { allows, refuseMethod, type Allowance } from '../access/allowed-methods';
import { refuseClosed } from '../access/liveness';
import { tryCode } from '../access/try-code';
import { claimIfShared } from '../account/credential-owners';
import type { Fields, RequestContext } from '../core/context';
import { emit } from '../core/events';
import type { Factor } from '../core/public-types';
import { readCode, readFactor } from '../core/read-input';
import { refuse, type Outcome } from '../core/refusal';
import { refusalFor } from '../core/vip-errors';
import { codeMethodOf, credentialKey, factorEventFields, factorView, loginFactors } from '../kinds';
import { hashCodes } from '../limits/used-codes';
import { tokenToResync } from '../limits/vip-token-lock';
import { refuseSuspended, type Account, type StoredFactor } from '../records/account';
import { loadChallenge, spendChallenge, type OpenChallenge, type Passed } from './challenge';
import { acceptLoginCode, type AcceptedLoginCode } from './check-code';

const canResync = (factor: StoredFactor): boolean =>
  !factor.suspended && codeMethodOf(factor)?.resync !== undefined;

export const tokensToResync = (account: Account, allowance: Allowance): StoredFactor[] =>
  account.factors.filter((factor) => canResync(factor) && allows(allowance, codeMethodOf(factor)?.name));

/** The tokens that can be brought back in step, and the one to offer. */
export function resyncChoice(
  { account, group, allowed }: OpenChallenge,
  chosenId: unknown,
): { tokens: Factor[]; factor: Factor } | undefined {
  const tokens = tokensToResync(account, { allowed });
  const chosen =
    tokens.find(({ id }) => id === chosenId) ?? tokenToResync(group.current().rateLimits, tokens);
  return chosen && { tokens: tokens.map((each) => factorView(each)), factor: factorView(chosen) };
}

/** Two codes in a row bring a drifted token back in step, and prove that the user holds it. */
export async function resync(context: RequestContext, fields: Fields): Promise<Outcome<Passed>> {
  const open = await loadChallenge(context);
  if (!open.ok) return open;
  const { account, group } = open;
  const first = readCode(fields.code);
  if (!first.ok) return first;
  const next = readCode(fields.nextCode, 'nextCode');
  if (!next.ok) return next;
  const named = readFactor(fields.factor, loginFactors(account));
  if (!named.ok) return named;

  const factor = named.factor ?? tokenToResync(group.current().rateLimits, account.factors.filter(canResync));
  const synchronize = factor && codeMethodOf(factor)?.resync;
  if (!synchronize) return refuse('wrong_factor_type');
  const barred = refuseMethod(open, codeMethodOf(factor)?.name);
  if (barred) return barred;
  if (factor.suspended) return refuseSuspended(factor);

  const outcome = await tryCode(context, group, {
    purpose: open.challenge.purpose,
    account,
    plan: ({ challenge }) => (challenge ? { ok: true, tokenIds: [factor.id] } : refuseClosed(context)),
    async check(_plan, cost): Promise<Outcome<AcceptedLoginCode>> {
      try {
        await cost.track(synchronize(context, factor, { code: first.code, nextCode: next.code }), [factor]);
      } catch (error) {
        return refusalFor(context, error, factor.id);
      }
      const codeHashes = hashCodes(credentialKey(factor), first.code, next.code);
      const isFirstUse = await claimIfShared(context, factor, codeHashes);
      return isFirstUse
        ? { ok: true, factor, codeHashes, method: 'token' }
        : refuse('invalid_code', { field: 'code' });
    },
    finish: (draft, accepted) =>
      spendChallenge(context, draft, acceptLoginCode(draft.rateLimits, account, accepted), open),
  });
  if (outcome.ok) emit(context, 'factor_resynced', factorEventFields(factor));
  return outcome;
}
