import type { ErrorCode, Outcome, RefusalReason } from './refusal';

/** `vip.admin` refused a request, and changed nothing. */
export class AdminError extends Error {
  static {
    this.prototype.name = 'AdminError';
  }

  constructor(
    /** One of the routes' error codes, such as `unknown_factor`. */
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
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
};

export const explain = (reason: RefusalReason): string => EXPLANATIONS[reason] ?? `Refused: ${reason}.`;

export function orThrow<Yes>(outcome: Outcome<Yes>): Yes {
  if (outcome.ok) return outcome;
  throw new AdminError(outcome.error, explain(outcome.reason));
}
