# What a user has.
FactorType:
  type: string
  description: >-
    `token` is the VIP Access app or a hardware token, `totp` is any other authenticator app, and `signer` is a device
    with a keypad that only approves requests. For a type that you do not know, show the factor's `label`.
  x-extensible-enum: [token, totp, sms, voice, email, passkey, signer]

EnrollableType:
  type: string
  description: A type of factor that users can add themselves, under `/enroll`.
  x-extensible-enum: [token, totp, sms, voice, email, passkey]

FactorSummary:
  description: Enough to name a factor after it is gone.
  required: [id, type, label, hint]
  properties: &factorSummary
    id: { type: string }
    type: { $ref: FactorType }
    label: { type: string, description: 'The name that the user gave, or else the `hint`.' }
    hint: { type: string, description: 'The credential ID, number or address, masked.' }

Factor:
  description: Something that a user has, and can prove.
  required: [id, type, label, hint]
  properties: &factor
    <<: *factorSummary
    preferred: { type: boolean, description: Set on the factor that is offered first. }
    suspended: { type: boolean, description: Set if the factor cannot be used for now. }
    managed:
      type: boolean
      description: Set on a factor from VIP's directory, which cannot be removed or renamed here.
    canPush: { type: boolean, description: Set on a token that takes a push. }
    expiresSoonAt:
      { type: string, format: date-time, description: Set on a token that has under 30 days left. }
    addedAt: { type: string, format: date-time, description: Set in `GET /factors`. }
    lastUsedAt:
      type: string
      format: date-time
      description: In `GET /factors`, the start of the day, in UTC, on which the factor last passed a check.
    synced:
      type: boolean
      description: In `GET /factors`, whether a passkey may be copied between the user's devices.
  example: &token { id: p7Kq2mXa, type: token, label: My phone, hint: •••• 5678, canPush: true }

ConfirmationFactor:
  description: A factor that can approve a confirmation.
  required: [id, type, label, hint, methods]
  properties:
    <<: *factor
    methods: { type: array, items: { $ref: ConfirmMethod } }
    challenge: { type: string, description: The number that the user keys into a signer. }

Device:
  description: A browser that the user has asked us to remember, and that needs no second factor.
  required: [id, label, createdAt, expiresAt]
  properties:
    id: { type: string }
    label: { type: string, description: 'Such as "Firefox, Windows". It is empty if we cannot tell.' }
    createdAt: { type: string, format: date-time }
    expiresAt: { type: string, format: date-time }

Overview:
  description: What a signed-in user has, and may add.
  required: [factors, devices, recoveryCodesLeft, types]
  properties:
    factors: { type: array, items: { $ref: Factor } }
    devices: { type: array, items: { $ref: Device } }
    recoveryCodesLeft: { type: integer, minimum: 0 }
    unsavedRecoveryCodes: { $ref: UnsavedRecoveryCodes }
    types: { type: array, items: { $ref: EnrollableType }, description: What the user may add. }
    needsInvitation:
      { type: boolean, description: Set if the user must give an invitation before adding a factor. }
    removedPasskeys: { type: array, items: { $ref: RemovedPasskey } }
    portalUrl: { $ref: PortalUrl }
    warning: { $ref: Warning }
  example:
    factors:
      - { <<: *token, addedAt: '2026-03-02T09:30:00.000Z' }
    devices:
      - id: d4Rt8wLc
        label: Firefox, Windows
        createdAt: '2026-03-02T09:30:00.000Z'
        expiresAt: '2026-04-01T09:30:00.000Z'
    recoveryCodesLeft: 10
    types: [token, sms, voice]

PortalUrl:
  type: string
  description: For a user of VIP's directory, the company's page at which they manage their tokens and phones.

Warning:
  type: string
  description: A text to show, such as that the user is locked, or that one more wrong code will lock a token.

RemovedPasskey:
  description: An argument for `PublicKeyCredential.signalUnknownCredential`, which has the device delete the passkey.
  required: [rpId, credentialId]
  properties:
    rpId: { type: string }
    credentialId: { type: string }

RemovalForm:
  description: The factor that is about to be removed.
  required: [factor]
  properties:
    factor: { $ref: Factor }
  example: { factor: *token }

UnsavedRecoveryCodes:
  description: Recovery codes that a page has shown, but that the user never said were saved.
  required: [id, count, olderCount]
  properties:
    id: { type: string, description: '`POST /recovery-codes/saved` takes it as `set`.' }
    count: { type: integer, minimum: 0, description: How many of them are unused. }
    olderCount: { type: integer, minimum: 0, description: How many older codes still work. }
    createdAt: { type: string, format: date-time }

RecoveryCodes:
  description: How a user's recovery codes stand.
  required: [recoveryCodesLeft, continueUrl]
  properties:
    recoveryCodesLeft: { type: integer, minimum: 0 }
    unsavedRecoveryCodes: { $ref: UnsavedRecoveryCodes }
    codes: { type: array, items: { type: string }, description: Set only with the query `show`. }
    continueUrl: { type: string, description: Where the built-in page leads. }
  example: { recoveryCodesLeft: 7, continueUrl: /vip/factors }
