import type { UserContext } from '../core/context';
import { reportOutage } from '../core/outages';
import type { RefusalReason } from '../core/refusal';
import { isAboutCredential, isVipError, refusalFor } from '../core/vip-errors';
import type { Offer, Transaction } from '../kinds/kind';
import type { StoredFactor } from '../records/account';
import type { PushOutcome } from './state';

/** About as many characters as the app shows. Details that it would cut off must not be approved unseen. */
const SHOWN_LENGTH = 70;

/** The longest text that VIP takes. */
const MAX_LENGTH = 250;

const OUTCOMES: Partial<Record<string, PushOutcome>> = {
  push_denied: 'denied',
  wrong_input: 'wrong_number',
  transaction_expired: 'expired',
  send_failed: 'failed',
};

const onOneLine = (text: string): string => text.replace(/[\s\p{Cc}\p{Cs}\ufffe\uffff]+/gu, ' ');

const cut = (text: string): string => Array.from(onOneLine(text)).slice(0, MAX_LENGTH).join('');

const spellOut = (details: Record<string, string>): string =>
  onOneLine(
    Object.entries(details)
      .map(([name, value]) => `${name}: ${value}`)
      .join(', '),
  );

export interface PushMessage {
  title: string;
  /** A sentence, or a transaction's details. */
  about: string | Record<string, string>;
}

/** Says whether a push can show all of a transaction's details. */
export function offerPush({ details }: Transaction): Offer {
  const { length } = spellOut(details);
  return length <= SHOWN_LENGTH
    ? {}
    : { whyNot: `the details are ${length} characters long, and ${SHOWN_LENGTH} show` };
}

/** Has VIP send the push. Rejects if VIP refuses, or does not answer. */
export const requestPush = (
  { client, settings }: UserContext,
  { credential }: StoredFactor,
  { title, about }: PushMessage,
): Promise<{ transactionId: string; number?: string }> =>
  client.authenticateCredentials({
    credential,
    title: cut(title),
    text: cut(typeof about === 'string' ? about : spellOut(about)),
    profile: settings.appName && cut(settings.appName),
    seconds: settings.push?.seconds,
  });

/** What to tell the user of a push that `requestPush` could not send. */
export function explainSendFailure(context: UserContext, error: unknown): RefusalReason {
  if (isVipError(error, 'credential_locked', 'credential_disabled', 'credential_inactive'))
    return refusalFor(context, error).reason;
  // The token's codes may work all the same.
  if (isVipError(error) && (error.code === 'send_failed' || error.kind === 'credential'))
    return 'push_failed';
  return reportOutage(context, error).reason;
}

/** `unavailable`: VIP did not say. */
export type PushAnswer = PushOutcome | 'waiting' | 'unavailable';

/** Asks VIP how the user has answered. Without a `factor`, which may have been removed, nothing counts as approved. */
export async function fetchPushAnswer(
  context: UserContext,
  factor: StoredFactor | undefined,
  transactionId: string,
): Promise<PushAnswer> {
  try {
    const { credentialId = factor?.credential } = await context.client.pollPushStatus({ transactionId });
    return factor && credentialId?.toUpperCase() === factor.credential.toUpperCase() ? 'approved' : 'failed';
  } catch (error) {
    if (isVipError(error, 'push_waiting')) return 'waiting';
    const outcome = isVipError(error) ? OUTCOMES[error.code] : undefined;
    if (outcome || isAboutCredential(error)) return outcome ?? 'failed';
    // The app is shutting down, which is no outage.
    if (!isVipError(error, 'client_closed')) reportOutage(context, error);
    return 'unavailable';
  }
}
