# One request that waits for the user's approval.
Confirmation:
  description: One request that waits for the user's approval.
  required: [state, details, factors]
  properties:
    state:
      type: string
      description: Poll while it is `calling` or `pushed`. Once it is `approved`, send the request again.
      x-extensible-enum: [open, calling, pushed, approved, denied]
    details:
      type: object
      additionalProperties: { type: string }
      description: What the user is asked to approve. Show both the names and the values.
    factors: { type: array, items: { $ref: ConfirmationFactor } }
    challenge: { type: string, description: The `challenge` of the first signer among the factors. }
    number:
      { type: string, description: 'With `pushed`, a number to show. The user must key it into the app.' }
    callOutcome: { $ref: CallOutcome }
    pushOutcome: { $ref: PushOutcome }
  example:
    state: open
    details: { Amount: 500 EUR, To: Example Ltd }
    factors:
      - { id: s2Nv6hYe, type: sms, label: •••• 0123, hint: •••• 0123, methods: [sms] }

ConfirmMethod:
  type: string
  description: >-
    A way to approve a request. With `voice`, a call reads a code out. With `call`, it reads the details out, and the
    user keys digits into the phone.
  x-extensible-enum: [passkey, push, sms, signer, call, voice, token, totp]

CallOutcome:
  type: string
  description: Why the last call approved nothing. `wrong_digits` and `declined` deny the request.
  x-extensible-enum: [busy, no_answer, hung_up, wrong_digits, declined, expired, failed]

CallPlaced:
  description: VIP is calling the user.
  required: [ok, code]
  properties:
    ok: { type: boolean, const: true }
    code: { type: string, description: Show these digits. The user keys them into the phone to approve. }
  example: { ok: true, code: '48213' }
