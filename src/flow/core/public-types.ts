import type { ConfirmMethod, FactorType, LoginMethod } from './methods';

/* What users and apps see of the stored records. Nothing here holds a secret or a whole phone number. */

export interface Factor {
  /** Opaque. */
  id: string;
  type: FactorType;
  /** The name that the factor was given, or else its `hint`. */
  label: string;
  /** The credential ID, number or address, masked. */
  hint: string;
  /** Set on the factor that is offered first. */
  preferred?: true;
  /** Set if the help desk suspended the factor, or the carrier gave its number up. */
  suspended?: true;
  /** With the option `push`: set on a token that is known to be the VIP Access app on a phone. */
  canPush?: true;
  /** Set on a token that has under 30 days left. */
  expiresSoonAt?: Date;
  /** Set in `GET /factors` and by `vip.admin`, as are `lastUsedAt` and `synced`. */
  addedAt?: Date;
  /** The start of the day, in UTC, on which the factor last passed a check. */
  lastUsedAt?: Date;
  /** For a passkey: whether it may be copied between the user's devices. */
  synced?: boolean;
}

/** A browser that is not asked for a second factor. */
export interface Device {
  id: string;
  /** Such as "Firefox, Windows"; empty if the browser is not a known one. */
  label: string;
  createdAt: Date;
  expiresAt: Date;
}

export type ConfirmationState = 'open' | 'calling' | 'approved' | 'denied';

/** Why a call approved nothing. `wrong_digits` and `declined` deny the confirmation; the rest leave it open. */
export type CallOutcome =
  'busy' | 'no_answer' | 'hung_up' | 'wrong_digits' | 'declined' | 'expired' | 'failed';

/**
 * Why a passkey's response was refused. `challenge`: it is used, expired or another login's. `verification`: the
 * signature, the RP ID, the user's presence, the backup-eligible flag or the like is wrong.
 */
export type PasskeyFault =
  'malformed' | 'challenge' | 'origin' | 'unknown_passkey' | 'verification' | 'counter';

/** One entry of a user's recent activity. */
export interface ActivityEvent {
  /** The name of the event. */
  type: string;
  at: Date;
  method?: LoginMethod;
  /** How a transaction was approved or refused. */
  confirmMethod?: ConfirmMethod;
  /** What a denied push or a wrong code was for, such as `login`, `step_up` or `confirmation`. */
  purpose?: string;
  /** The factor that was used or changed, as it was then. */
  factor?: Pick<Factor, 'id' | 'type' | 'label' | 'hint'>;
  /** Such as "Firefox, Windows". */
  browser?: string;
  ip?: string;
  /** Set if an agent or a command acted. Users are not shown which, nor its address or `reason`. */
  byHelpDesk?: true;
  actor?: string;
  reason?: string;
}
