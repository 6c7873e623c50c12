tags: [Challenge]
security: [{ sessionCookie: [] }, { challengeToken: [] }]
paths:
  /:
    get:
      operationId: getChallenge
      summary: Get the open challenge
      description: Says what the user must do next. On a remembered device, this request may itself complete the login.
      query:
        factor: The id of the factor that `sent` and `warning` should be about.
        refresh: With any value, asks VIP's directory about the user again.
        peek: With any value, keeps a remembered device from completing the login.
      reply:
        description: The next step, or the reply of a login that is now complete.
        schemas: [Challenge, Success, AppReply]
  /send:
    post:
      operationId: sendCode
      summary: Send a code
      description: Sends a code by SMS, voice call or e-mail. Give it to `POST /verify`.
      body: SendRequest
      reply: { description: The code is on its way., schemas: [Ok] }
      errors: [unknown_factor, sends]
  /verify:
    post:
      operationId: verifyCode
      summary: Check a code
      description: Passes the challenge by a code from a token, an authenticator app or a message.
      body: VerifyRequest
      reply: &passed
        description: The challenge is passed. The app's `onLogin` may answer a login itself.
        schemas: [Success, AppReply]
      errors: [unknown_factor, no_method, checksCode, next_code_required]
  /push:
    post:
      operationId: sendPush
      summary: Send a push
      description: Asks the user to approve in the VIP Access app. Then poll `GET /push`. It needs the option `push`.
      body: PushRequest
      reply: { description: The push is on its way., schemas: [PushSent] }
      errors: [unknown_factor, no_method, sends]
    get:
      operationId: pollPush
      summary: Follow the push
      description: >-
        Call this every second or two, one request at a time, while `state` is `waiting`. The request that finds the
        approval passes the challenge. It needs the option `push`.
      query:
        remember: With `true`, remembers this browser. It counts only from a page of the same origin.
        peek: With any value, answers `PushPeek` and never passes the challenge. The built-in pages use it.
      reply:
        description: How the push stands, or the reply of a challenge that is now passed.
        schemas: [PushStatus, Success, PushPeek, AppReply]
      errors: [unknown_factor, factor_unusable, code_expired, too_many_attempts]
  /passkey/options:
    post:
      operationId: getPasskeyOptions
      summary: Begin a check by passkey
      description: Gives the options for `navigator.credentials.get`. It needs the option `passkeys`.
      body: PasskeyOptionsRequest
      reply: { description: The options for the device., schemas: [PasskeyRequestOptionsReply] }
      errors: [no_method]
  /passkey:
    post:
      operationId: verifyPasskey
      summary: Check a passkey
      description: Passes the challenge by the device's response. It needs the option `passkeys`.
      body: VerifyPasskeyRequest
      reply: *passed
      errors: [invalid_passkey, unknown_factor, factor_unusable]
  /resync:
    get:
      operationId: getResyncForm
      summary: List the tokens that can be resynchronized
      query:
        factor: The id of the token to choose.
      reply: { description: 'The tokens, and the chosen one.', schemas: [ResyncForm] }
      errors: [malformed_request]
    post:
      operationId: resyncToken
      summary: Resynchronize a token
      description: Brings a drifted token back in step by two codes in a row, and passes the challenge.
      body: ResyncRequest
      reply: *passed
      errors: [unknown_factor, checksCode, next_code_required]
  /recover:
    get:
      operationId: getRecoveryForm
      summary: Ask whether a recovery code is allowed
      reply: { description: This challenge takes a recovery code., schemas: [Form] }
    post:
      operationId: verifyRecoveryCode
      summary: Check a recovery code
      description: Passes the challenge by a recovery code, which is then used up.
      body: RecoverRequest
      reply: *passed
      errors: [malformed_code, invalid_code, too_many_attempts]
  /skip:
    post:
      operationId: skipEnrollment
      summary: Put enrollment off
      description: Completes the login with no factor. It works while the challenge has `skipUntil`.
      reply: *passed
  /cancel:
    post:
      operationId: cancelChallenge
      summary: Give the challenge up
      reply: { description: The challenge has ended., schemas: [Success] }
