import { digest } from '../../support/secrets';
import { allowedFactors, allows, takesOnlyPush, takesTemporaryCode } from '../access/allowed-methods';
import type { RequestContext } from '../core/context';
import type { Factor } from '../core/public-types';
import { refuse, type Refusal } from '../core/refusal';
import { factorView } from '../kinds';
import { locksAfterMisses, needsSend, triedTogether } from '../kinds/check-typed-code';
import { knownBrowserId } from '../limits/known-browsers';
import { resendIn } from '../limits/send-limits';
import { locksAtNextMiss, refuseIfTokenClosed, tokensToTry } from '../limits/vip-token-lock';
import { missesIn, refuseIfBrowserThrottled } from '../limits/wrong-code-limits';
import { refuseSuspended, type StoredFactor } from '../records/account';
import { mayHoldCodes } from '../recovery/code-sets';
import type { OpenChallenge } from './challenge';
import { lastSentTo, liveSendTo } from './check-code';
import { tokensToResync } from './resync';

/** What an open challenge asks of the user right now. */
export interface Prompt {
  factors: Factor[];
  /** Unset when the code may come from any of several tokens. */
  factor: Factor | undefined;
  ask: 'code' | 'send' | 'none';
  sent: { resendIn: number } | undefined;
  takesTemporaryCode: boolean;
  leavesTokensOut: boolean;
  offersResync: boolean;
  hasRecoveryCodes: boolean;
  /** What stands in the way before anything is tried: a wait, a suspension, or a token that is close to locking. */
  obstacle: Refusal | undefined;
}

export function promptFor(context: RequestContext, open: OpenChallenge, chosenId: unknown): Prompt {
  const { limits } = context.settings;
  const { account } = open;
  const { rateLimits } = open.group.current();
  const all = allowedFactors(context, account, open);
  const challengeHash = digest(open.id);
  const refuseIfClosed = ({ id }: StoredFactor): Refusal | undefined =>
    refuseIfTokenClosed(context, account, rateLimits, id);

  const hasTemporaryCode = (factor: StoredFactor): boolean => takesTemporaryCode(open, factor);
  const view = (factor: StoredFactor): Factor => ({
    ...factorView(factor, account, context),
    ...(!factor.suspended && takesOnlyPush(context, open, factor) && { canPush: true }),
  });

  const tokens = triedTogether(account.factors).filter((token) => all.includes(token));
  const tried = tokensToTry(rateLimits, tokens, limits);

  /** The page names no factor while the code may come from any of several tokens. */
  function firstOffered(): StoredFactor | undefined {
    const first = all.find(hasTemporaryCode) ?? all.find(({ suspended }) => !suspended) ?? all[0];
    if (!first || !locksAfterMisses(first) || tokens.every((each) => each === first)) return first;
    const triesAll = tried.length === tokens.length && !tried.some(refuseIfClosed);
    return triesAll || hasTemporaryCode(first) ? undefined : tried[0];
  }

  const sentTo = lastSentTo(rateLimits, account, challengeHash);
  const factor =
    all.find(({ id }) => id === chosenId) ?? all.find((each) => each === sentTo) ?? firstOffered();
  const send = liveSendTo(rateLimits, factor, challengeHash);
  const asksForTemporaryCode = (factor ? [factor] : all).some(hasTemporaryCode);
  const blocked =
    factor && (factor.suspended && !asksForTemporaryCode ? refuseSuspended(factor) : refuseIfClosed(factor));
  const mustSend = factor && needsSend(factor) && !send && !asksForTemporaryCode;
  const isLastTry = (factor ? [factor] : tried).some(({ id }) => locksAtNextMiss(rateLimits, id, limits));
  const asksForToken = !factor || !needsSend(factor);
  const hasMissed = missesIn(rateLimits, knownBrowserId(context, account, rateLimits)).count > 0;

  return {
    factors: all.map(view),
    factor: factor && view(factor),
    ask: blocked || all.length === 0 ? 'none' : mustSend ? 'send' : 'code',
    sent: send && { resendIn: resendIn(send, limits) },
    takesTemporaryCode: asksForTemporaryCode,
    leavesTokensOut: tried.length < tokens.length && factor === tried[0],
    offersResync:
      tokensToResync(account, open).length > 0 &&
      asksForToken &&
      hasMissed &&
      blocked?.reason !== 'token_closed',
    hasRecoveryCodes: mayHoldCodes(account) && allows(open, 'recovery_code'),
    obstacle:
      blocked ??
      refuseIfBrowserThrottled(context, account, rateLimits) ??
      (isLastTry ? refuse('token_nearly_locked') : undefined),
  };
}
