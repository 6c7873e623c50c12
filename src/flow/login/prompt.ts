import { digest } from '../../support/secrets';
import {
  allowedFactors,
  allows,
  takesCode,
  takesOnlyPush,
  takesTemporaryCode,
} from '../access/allowed-methods';
import type { Fields, RequestContext, Services } from '../core/context';
import type { Factor } from '../core/public-types';
import { refuse, type Refusal } from '../core/refusal';
import { userCodeCheck, type UserCodeCheck } from '../directory/user-code';
import { destinationOf, factorView } from '../kinds';
import {
  isCheckedHere,
  isTokenOrApp,
  locksAfterMisses,
  needsSend,
  triedTogether,
} from '../kinds/check-typed-code';
import { codeObstacle, type CodeObstacle } from '../limits/code-obstacle';
import { knownBrowserId } from '../limits/known-browsers';
import { sentCodeOf, type SentCode } from '../limits/send-limits';
import { isLockedAtVip, refuseIfTokenClosed, tokensToTry } from '../limits/vip-token-lock';
import { missesIn } from '../limits/wrong-code-limits';
import { refuseSuspended, type StoredFactor } from '../records/account';
import { mayHoldCodes } from '../recovery/code-sets';
import type { OpenChallenge } from './challenge';
import { lastSentTo, liveSendTo } from './check-code';
import { tokensToResync } from './resync';

/** What an open challenge asks of the user right now. */
export interface Prompt extends Omit<CodeObstacle, 'isBlocked'> {
  factors: Factor[];
  /** Unset when the code may come from any of several tokens. */
  factor: Factor | undefined;
  ask: 'code' | 'send' | 'none';
  sent: SentCode | undefined;
  /** The same number by text or by call, if a code that went that way can still be entered. */
  waitingCodeFactor: Factor | undefined;
  takesTemporaryCode: boolean;
  leavesTokensOut: boolean;
  offersResync: boolean;
  hasRecoveryCodes: boolean;
}

/** A user may have an address from a time when the app had the option `email`. */
function refuseUnusable({ settings }: RequestContext, factor: StoredFactor): Refusal | undefined {
  if (factor.suspended) return refuseSuspended(factor);
  return factor.type === 'email' && !settings.email
    ? refuse('factor_unusable', { factorId: factor.id })
    : undefined;
}

/** Set if this challenge's code must be checked for a whole user of VIP's directory. Only a login's ever is. */
export const userCodeOf = (
  services: Services,
  open: OpenChallenge,
  chosen?: StoredFactor,
): UserCodeCheck | undefined =>
  open.challenge.purpose === 'login' ? userCodeCheck(services, open.account, open, chosen) : undefined;

/** The page's `query` may choose a `factor`, and may say that a token is `unlocked`. */
export function promptFor(context: RequestContext, open: OpenChallenge, query: Fields): Prompt {
  const { limits } = context.settings;
  const { account } = open;
  const { rateLimits } = open.group.current();
  const all = allowedFactors(context, account, open);
  const challengeHash = digest(open.id);
  const refuseIfClosed = ({ id }: StoredFactor): Refusal | undefined =>
    refuseIfTokenClosed(context, account, rateLimits, id);

  const forUser = userCodeOf(context, open);

  const hasTemporaryCode = (factor: StoredFactor): boolean => takesTemporaryCode(open, factor);
  const view = (factor: StoredFactor): Factor => ({
    // A locked user's token takes a code here, in case the lock's time is up, but no push.
    ...(factor.suspended && forUser?.tokens.includes(factor)
      ? factorView({ ...factor, suspended: undefined }, account)
      : factorView(factor, account, context)),
    ...(!factor.suspended && takesOnlyPush(context, open, factor) && { canPush: true }),
  });

  const tokensAndApps = triedTogether(account.factors).filter((each) => all.includes(each));
  const tried = tokensToTry(rateLimits, tokensAndApps, limits);

  /** The page names no factor while the code may come from any of several tokens. */
  function firstOffered(): StoredFactor | undefined {
    if (forUser && (forUser.takesTemporaryCode || all.every(({ suspended }) => suspended))) return undefined;
    const first = all.find(hasTemporaryCode) ?? all.find(({ suspended }) => !suspended) ?? all[0];
    if (!first || !isTokenOrApp(first) || tokensAndApps.every((each) => each === first)) return first;
    if (hasTemporaryCode(first)) return undefined;
    const app = tried.find(isCheckedHere);
    const tokens = tried.filter(locksAfterMisses);
    if (app && tokens.length > 0 && tokens.every(({ id }) => isLockedAtVip(rateLimits, id))) return app;
    if (tried.length === tokensAndApps.length && !tried.some(refuseIfClosed)) return undefined;
    return tried.find((each) => !refuseIfClosed(each)) ?? tried[0];
  }

  function codeSentTo(factor: StoredFactor | undefined): SentCode | undefined {
    const send = liveSendTo(rateLimits, factor, challengeHash);
    return send && sentCodeOf(send, limits);
  }

  const sentTo = lastSentTo(rateLimits, account, challengeHash);
  const factor =
    all.find(({ id }) => id === query.factor) ?? all.find((each) => each === sentTo) ?? firstOffered();
  const sent = codeSentTo(factor);
  const userCheck = userCodeOf(context, open, factor);
  const asksForTemporaryCode =
    (factor ? [factor] : all).some(hasTemporaryCode) || userCheck?.takesTemporaryCode === true;
  const tokenIds = (factor ? [factor] : (userCheck?.tokens ?? tried))
    .filter(locksAfterMisses)
    .map(({ id }) => id);
  const unusable =
    factor && !asksForTemporaryCode && !userCheck ? refuseUnusable(context, factor) : undefined;
  const { obstacle, isBlocked, seemsLocked }: CodeObstacle = unusable
    ? { obstacle: unusable, isBlocked: true }
    : codeObstacle(context, open, tokenIds, { isUnlocked: asksForTemporaryCode || 'unlocked' in query });
  const takesAnyCode =
    userCheck !== undefined || (factor ? [factor] : all).some((each) => takesCode(open, each));
  const mustSend = factor && needsSend(factor) && !sent && !asksForTemporaryCode;
  const otherCode =
    mustSend && sentTo && destinationOf(sentTo) === destinationOf(factor) && codeSentTo(sentTo);
  const hasOtherCode = sentTo !== undefined && otherCode && !otherCode.isUncertain;
  const asksForToken = !factor || !(needsSend(factor) || isCheckedHere(factor));
  const hasMissed = missesIn(rateLimits, knownBrowserId(context, account, rateLimits)).count > 0;
  const canTryTokens = factor?.suspended !== undefined || !(isBlocked ?? seemsLocked);

  return {
    factors: all.map(view),
    factor: factor && view(factor),
    ask: isBlocked || !takesAnyCode ? 'none' : mustSend ? 'send' : 'code',
    sent,
    waitingCodeFactor: hasOtherCode && !isBlocked ? view(sentTo) : undefined,
    takesTemporaryCode: asksForTemporaryCode,
    leavesTokensOut: tried.length < tokensAndApps.length && factor === tried[0] && asksForToken,
    offersResync: tokensToResync(account, open).length > 0 && asksForToken && hasMissed && canTryTokens,
    hasRecoveryCodes: mayHoldCodes(account) && allows(open, 'recovery_code'),
    // A wait or a warning about wrong codes is nothing to a user who can only push.
    obstacle: takesAnyCode || isBlocked || seemsLocked ? obstacle : undefined,
    seemsLocked,
  };
}
