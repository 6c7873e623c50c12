# What has happened to a user's account.
Activity:
  description: A user's recent activity.
  required: [events]
  properties:
    events: { type: array, items: { $ref: ActivityEvent }, description: The newest comes first. }
  example:
    events:
      - type: login
        at: '2026-03-02T09:30:00.000Z'
        method: push
        factor: { id: p7Kq2mXa, type: token, label: My phone, hint: •••• 5678 }
        browser: Firefox, Windows
        ip: 203.0.113.7

ActivityEvent:
  description: One login, failure, approval or change.
  required: [type, at]
  properties:
    type: { $ref: ActivityType }
    at: { type: string, format: date-time }
    method: { $ref: LoginMethod }
    confirmMethod: { $ref: ConfirmMethod }
    purpose: { type: string, description: 'What a wrong code or a denied push was for, such as `login`.' }
    factor: { $ref: FactorSummary, description: 'The factor that was used or changed, as it was then.' }
    browser: { type: string, description: 'Such as "Firefox, Windows".' }
    ip: { type: string }
    byHelpDesk: { type: boolean, description: Set if the help desk did this. }
    byDirectory: { type: boolean, description: Set if the change was made in VIP's directory. }

LoginMethod:
  type: string
  description: How a login or a step-up was passed. With `device`, `no_factor` and `skip`, nothing was checked.
  x-extensible-enum:
    [
      token,
      totp,
      sms,
      voice,
      email,
      push,
      passkey,
      recovery_code,
      temporary_code,
      external,
      device,
      no_factor,
      skip,
    ]

ActivityType:
  type: string
  description: What happened. You may leave out an event whose type you do not know.
  x-extensible-enum:
    - code_rejected
    - locked_out
    - push_denied
    - confirmation_denied
    - caller_check_sent
    - caller_check_failed
    - login
    - step_up
    - api_login
    - confirmation_approved
    - factor_added
    - factor_removed
    - factor_renamed
    - factor_preferred
    - factor_resynced
    - factor_suspended
    - factor_resumed
    - factor_unlocked
    - token_enabled
    - recovery_codes_made
    - device_remembered
    - device_forgotten
    - temporary_code_issued
    - temporary_code_cleared
    - invitation_issued
    - invitation_accepted
    - lockout_cleared
    - sessions_revoked
    - other_sessions_ended
    - user_reset
    - caller_check_passed
    - caller_check_skipped
