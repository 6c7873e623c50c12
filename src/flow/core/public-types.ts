import type { ConfirmMethod, DeskMethod, FactorType, LoginMethod } from './methods';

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
  /** Set if the help desk suspended the factor, the carrier gave its number up, or VIP's directory does not allow it. */
  suspended?: true;
  /** Set on a factor from VIP's directory. The company looks after it, so it cannot be removed or renamed here. */
  managed?: true;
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

/** Enough to name a factor after it is gone. */
export type FactorSummary = Pick<Factor, 'id' | 'type' | 'label' | 'hint'>;

/**
 * What we last learned of a directory user. The first three are VIP's own states.
 *
 * - `unknown`: VIP gave a state that this package does not know.
 * - `not_found`: VIP has never listed the user, as with somebody who has only just joined.
 * - `deleted`: VIP has listed the user, and no longer does.
 * - `unlinked`: VIP has listed the user, and their profile has since lost its `vipUserId`.
 * - `taken`: as many other users of the app have this `vipUserId` as `limits.usersPerCredential` allows.
 */
export type DirectoryState =
  'active' | 'locked' | 'disabled' | 'unknown' | 'not_found' | 'deleted' | 'unlinked' | 'taken';

/**
 * Why VIP's directory keeps a factor from working. The first five are the state of the credential or of its binding.
 *
 * - `not_allowed`: the number is premium-rate, or outside `phone.countries`.
 * - `unlisted`: the user had this token or phone here, and VIP does not list it for them.
 * - `uncheckable`: VIP lists the token, but will not check its codes for us.
 * - `user_locked` and `user_blocked`: the user's own state, which stops every factor that VIP checks.
 */
export type DirectoryCause =
  | 'disabled'
  | 'locked'
  | 'inactive'
  | 'expired'
  | 'unknown'
  | 'not_allowed'
  | 'unlisted'
  | 'uncheckable'
  | 'user_locked'
  | 'user_blocked';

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

/** How the help desk checks a caller: by a push, by the code of their token or authenticator app, or by one that is sent. */
export type CallerCheckMethod = DeskMethod;

/**
 * Why a caller did not pass. `wrong_code` covers a used code and a temporary one. `expired`: the push or the code ran
 * out, or was withdrawn. `unavailable`: VIP could not say how the push ended.
 */
export type CallerCheckFailure =
  'wrong_code' | 'next_code_required' | 'denied' | 'wrong_number' | 'expired' | 'unavailable';

/** The events that a user's recent activity keeps. New ones may be added. */
export type ActivityType =
  | 'login'
  | 'step_up'
  | 'api_login'
  | 'code_rejected'
  | 'locked_out'
  | 'push_denied'
  | 'confirmation_approved'
  | 'confirmation_denied'
  | 'factor_added'
  | 'factor_removed'
  | 'factor_renamed'
  | 'factor_preferred'
  | 'factor_resynced'
  | 'factor_suspended'
  | 'factor_resumed'
  | 'factor_unlocked'
  | 'token_enabled'
  | 'recovery_codes_made'
  | 'device_remembered'
  | 'device_forgotten'
  | 'temporary_code_issued'
  | 'temporary_code_cleared'
  | 'invitation_issued'
  | 'invitation_accepted'
  | 'lockout_cleared'
  | 'sessions_revoked'
  | 'other_sessions_ended'
  | 'user_reset'
  | 'caller_check_sent'
  | 'caller_check_passed'
  | 'caller_check_failed'
  | 'caller_check_skipped';

/** One entry of a user's recent activity. */
export interface ActivityEvent {
  /** The name of the event. */
  type: ActivityType;
  at: Date;
  /** How a login, a step-up or a caller's check was made. */
  method?: LoginMethod;
  /** How a transaction was approved or refused. */
  confirmMethod?: ConfirmMethod;
  /** What a denied push or a wrong code was for, such as `login`, `step_up` or `confirmation`. */
  purpose?: string;
  /** The factor that was used or changed, as it was then. */
  factor?: FactorSummary;
  /** Such as "Firefox, Windows". */
  browser?: string;
  ip?: string;
  /** Set if an agent or a command acted. Users are not shown its address, nor the fields below. */
  byHelpDesk?: true;
  /** Set if the change was made in VIP's directory. `at` is when we learned of it. */
  byDirectory?: true;
  actor?: string;
  reason?: string;
  /** What the agent wrote, such as a ticket number. */
  note?: string;
  /** With `caller_check_skipped`: how the agent made sure of the caller instead. */
  checkedOtherwise?: string;
  /** With `caller_check_failed`: why. */
  cause?: CallerCheckFailure;
}
