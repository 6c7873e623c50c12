/** `failed`: it may have reached the phone, but can approve nothing. */
export type PushOutcome = 'approved' | 'denied' | 'expired' | 'wrong_number' | 'failed';

/**
 * One request to a user's phone. It is kept in the user's usage record, and not in its challenge or confirmation,
 * so that the limits see all of them, and an earlier release meets no state that it does not know.
 */
export interface Push {
  id: string;
  at: number;
  expiresAt: number;
  /** The digest of the id of the challenge or confirmation that asked. */
  askedBy: string;
  /** The known browser that asked. Unset for a stranger. */
  browserId?: string;
  factorId: string;
  /** An `approved` push becomes `used` in the step that completes what it was for. */
  state: 'waiting' | PushOutcome | 'used' | 'not_delivered';
  /** VIP's id, once it has answered. It never leaves the server. */
  transactionId?: string;
  /** What the user must key into the app. */
  number?: string;
  /** When VIP may next be asked. */
  pollAt?: number;
  /** The form's `remember`, for the request that completes the login. */
  remember?: string;
}

interface WithPushes {
  pushes?: Push[];
}

export const lastPushOf = ({ pushes }: WithPushes, askedBy: string): Push | undefined =>
  pushes?.findLast((push) => push.askedBy === askedBy);
