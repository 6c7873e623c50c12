import type { ErrorCode, Outcome, Refusal, RefusalReason } from './refusal';

/** `vip.admin` refused a request, and changed nothing. */
export class AdminError extends Error {
  static {
    this.prototype.name = 'AdminError';
  }

  constructor(
    /** One of the routes' error codes, such as `unknown_factor`. */
    readonly code: ErrorCode,
    message: string,
    /** After a limit was reached, the seconds to wait. */
    readonly retryAfter?: number,
  ) {
    super(message);
  }
}

export const malformed = (message: string): AdminError => new AdminError('malformed_request', message);

/** Something that we depend on has failed, and an `outage` event has said so already. A route answers it with 503. */
export class OutageError extends AdminError {
  /** For Express's error handler. */
  readonly status = 503;

  constructor(message: string) {
    super('unavailable', message);
  }
}

/** What a refusal means to whoever calls `vip.admin`. */
const EXPLANATIONS: Partial<Record<RefusalReason, string>> = {
  malformed_code: 'A code is 6 to 10 digits, as a string.',
  invalid_label: 'A label is a text of at most 64 characters.',
  invalid_phone:
    'The phone number is not valid, or its country is unknown. Start it with + and the country code, or set phone.defaultCountry.',
  invalid_email: 'The e-mail address is not valid.',
  phone_not_allowed: 'The phone number is premium-rate, shared-cost or outside phone.countries.',
  credential_refused:
    'The credential belongs to another user. Remove it there, or raise limits.usersPerCredential.',
  already_enrolled: 'The user has this credential already, as another type of factor.',
  too_many_factors: 'A user has at most 5 tokens and 10 factors. Remove one first.',
  too_many_attempts: 'Callers have given too many wrong codes for this user. Wait, or check them by a push.',
  send_too_soon: 'A code was sent there a moment ago.',
  too_many_sends: 'The help desk has sent this user too many codes.',
  push_too_soon: "A push from the help desk is still waiting on the user's phone.",
  too_many_pushes: 'The help desk has sent this user too many pushes.',
  send_failed: 'The code could not be sent.',
  send_uncertain: "VIP's answer was lost. The code may arrive all the same, and then works.",
  number_given_up: 'The carrier gave this number up, so the factor is now suspended.',
  managed_factor:
    "This user's tokens and phones are kept in VIP's directory. Bind or unbind it in VIP Manager.",
  unavailable: 'VIP is down or out of reach.',
};

export const explain = (reason: RefusalReason): string => EXPLANATIONS[reason] ?? `Refused: ${reason}.`;

export const adminErrorFor = ({ error, reason, retryAfter }: Refusal): AdminError =>
  new AdminError(error, explain(reason), retryAfter);

export function orThrow<Yes>(outcome: Outcome<Yes>): Yes {
  if (outcome.ok) return outcome;
  throw adminErrorFor(outcome);
}
