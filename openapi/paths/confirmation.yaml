tags: [Confirmation]
security: [{ sessionCookie: [] }, { confirmationToken: [] }]
errors: [second_factor_required]
id: The `confirmationId` of the refusal `confirmation_required`.
paths:
  /confirm/{id}:
    get:
      operationId: getConfirmation
      summary: Get a confirmation
      description: Call this every second or two, one request at a time, while `state` is `calling` or `pushed`.
      reply: { description: 'What is to be approved, and how that stands.', schemas: [Confirmation] }
  /confirm/{id}/send:
    post:
      operationId: sendConfirmationCode
      summary: Send a code for a confirmation
      description: For the methods `sms` and `voice`. Give the code to `POST /confirm/{id}/verify`.
      body: SendRequest
      reply: { description: The code is on its way., schemas: [Ok] }
      errors: [unknown_factor, no_method, sends]
  /confirm/{id}/verify:
    post:
      operationId: approveByCode
      summary: Approve by a code
      body: ConfirmVerifyRequest
      reply: &approved
        description: The request is approved. Send it again, exactly as it was.
        schemas: [Ok]
      errors: [unknown_factor, no_method, checksCode, next_code_required]
  /confirm/{id}/call:
    post:
      operationId: placeConfirmationCall
      summary: Approve by a call
      description: VIP calls the user and reads the details out. Show `code`, and poll the confirmation.
      body: SendRequest
      reply: { description: The call is placed., schemas: [CallPlaced] }
      errors: [unknown_factor, no_method, sends]
  /confirm/{id}/push:
    post:
      operationId: sendConfirmationPush
      summary: Approve by a push
      description: Sends the details to the VIP Access app. Then poll the confirmation. It needs the option `push`.
      body: ConfirmPushRequest
      reply: { description: The push is on its way., schemas: [PushSent] }
      errors: [unknown_factor, no_method, sends]
  /confirm/{id}/passkey/options:
    post:
      operationId: getConfirmationPasskeyOptions
      summary: Begin to approve by a passkey
      description: Gives the options for `navigator.credentials.get`. It needs the option `passkeys`.
      body: PasskeyOptionsRequest
      reply: { description: The options for the device., schemas: [PasskeyRequestOptionsReply] }
      errors: [no_method]
  /confirm/{id}/passkey:
    post:
      operationId: approveByPasskey
      summary: Approve by a passkey
      description: Checks the device's response. It needs the option `passkeys`.
      body: ConfirmPasskeyRequest
      reply: *approved
      errors: [no_method, invalid_passkey, unknown_factor, factor_unusable]
  /confirm/{id}/cancel:
    post:
      operationId: cancelConfirmation
      summary: Deny a confirmation
      description: It also takes back an approval that has not been used.
      reply: { description: The request is denied., schemas: [Ok] }
