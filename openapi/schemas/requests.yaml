# The bodies of requests. A body may be 16 kB.
SendRequest:
  required: [factor]
  properties:
    factor: { type: string, description: The id of the number or address. }
  example: { factor: s2Nv6hYe }

VerifyRequest:
  required: [code]
  properties:
    code: &code
      type: string
      description: 6 to 10 digits. Send a string, to keep leading zeros. Spaces and dashes are ignored.
    factor:
      type: string
      description: >-
        The id of the factor that gave the code. Without it, the code is tried on the authenticator apps, and then on
        the factor that was last sent a code, or on the tokens.
    remember: &remember
      type: boolean
      description: Asks not to be checked in this browser again. It counts if the challenge has `rememberDays`.
  example: { code: '123456' }

PushRequest:
  properties:
    factor:
      &pushFactor {
        type: string,
        description: The id of a token. The default is the first that takes a push.,
      }
    remember: *remember
  example: { factor: p7Kq2mXa }

ResyncRequest:
  required: [code, nextCode]
  properties:
    code: *code
    nextCode: { type: string, description: The code that the token shows after `code`. }
    factor: { type: string, description: 'The id of the token, if the user has several.' }
    remember: *remember
  example: { code: '123456', nextCode: '654321' }

RecoverRequest:
  required: [code]
  properties:
    code: { type: string, description: One of the user's recovery codes. }
  example: { code: 7QHM-2X9D-KT4B-6FJS-A1YG-C8WN }

PasskeyOptionsRequest:
  properties:
    origin: &origin
      type: string
      description: The page's origin. If passkeys cannot work there, the request is refused before the device is asked.
  example: { origin: 'https://example.com' }

VerifyPasskeyRequest:
  required: [response]
  properties:
    response: { $ref: PasskeyAssertion }
    remember: *remember
  example: &assertion
    response:
      id: c2FtcGxlLXBhc3NrZXk
      rawId: c2FtcGxlLXBhc3NrZXk
      type: public-key
      response:
        { clientDataJSON: Y2xpZW50LWRhdGE, authenticatorData: ZGV2aWNlLWRhdGE, signature: c2lnbmF0dXJl }

InvitationRequest:
  required: [code]
  properties:
    code: { type: string, description: The code in the user's invitation. }
  example: { code: 9TQ4-M2XH-7KDB-3WNF }

EnrollTokenRequest:
  required: [credentialId, code]
  properties:
    credentialId: { type: string, description: 'The ID that the app shows, or that is printed on the token.' }
    code: *code
    nextCode: { type: string, description: 'After `next_code_required`, the code that follows `code`.' }
    label: &label { type: string, maxLength: 64, description: A name for the factor. }
  example: { credentialId: SYMC12345678, code: '123456', label: My phone }

EnrollPhoneRequest:
  required: [phone]
  properties:
    phone:
      type: string
      description: It starts with `+`, unless the app has a default country. A number for calls may have an extension.
    label: *label
  example: { phone: '+1 201 555 0123' }

EnrollEmailRequest:
  required: [email]
  properties:
    email: { type: string }
    label: *label
  example: { email: alice@example.com }

EnrollConfirmRequest:
  required: [code]
  properties:
    code: *code
  example: { code: '123456' }

EnrollTotpRequest:
  required: [code]
  properties:
    code: *code
    label: *label
  example: { code: '123456', label: My authenticator }

EnrollPasskeyOptionsRequest:
  properties:
    label:
      { <<: *label, description: 'The name that the passkey will get, so that a bad one is refused early.' }
    origin: *origin
  example: { origin: 'https://example.com' }

EnrollPasskeyRequest:
  required: [response]
  properties:
    response: { $ref: PasskeyRegistration }
    label: *label
  example:
    label: My laptop
    response:
      id: c2FtcGxlLXBhc3NrZXk
      rawId: c2FtcGxlLXBhc3NrZXk
      type: public-key
      response:
        { clientDataJSON: Y2xpZW50LWRhdGE, attestationObject: YXR0ZXN0YXRpb24, transports: [internal] }

RenameRequest:
  required: [label]
  properties:
    label: { <<: *label, description: The new name. An empty one clears the name. }
  example: { label: Work phone }

RecoveryCodesSavedRequest:
  description: Give one of the two fields.
  properties:
    set: { type: string, description: The `id` of `unsavedRecoveryCodes`. This needs a recent check. }
    receipt: { type: string, description: The value that the built-in page with the codes holds. }
  example: { set: r5Bw3jUo }

ConfirmVerifyRequest:
  required: [code]
  properties:
    code: *code
    factor:
      type: string
      description: The id of the factor that gave the code. Without it, the code is the one last sent, or a token's.
  example: { code: '123456' }

ConfirmPushRequest:
  properties:
    factor: *pushFactor
  example: { factor: p7Kq2mXa }

ConfirmPasskeyRequest:
  required: [response]
  properties:
    response: { $ref: PasskeyAssertion }
  example: *assertion
