# A login or a step-up that waits for a factor.
Challenge:
  description: What the user must do next.
  oneOf: [{ $ref: VerifyStep }, { $ref: EnrollStep }, { $ref: InvitationStep }]
  discriminator:
    propertyName: step
    mapping:
      verify: '#/components/schemas/VerifyStep'
      enroll: '#/components/schemas/EnrollStep'
      invitation: '#/components/schemas/InvitationStep'
  example:
    step: verify
    factors:
      - &token { id: p7Kq2mXa, type: token, label: My phone, hint: •••• 5678, canPush: true }
      - { id: s2Nv6hYe, type: sms, label: •••• 0123, hint: •••• 0123 }

VerifyStep:
  description: The user must prove one of their factors.
  required: [step, factors]
  properties:
    step: { type: string, const: verify }
    factors: { type: array, items: { $ref: Factor }, description: The factors that this challenge takes. }
    sent: { $ref: SentCode }
    rememberDays: &rememberDays
      type: number
      description: Set if the user may ask, by `remember`, not to be checked in this browser for so many days.
    takesTemporaryCode:
      type: boolean
      description: Set if a user of VIP's directory may give a temporary code from their help desk.
    portalUrl: { $ref: PortalUrl }
    warning: { $ref: Warning }

EnrollStep:
  description: The user must add a factor.
  required: [step, factors, types]
  properties:
    step: { type: string, const: enroll }
    factors: { type: array, items: { $ref: Factor }, description: This list is empty. }
    types:
      type: array
      items: { $ref: EnrollableType }
      description: What the user may add. If it is empty, they need the help desk or the `portalUrl`.
    skipUntil: &skipUntil
      type: string
      format: date-time
      description: Until then, `POST /skip` completes the login with no factor.
    portalUrl: { $ref: PortalUrl }
    warning: { $ref: Warning }

InvitationStep:
  description: The user must give an invitation to `POST /invitation`, and may then add a first factor.
  required: [step]
  properties:
    step: { type: string, const: invitation }
    skipUntil: *skipUntil
    portalUrl: { $ref: PortalUrl }
  example: { step: invitation }

SentCode:
  description: A code that has been sent.
  required: [resendIn]
  properties:
    factor: { type: string, description: 'In a challenge, the id of the factor that the code went to.' }
    resendIn: { type: integer, minimum: 0, description: The seconds until another may be sent. }
    isUncertain: { type: boolean, description: Set if we cannot tell whether the code went out. }

PushSent:
  description: A push is on its way.
  required: [ok]
  properties:
    ok: { type: boolean, const: true }
    number: &number { type: string, description: 'If it is set, show it. The user must key it into the app.' }
  example: { ok: true, number: '47' }

PushStatus:
  description: How a push stands that has not been approved.
  required: [state]
  properties:
    state:
      type: string
      description: After `expired`, the user may try again. After `denied`, the challenge has ended.
      x-extensible-enum: [waiting, denied, expired]
    number: *number
    cause: { $ref: PushOutcome, description: 'With `expired`, set if the push did not just run out.' }
  example: { state: waiting, number: '47' }

PushOutcome:
  type: string
  description: How a push came to nothing.
  x-extensible-enum: [expired, denied, wrong_number, not_delivered, failed, unavailable]

PushPeek:
  description: The stored state of the challenge's last push, if it has one.
  required: [isSending]
  properties:
    state:
      type: string
      x-extensible-enum: [waiting, approved, used, denied, expired, wrong_number, not_delivered, failed]
    isSending: { type: boolean, description: True until VIP has taken the push. }
  example: { state: approved, isSending: false }

ResyncForm:
  description: The tokens that can be brought back in step.
  required: [purpose, tokens, factor]
  properties:
    purpose: { $ref: Purpose }
    tokens: { type: array, items: { $ref: Factor } }
    factor: { $ref: Factor, description: The chosen token. }
    rememberDays: *rememberDays
  example: { purpose: login, tokens: [*token], factor: *token }
