import type { Services } from '../core/context';
import type { CodePurpose } from '../core/events';
import type { RefusalReason } from '../core/refusal';
import type { StoredFactor } from '../records/account';

/*
 * Push: the VIP Access app on the user's phone shows a request, and the user taps Approve. It is a method of the
 * factor type `token`. This file has what is stored about it, and login.ts is the place to start reading.
 */

/** `failed`: the push may have reached the phone, but can approve nothing. */
export type PushOutcome = 'approved' | 'denied' | 'expired' | 'wrong_number' | 'failed';

/** One push. It is stored in the user's `RateLimitState`, and not in its challenge, so that the limits see every push. */
export interface Push {
  id: string;
  at: number;
  expiresAt: number;
  /** The digest of the id of the challenge or confirmation that sent the push. */
  askedBy: string;
  /** The known browser that sent the push. Unset for an unknown browser. */
  browserId?: string;
  factorId: string;
  /** An `approved` push becomes `used` in the atomic step that completes its challenge or confirmation. */
  state: 'waiting' | PushOutcome | 'used' | 'not_delivered';
  /** What to tell the user of a push that came to nothing, where `state` does not say enough. */
  reason?: RefusalReason;
  /**
   * Set until VIP has said how the push ended. A push cannot be taken back from the phone, so the user may still deny
   * one that we have withdrawn. It holds what that denial's event needs.
   */
  unanswered?: { purpose: CodePurpose; ip?: string; browserName?: string };
  /** VIP's id for the push, once VIP has accepted it. The id never leaves the server. */
  transactionId?: string;
  /** The number that the page shows, and the user must key into the app. */
  number?: string;
  /** When VIP may next be polled. */
  pollAt?: number;
  /** The form's checkbox `remember`. The challenge holds it too, but release 186e6e5 looks for it here. */
  remember?: string;
}

export const lastPushOf = ({ pushes }: { pushes?: Push[] }, askedBy: string): Push | undefined =>
  pushes?.findLast((push) => push.askedBy === askedBy);

/** Makes a push that is waiting or approved count for nothing. */
export function withdrawPush(push: Push): void {
  if (push.state !== 'waiting' && push.state !== 'approved') return;
  push.state = 'failed';
  push.reason = 'push_withdrawn';
}

/** Whether push is on, and VIP has not said that this factor cannot take one, as a key fob cannot. */
export const mayTakePush = ({ settings }: Services, factor: StoredFactor): boolean =>
  settings.push !== undefined && factor.type === 'token' && factor.pushLookup?.canPush !== false;

/** Whether push is on, and VIP has said that this factor can take one. */
export const canPush = (services: Services, factor: StoredFactor): boolean =>
  mayTakePush(services, factor) && factor.pushLookup?.canPush === true;
