import { digest } from '../../support/secrets';
import { knownBrowserId } from '../known-browsers';
import { missesIn, refuseIfThrottled } from '../miss-limits';
import {
  activeTokens,
  credentialKey,
  factorView,
  hasTemporaryCode,
  loginFactors,
  type Account,
  type LoginFactor,
} from '../records/account';
import { refuse, type Refusal } from '../refusal';
import { liveSend, resendIn } from '../send-limits';
import type { Visit } from '../services';
import { locksAtNextMiss, refuseIfTokenClosed } from '../token-limits';
import { tokensToTry, tokenToResync } from '../tokens';
import { refuseSuspended } from '../trouble';
import type { Factor } from '../views';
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

export function promptFor(visit: Visit, { id, account, sheet }: OpenChallenge, chosenId: unknown): Prompt {
  const { limits } = visit.settings;
  const { ledger } = sheet.records();
  const all = loginFactors(account);
  const tokens = activeTokens(account);
  const askedBy = digest(id);

  const chosen = all.find((factor) => factor.id === chosenId) ?? lastSentTo(ledger, account, askedBy);
  const offered = all.find(hasTemporaryCode) ?? all.find(({ suspended }) => !suspended) ?? all[0];
  const isAnyToken = !chosen && offered?.type === 'token' && tokens.some((token) => token !== offered);
  const refuseIfClosed = (token: LoginFactor): Refusal | undefined =>
    refuseIfTokenClosed(visit, account, ledger, token.id);
  // Once misses keep some token from being tried, the page names the one that it asks for.
  const tried = tokensToTry(ledger, tokens, limits);
  const triesAll = tried.length === tokens.length && !tried.some(refuseIfClosed);
  const factor = isAnyToken
    ? triesAll || all.some(hasTemporaryCode)
      ? undefined
      : tried[0]
    : (chosen ?? offered);

  const send = factor && !factor.suspended ? liveSend(ledger, credentialKey(factor), askedBy) : undefined;
  const takesTemporaryCode = (factor ? [factor] : all).some(hasTemporaryCode);
  const blocked =
    factor && (factor.suspended && !takesTemporaryCode ? refuseSuspended(factor) : refuseIfClosed(factor));
  const isLastTry = (factor ? [factor] : tried).some((token) => locksAtNextMiss(ledger, token.id, limits));
  const hasMissed = missesIn(ledger, knownBrowserId(visit, account, ledger)).count > 0;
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
      refuseIfThrottled(visit, account, ledger) ??
      (isLastTry ? refuse('token_nearly_locked') : undefined),
  };
}

/** The tokens that can be brought back in step, and the one to offer. */
export function resyncChoice(
  { account, sheet }: OpenChallenge,
  chosenId: unknown,
): { tokens: Factor[]; factor: Factor } | undefined {
  const tokens = activeTokens(account);
  const token = tokens.find(({ id }) => id === chosenId) ?? tokenToResync(sheet.records().ledger, tokens);
  return token && { tokens: tokens.map((each) => factorView(each)), factor: factorView(token) };
}

/** The phone that `autoSend` sends to: the factor offered first, if it is one. */
export function autoSendTarget(account: Account): string | undefined {
  const first = loginFactors(account).find(({ suspended }) => !suspended);
  return first?.type === 'sms' || first?.type === 'voice' ? first.id : undefined;
}
