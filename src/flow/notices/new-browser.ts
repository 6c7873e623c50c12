import type { RequestContext } from '../core/context';
import type { CompletedChallenge } from '../login/challenge';
import type { Account } from '../records/account';
import { isRemembered } from '../records/devices';

/** Tells the user of a login that has just passed a check, if its browser is new and it is not their first. */
export function tellIfNewBrowser(
  context: RequestContext,
  { challenge, decision, browserWas }: CompletedChallenge,
  account: Account,
): void {
  // A login that checks nothing leaves no cookie, so its browser would be new every time.
  const isChecked = challenge.purpose === 'login' && decision.checkedAt !== undefined;
  if (!isChecked || browserWas === 'seen' || isRemembered(context, account, context.browser.deviceToken))
    return;
  // The list of browsers is short-lived, and an API client is never on it. A factor's last use is kept for good.
  const isFirstLogin =
    browserWas === 'first' && account.factors.every(({ lastUsedAt }) => lastUsedAt === undefined);
  if (!isFirstLogin)
    context.notices?.tellOfNewBrowser(context, { isApiClient: !context.browser.setKnownBrowserToken });
}
