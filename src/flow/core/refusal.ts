import type { Demand } from '../access/policy';

/** Every way to say no, with the public error code that it falls under. Its text is the message `error.REASON`. */
const ERRORS = {
  malformed_code: 'malformed_code',
  malformed_recovery_code: 'malformed_code',
  malformed_invitation: 'malformed_code',
  malformed_request: 'malformed_request',
  invalid_label: 'malformed_request',
  wrong_factor_type: 'malformed_request',
  body_not_parsed: 'malformed_request',
  body_multipart: 'malformed_request',
  second_factor_required: 'second_factor_required',
  no_challenge: 'no_challenge',
  step_up_required: 'step_up_required',
  confirmation_required: 'confirmation_required',
  csrf: 'csrf',
  forbidden: 'forbidden',
  nothing_to_verify: 'forbidden',
  step_up_expired: 'forbidden',
  enrollment_forbidden: 'forbidden',
  invitation_required: 'forbidden',
  invitation_ended: 'forbidden',
  invitation_not_needed: 'forbidden',
  invitation_comes_first: 'forbidden',
  method_forbidden: 'forbidden',
  removal_needs_help_desk: 'forbidden',
  managed_factor: 'forbidden',
  user_disabled: 'forbidden',
  passkey_wrong_origin: 'forbidden',
  skip_forbidden: 'forbidden',
  confirmation_closed: 'forbidden',
  recovery_codes_replaced: 'forbidden',
  unknown_factor: 'unknown_factor',
  unknown_device: 'unknown_factor',
  too_large: 'too_large',
  factor_locked: 'factor_unusable',
  factor_disabled: 'factor_unusable',
  factor_inactive: 'factor_unusable',
  factor_suspended: 'factor_unusable',
  factor_unusable: 'factor_unusable',
  factor_not_supported: 'factor_unusable',
  user_locked: 'factor_unusable',
  token_closed: 'factor_unusable',
  number_given_up: 'factor_unusable',
  last_factor: 'last_factor',
  too_many_factors: 'too_many_factors',
  no_method: 'no_method',
  method_not_offered: 'no_method',
  no_factor_yet: 'no_method',
  invalid_code: 'invalid_code',
  token_nearly_locked: 'invalid_code',
  token_nearly_closed: 'invalid_code',
  temporary_code_spent: 'invalid_code',
  invalid_recovery_code: 'invalid_code',
  invalid_invitation: 'invalid_code',
  invitation_expired: 'invalid_code',
  invalid_passkey: 'invalid_passkey',
  code_expired: 'code_expired',
  code_not_sent: 'code_expired',
  totp_not_started: 'code_expired',
  next_code_required: 'next_code_required',
  invalid_phone: 'invalid_phone',
  phone_not_allowed: 'invalid_phone',
  invalid_email: 'invalid_email',
  credential_refused: 'credential_refused',
  already_enrolled: 'credential_refused',
  too_many_attempts: 'too_many_attempts',
  locked_out: 'too_many_attempts',
  send_too_soon: 'send_too_soon',
  send_paused: 'send_too_soon',
  code_awaited_elsewhere: 'send_too_soon',
  too_many_sends: 'too_many_sends',
  send_failed: 'send_failed',
  push_failed: 'send_failed',
  push_too_soon: 'send_too_soon',
  too_many_pushes: 'too_many_sends',
  too_many_undelivered_pushes: 'too_many_sends',
  push_expired: 'code_expired',
  push_withdrawn: 'code_expired',
  push_wrong_number: 'code_expired',
  push_denied: 'forbidden',
  push_denied_login: 'forbidden',
  send_uncertain: 'unavailable',
  push_paused: 'unavailable',
  unavailable: 'unavailable',
} as const;

/** Why a request was refused. Finer than its error code, and new ones may be added. */
export type RefusalReason = keyof typeof ERRORS;

/** The `error` of a failed request. Only `vip.admin` gives `unknown_user`. */
export type ErrorCode = (typeof ERRORS)[RefusalReason] | 'unknown_user';

/** How many wrong codes are left until a token is closed to this browser, or locked by VIP. */
export interface TokenTries {
  left: number;
  until: 'closed' | 'locked';
}

/** An expected no. Faults are thrown instead. */
export interface Refusal {
  ok: false;
  error: ErrorCode;
  reason: RefusalReason;
  attemptsLeft?: number;
  tokenTries?: TokenTries;
  /** Adds the message `advice.NAME`. */
  advice?:
    | 'app_still_works'
    | 'check_clock'
    | 'changed_at_vip'
    | 'choose_token'
    | 'change_may_be_made'
    | 'earlier_code_works'
    | 'ignore_push'
    | 'lock_may_end'
    | 'scan_again'
    | 'token_inactive'
    | 'token_locked'
    | 'wait_outlasts_login'
    | 'wait_outlasts_login_optional'
    | 'wait_outlasts_request'
    | 'wrong_id_counts';
  /** Seconds. */
  retryAfter?: number;
  /** The factor that the refusal is about. */
  factorId?: string;
  /** The request's field that is at fault. */
  field?: string;
  /** With `step_up_required`: what the step-up must ask for. */
  demand?: Demand;
}

export type Outcome<Yes = object> = ({ ok: true } & Yes) | Refusal;

/** These say what is wrong with a credential or its user, or whose it is. */
const ABOUT_A_CREDENTIAL: Partial<Record<RefusalReason, RefusalReason>> = {
  factor_locked: 'factor_unusable',
  factor_disabled: 'factor_unusable',
  factor_inactive: 'factor_unusable',
  factor_suspended: 'factor_unusable',
  factor_not_supported: 'factor_unusable',
  user_locked: 'factor_unusable',
  user_disabled: 'forbidden',
  number_given_up: 'factor_unusable',
  already_enrolled: 'credential_refused',
};

/** The reason that a client is given. One who is not signed in may have only the password, and gets a vaguer one. */
export const reasonToTell = ({ reason }: Refusal, { isSignedIn }: { isSignedIn: boolean }): RefusalReason =>
  isSignedIn ? reason : (ABOUT_A_CREDENTIAL[reason] ?? reason);

export const REASONS = Object.keys(ERRORS) as RefusalReason[];

export function refuse(reason: RefusalReason, facts?: Omit<Refusal, 'ok' | 'error' | 'reason'>): Refusal {
  return { ...facts, ok: false, error: ERRORS[reason], reason };
}

export const secondsUntil = (time: number): number => Math.max(1, Math.ceil((time - Date.now()) / 1000));
