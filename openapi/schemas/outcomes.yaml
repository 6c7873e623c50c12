# How a request went.
Ok:
  description: The request has worked, and there is nothing more to say.
  required: [ok]
  properties:
    ok: &ok { type: boolean, const: true }
  example: { ok: true }

Success:
  description: The request has worked.
  required: [ok]
  properties:
    ok: *ok
    location:
      type: string
      description: Where the browser goes next, once a challenge has ended. A client of `vip.api` gets none.
    factor: { $ref: Factor, description: The factor that was added. }
    recoveryCodes: &recoveryCodes
      type: array
      items: { type: string }
      description: New recovery codes. Show them to the user, since they are given only once.
  example: { ok: true, location: / }

AppReply:
  description: >-
    What the app's `onLogin` answers, such as the app's own access token. The app chooses the status and the body, which
    need not be JSON. New `recoveryCodes` are added to its JSON object. Under `vip.api`, any other reply then becomes
    `{ ok, body, recoveryCodes }`, where `body` is its text.
  additionalProperties: true
  properties:
    stepUpToken:
      type: string
      description: If the app passes it on, this counts as a passed step-up in the header `X-VIP-Challenge`.
    recoveryCodes: *recoveryCodes
  example: { token: the-apps-own-token, stepUpToken: c2FtcGxlLXN0ZXAtdXA }

Refusal:
  description: Why a request was refused.
  required: [error, reason, message]
  properties:
    error: { $ref: ErrorCode }
    reason: { $ref: RefusalReason }
    message: { type: string, description: "A text to show, in the user's language." }
    attemptsLeft: { type: integer, minimum: 0, description: How many more wrong codes lead to a wait. }
    retryAfter: { type: integer, minimum: 1, description: How many seconds to wait. }
    location: { type: string, description: The page or route at which the user can put this right. }
    challengeToken:
      type: string
      description: For a client of `vip.api`. Send it in the header `X-VIP-Challenge` from now on.
    confirmationId: { type: string, description: 'With `confirmation_required`, the id for `/confirm/{id}`.' }
    confirmationToken:
      type: string
      description: With `confirmation_required` from `api.confirm`. Send it in the header `X-VIP-Confirmation`.
    state:
      {
        type: string,
        const: expired,
        description: Set by `GET /push` if VIP was down until the push ran out.,
      }
    cause: { type: string, const: unavailable, description: Set together with `state`. }

# Its values come from errors.yaml.
ErrorCode:
  type: string
  description: What went wrong. Treat a value that you do not know as a refusal, and show the `message`.

RefusalReason:
  type: string
  description: Finer than `error`. A client that is not signed in is never told what is wrong with a credential.
  x-extensible-enum:
    - malformed_code
    - malformed_recovery_code
    - malformed_invitation
    - malformed_request
    - invalid_label
    - wrong_factor_type
    - body_not_parsed
    - body_multipart
    - second_factor_required
    - no_challenge
    - step_up_required
    - confirmation_required
    - csrf
    - forbidden
    - nothing_to_verify
    - step_up_expired
    - enrollment_forbidden
    - invitation_required
    - invitation_ended
    - invitation_not_needed
    - invitation_comes_first
    - method_forbidden
    - removal_needs_help_desk
    - managed_factor
    - user_disabled
    - passkey_wrong_origin
    - skip_forbidden
    - confirmation_closed
    - recovery_codes_replaced
    - unknown_factor
    - unknown_device
    - too_large
    - factor_locked
    - factor_disabled
    - factor_inactive
    - factor_suspended
    - factor_unusable
    - factor_not_supported
    - user_locked
    - token_closed
    - number_given_up
    - last_factor
    - too_many_factors
    - no_method
    - method_not_offered
    - no_factor_yet
    - invalid_code
    - token_nearly_locked
    - token_nearly_closed
    - temporary_code_spent
    - invalid_recovery_code
    - invalid_invitation
    - invitation_expired
    - invalid_passkey
    - code_expired
    - code_not_sent
    - totp_not_started
    - next_code_required
    - invalid_phone
    - phone_not_allowed
    - invalid_email
    - credential_refused
    - already_enrolled
    - too_many_attempts
    - locked_out
    - send_too_soon
    - send_paused
    - code_awaited_elsewhere
    - too_many_sends
    - send_failed
    - push_failed
    - push_too_soon
    - too_many_pushes
    - too_many_undelivered_pushes
    - push_expired
    - push_withdrawn
    - push_wrong_number
    - push_denied
    - push_denied_login
    - send_uncertain
    - push_paused
    - unavailable
