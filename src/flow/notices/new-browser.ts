import type { RequestContext } from '../core/context';
import type { CompletedChallenge } from '../login/challenge';
import type { Account } from '../records/account';
import { isRemembered } from '../records/devices';

/** The list of browsers is short-lived, and an API client is never on it. What the account holds is kept for good. */
const wasEverUsed = (account: Account): boolean =>
  account.hadUsedFactor === true || account.factors.some(({ lastUsedAt }) => lastUsedAt !== undefined);

/** Tells the user of a check that has just been passed in a new browser, unless it is their first. */
export function tellIfNewBrowser(
  context: RequestContext,
  { challenge, decision, browserWas, recoveryHash }: CompletedChallenge,
  account: Account,
): void {
  // A login that checks nothing leaves no cookie, so its browser would be new every time. The notice of a recovery code
  // names the browser already.
  if (!context.notices || decision.checkedAt === undefined || recoveryHash !== undefined) return;
  const isApiClient = !context.browser.setKnownBrowserToken;
  if (isApiClient && challenge.purpose === 'step_up') return;
  const isNew = browserWas === 'new' || (browserWas === 'first' && wasEverUsed(account));
  if (isNew && !isRemembered(context, account, context.browser.deviceToken))
    context.notices.tellOfNewBrowser(context, { isApiClient });
}
