import { digest } from '../../support/secrets';
import type { UserContext } from '../core/context';
import type { ConfirmationState } from '../core/public-types';
import { userKey } from '../records/account';
import { expiringRecord, RecordGroup } from '../records/expiring-records';
import {
  challengeKey,
  rateLimitRecord,
  type RateLimitState,
  type WithRateLimits,
} from '../records/rate-limit-state';
import type { Push } from './state';

/* Finds the challenge or confirmation that sent a push, from any request of the user's, or from none. */

/** What push needs to know of them. At most one is set. */
export interface SenderRecords extends WithRateLimits {
  challenge: { expiresAt: number; purpose: 'login' | 'step_up' } | undefined;
  confirmation: { expiresAt: number; id: string; state: ConfirmationState; call?: unknown } | undefined;
}

export function loadSender(
  { storage, userId }: UserContext,
  { confirmations = [] }: RateLimitState,
  { askedBy }: Push,
): Promise<RecordGroup<SenderRecords>> {
  const listed = confirmations.find(({ id }) => digest(id) === askedBy);
  return new RecordGroup<SenderRecords>(storage, userKey(userId), {
    rateLimits: rateLimitRecord,
    challenge: expiringRecord(challengeKey(askedBy)),
    // If no confirmation sent the push, this reads a key under which nothing is ever stored.
    confirmation: expiringRecord(listed?.key ?? 'confirmation:none'),
  }).load();
}

/** The confirmation that sent the push, if it is neither approved nor denied yet. */
export function undecidedConfirmation(
  { confirmation }: SenderRecords,
  { askedBy }: Push,
): SenderRecords['confirmation'] {
  const isUndecided = confirmation?.state === 'open' || confirmation?.state === 'calling';
  return isUndecided && digest(confirmation.id) === askedBy ? confirmation : undefined;
}
