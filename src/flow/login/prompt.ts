import { digest } from '../../support/secrets';
import { barrier } from '../miss-limits';
import {
  activeTokens,
  credentialKey,
  factorView,
  hasTemporaryCode,
  loginFactors,
  type Account,
} from '../records/account';
import type { Refusal } from '../refusal';
import { liveSend, resendIn } from '../send-limits';
import type { Visit } from '../services';
import { tokenToResync } from '../tokens';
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
  /** What stands in the way before anything is tried: a wait, or a suspension. */
  obstacle: Refusal | undefined;
}

export function promptFor(
  { settings }: Visit,
  { id, account, sheet }: OpenChallenge,
  chosenId: unknown,
): Prompt {
  const { ledger } = sheet.records();
  const all = loginFactors(account);
  const tokens = activeTokens(account);
  const askedBy = digest(id);

  const chosen = all.find((factor) => factor.id === chosenId) ?? lastSentTo(ledger, account, askedBy);
  const offered = all.find(hasTemporaryCode) ?? all.find(({ suspended }) => !suspended) ?? all[0];
  const isAnyToken = !chosen && offered?.type === 'token' && tokens.some((token) => token !== offered);
  const factor = isAnyToken ? undefined : (chosen ?? offered);

  const send = factor && !factor.suspended ? liveSend(ledger, credentialKey(factor), askedBy) : undefined;
  const takesTemporaryCode = (factor ? [factor] : all).some(hasTemporaryCode);
  const isBlocked = factor?.suspended !== undefined && !takesTemporaryCode;
  const isToken = !factor || factor.type === 'token';

  return {
    factors: all.map((each) => factorView(each, account)),
    factor: factor && factorView(factor, account),
    ask: isBlocked ? 'none' : isToken || send || takesTemporaryCode ? 'code' : 'send',
    sent: send && { resendIn: resendIn(send, settings.limits) },
    takesTemporaryCode,
    offersResync: tokens.length > 0 && ledger.misses.code.count > 0,
    hasRecoveryCodes: account.recoveryHashes.length > 0,
    obstacle: isBlocked ? refuseSuspended(factor) : barrier(ledger, 'code', settings.limits),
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
