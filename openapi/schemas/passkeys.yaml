# WebAuthn's options and responses, in their JSON form. Every binary value is in base64url.
PasskeyDescriptor:
  description: Names one passkey to the device.
  required: [type, id]
  properties:
    type: &publicKey { type: string, const: public-key }
    id: &binary { type: string, description: In base64url. }
    transports: &transports { type: array, items: { type: string } }

PasskeyRequirement:
  type: string
  description: How much the app insists on a feature of the device.
  enum: [required, preferred, discouraged]

PasskeyRequestOptions:
  description: WebAuthn's `PublicKeyCredentialRequestOptionsJSON`.
  required: [challenge, timeout, rpId, allowCredentials, userVerification]
  properties:
    challenge: *binary
    timeout: &timeout { type: integer, description: In milliseconds. }
    rpId: { type: string }
    allowCredentials: { type: array, items: { $ref: PasskeyDescriptor } }
    userVerification: { $ref: PasskeyRequirement }

PasskeyRequestOptionsReply:
  description: The options for `navigator.credentials.get`.
  required: [ok, options]
  properties:
    ok: &ok { type: boolean, const: true }
    options: { $ref: PasskeyRequestOptions }
  example:
    ok: true
    options:
      challenge: c2FtcGxlLWNlcmVtb255
      timeout: 600000
      rpId: example.com
      allowCredentials: [{ type: public-key, id: c2FtcGxlLXBhc3NrZXk, transports: [internal] }]
      userVerification: preferred

PasskeyCreationOptions:
  description: WebAuthn's `PublicKeyCredentialCreationOptionsJSON`.
  required:
    [challenge, timeout, rp, user, pubKeyCredParams, excludeCredentials, authenticatorSelection, attestation]
  properties:
    challenge: *binary
    timeout: *timeout
    rp:
      required: [id, name]
      properties:
        id: { type: string }
        name: { type: string }
    user:
      required: [id, name, displayName]
      properties:
        id: *binary
        name: { type: string }
        displayName: { type: string }
    pubKeyCredParams:
      type: array
      items:
        required: [type, alg]
        properties:
          type: *publicKey
          alg: { type: integer }
    excludeCredentials: { type: array, items: { $ref: PasskeyDescriptor } }
    authenticatorSelection:
      required: [residentKey, requireResidentKey, userVerification]
      properties:
        residentKey: { $ref: PasskeyRequirement }
        requireResidentKey: { type: boolean }
        userVerification: { $ref: PasskeyRequirement }
    attestation: { type: string, x-extensible-enum: [none] }

PasskeyCreationOptionsReply:
  description: The options for `navigator.credentials.create`.
  required: [ok, options]
  properties:
    ok: *ok
    options: { $ref: PasskeyCreationOptions }
  example:
    ok: true
    options:
      challenge: c2FtcGxlLWNlcmVtb255
      timeout: 600000
      rp: { id: example.com, name: Example }
      user: { id: c2FtcGxlLXVzZXI, name: alice@example.com, displayName: alice@example.com }
      pubKeyCredParams: [{ type: public-key, alg: -7 }]
      excludeCredentials: []
      authenticatorSelection:
        { residentKey: preferred, requireResidentKey: false, userVerification: preferred }
      attestation: none

PasskeyAssertion:
  description: What `navigator.credentials.get` gave, as its `toJSON` writes it.
  required: [id, rawId, type, response]
  properties:
    <<: &credential
      id: *binary
      rawId: *binary
      type: { type: string, description: Always `public-key`. }
      authenticatorAttachment: { type: [string, 'null'] }
      clientExtensionResults: { type: object }
    response:
      required: [clientDataJSON, authenticatorData, signature]
      properties:
        clientDataJSON: *binary
        authenticatorData: *binary
        signature: *binary
        userHandle: { <<: *binary, type: [string, 'null'] }

PasskeyRegistration:
  description: What `navigator.credentials.create` gave, as its `toJSON` writes it.
  required: [id, rawId, type, response]
  properties:
    <<: *credential
    response:
      required: [clientDataJSON, attestationObject]
      properties:
        clientDataJSON: *binary
        attestationObject: *binary
        transports: *transports
