# Adding a factor.
Purpose:
  type: string
  description: Whether the user is passing a login, passing a step-up, or looking after their account.
  x-extensible-enum: [login, step_up, manage]

Form:
  description: The user may send the POST of the same path.
  required: [purpose]
  properties:
    purpose: { $ref: Purpose }
  example: { purpose: login }

EnrollableTypes:
  description: What the user may add.
  required: [purpose, types]
  properties:
    purpose: { $ref: Purpose }
    types: { type: array, items: { $ref: EnrollableType } }
    portalUrl: { $ref: PortalUrl }
  example: { purpose: manage, types: [token, sms, voice] }

TokenForm:
  description: The user may add a VIP token.
  required: [purpose, needsNextCode, offersNextCode]
  properties:
    purpose: { $ref: Purpose }
    needsNextCode:
      &onlyForPages { type: boolean, description: Only the built-in page uses this. In JSON it is false. }
    offersNextCode: *onlyForPages
  example: { purpose: manage, needsNextCode: false, offersNextCode: false }

PhoneForm:
  description: The user may add a phone number.
  required: [purpose, type, example]
  properties:
    purpose: { $ref: Purpose }
    type: { $ref: EnrollableType }
    example: { type: string, description: A number that shows the user how to write theirs. }
  example: { purpose: manage, type: sms, example: '+1 201 555 0123' }

PendingEnrollment:
  description: A number or an address that waits for its first code.
  required: [purpose, type, hint, sent]
  properties:
    purpose: { $ref: Purpose }
    type: { $ref: EnrollableType }
    hint: { type: string, description: 'The number or address, masked.' }
    sent: { $ref: SentCode }
  example: { purpose: manage, type: sms, hint: •••• 0123, sent: { resendIn: 25 } }

TotpSecret:
  description: The secret of an authenticator app that is being added.
  required: [ok, uri, secret]
  properties:
    ok: { type: boolean, const: true }
    uri: { type: string, description: Show it as a QR code. }
    secret: { type: string, description: 'The same secret in base 32, for a user who cannot scan.' }
  example:
    ok: true
    uri: otpauth://totp/Example:alice%40example.com?secret=MV4GC3LQNRSSA43FMNZGK5BAGEZDGNBV&issuer=Example
    secret: MV4GC3LQNRSSA43FMNZGK5BAGEZDGNBV
