import { digest } from '../../support/secrets';
import { knownBrowserId } from '../limits/known-browsers';
import { missesIn, refuseIfBrowserThrottled } from '../limits/miss-limits';
import {
  activeTokens,
  credentialKey,
  factorView,
  hasTemporaryCode,
  loginFactors,
  type Account,
  type LoginFactor,
} from '../records/account';
import { refuse, type Refusal } from '../core/refusal';
import { liveSend, resendIn } from '../limits/send-limits';
import type { RequestContext } from '../core/context';
import { locksAtNextMiss, refuseIfTokenClosed } from '../limits/token-limits';
import { tokensToTry, tokenToResync } from '../kinds/token';
import { refuseSuspended } from '../core/outages';
import type { Factor } from '../core/public-types';
import type { OpenChallenge } from './challenge';
import { lastSentTo } from './check-code';

/** What an open challenge asks of the user right now. */
export interface Prompt {
  factors: Factor[];
  /** Unset when the code may come from any of several tokens. */
  factor: Factor | undefined;
  ask: 'code' | 'send' | 'none';
  sent: { resendIn: number } | undefined;
  takesTemporaryCode: boolean;
  offersResync: boolean;
  hasRecoveryCodes: boolean;
  /** What stands in the way before anything is tried: a wait, a suspension, or a token that is close to locking. */
  obstacle: Refusal | undefined;
}

export function promptFor(
  context: RequestContext,
  { id, account, group }: OpenChallenge,
  chosenId: unknown,
): Prompt {
  const { limits } = context.settings;
  const { usage } = group.current();
  const all = loginFactors(account);
  const tokens = activeTokens(account);
  const askedBy = digest(id);

  const chosen = all.find((factor) => factor.id === chosenId) ?? lastSentTo(usage, account, askedBy);
  const offered = all.find(hasTemporaryCode) ?? all.find(({ suspended }) => !suspended) ?? all[0];
  const isAnyToken = !chosen && offered?.type === 'token' && tokens.some((token) => token !== offered);
  const refuseIfClosed = (token: LoginFactor): Refusal | undefined =>
    refuseIfTokenClosed(context, account, usage, token.id);
  // Once misses keep some token from being tried, the page names the one that it asks for.
  const tried = tokensToTry(usage, tokens, limits);
  const triesAll = tried.length === tokens.length && !tried.some(refuseIfClosed);
  const factor = isAnyToken
    ? triesAll || all.some(hasTemporaryCode)
      ? undefined
      : tried[0]
    : (chosen ?? offered);

  const send = factor && !factor.suspended ? liveSend(usage, credentialKey(factor), askedBy) : undefined;
  const takesTemporaryCode = (factor ? [factor] : all).some(hasTemporaryCode);
  const blocked =
    factor && (factor.suspended && !takesTemporaryCode ? refuseSuspended(factor) : refuseIfClosed(factor));
  const isLastTry = (factor ? [factor] : tried).some((token) => locksAtNextMiss(usage, token.id, limits));
  const hasMissed = missesIn(usage, knownBrowserId(context, account, usage)).count > 0;
  const isToken = !factor || factor.type === 'token';

  return {
    factors: all.map((each) => factorView(each, account)),
    factor: factor && factorView(factor, account),
    ask: blocked ? 'none' : isToken || send || takesTemporaryCode ? 'code' : 'send',
    sent: send && { resendIn: resendIn(send, limits) },
    takesTemporaryCode,
    offersResync: tokens.length > 0 && hasMissed && blocked?.reason !== 'token_closed',
    hasRecoveryCodes: account.recoveryHashes.length > 0,
    obstacle:
      blocked ??
      refuseIfBrowserThrottled(context, account, usage) ??
      (isLastTry ? refuse('token_nearly_locked') : undefined),
  };
}

/** The tokens that can be brought back in step, and the one to offer. */
export function resyncChoice(
  { account, group }: OpenChallenge,
  chosenId: unknown,
): { tokens: Factor[]; factor: Factor } | undefined {
  const tokens = activeTokens(account);
  const token = tokens.find(({ id }) => id === chosenId) ?? tokenToResync(group.current().usage, tokens);
  return token && { tokens: tokens.map((each) => factorView(each)), factor: factorView(token) };
}

/** The phone that `autoSend` sends to: the factor offered first, if it is one. */
export function autoSendTarget(account: Account): string | undefined {
  const first = loginFactors(account).find(({ suspended }) => !suspended);
  return first?.type === 'sms' || first?.type === 'voice' ? first.id : undefined;
}
