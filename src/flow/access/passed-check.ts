import type { RequestContext } from '../core/context';
import { isCheck, type LoginMethod } from '../core/methods';
import type { Outcome } from '../core/refusal';
import { clearOwnMisses, makeBrowserKnown } from '../limits/known-browsers';
import { reopenAfterPush } from '../limits/vip-token-lock';
import type { Account } from '../records/account';
import type { UserRecords, WithRateLimits } from '../records/rate-limit-state';
import { endingCount } from './ended-sessions';
import type { LoginDecision } from './proof';

/*
 * What is stored when a check passes. Every method calls `passCheck`, in a login, an enrollment or a confirmation. It
 * does not touch the session: `finishChallenge` signs the user in afterwards.
 */

/** The decision to let the user in, as of `account`. Only some ways in check a factor. */
export function decisionFor(account: Account, method: LoginMethod, factorId?: string): LoginDecision {
  const checkedAt = isCheck(method) ? Date.now() : undefined;
  return { method, factorId, checkedAt, generation: account.generation, endingsSeen: endingCount(account) };
}

interface HowPassed {
  /** The token whose app approved, if the check was a push. */
  pushedTokenId?: string;
  /** The client keeps no cookie. Making it known would only evict a real browser from the list. */
  keepsNoCookie?: boolean;
}

/**
 * Runs `use`, which spends the check on a challenge, an enrollment or a confirmation. If that says yes, the same
 * atomic step clears the browser's count of wrong codes and makes the browser known. `use` may run more than once.
 */
export async function passCheck<Records extends WithRateLimits, Yes>(
  context: RequestContext,
  { account, group }: UserRecords<Records>,
  use: (draft: Records) => Outcome<Yes>,
  { pushedTokenId, keepsNoCookie }: HowPassed = {},
): Promise<Outcome<Yes>> {
  const { outcome, browserToken } = await group.change((draft) => {
    const outcome = use(draft);
    if (!outcome.ok) return { outcome };
    const { rateLimits } = draft;
    clearOwnMisses(context, account, rateLimits);
    if (pushedTokenId !== undefined)
      reopenAfterPush(account, rateLimits, pushedTokenId, context.settings.limits);
    return {
      outcome,
      browserToken: keepsNoCookie ? undefined : makeBrowserKnown(context, account, rateLimits),
    };
  });
  if (browserToken !== undefined) context.browser.setKnownBrowserToken?.(browserToken);
  return outcome;
}
