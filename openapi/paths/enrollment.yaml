tags: [Enrollment]
security: [{ sessionCookie: [] }, { challengeToken: [] }, { appCredential: [] }]
paths:
  /invitation:
    get:
      operationId: getInvitationStep
      summary: Ask whether an invitation is needed
      description: It needs the option `firstFactor` or `directory`.
      reply: { description: The user must give an invitation., schemas: [InvitationStep] }
      errors: [signedIn]
    post:
      operationId: acceptInvitation
      summary: Give an invitation
      description: The user may then add a first factor. It needs the option `firstFactor` or `directory`.
      body: InvitationRequest
      reply: { description: The invitation is accepted., schemas: [Ok] }
      errors: [signedIn, malformed_code, invalid_code, too_many_attempts]
  /enroll:
    get:
      operationId: getEnrollableTypes
      summary: List the types that the user may add
      reply: { description: The types of factor., schemas: [EnrollableTypes] }
      errors: [signedIn]
  /enroll/token:
    get:
      operationId: getTokenForm
      summary: Ask whether a VIP token may be added
      reply: { description: The user may add one., schemas: [TokenForm] }
      errors: [signedIn]
    post:
      operationId: enrollToken
      summary: Add a VIP token
      description: Adds the VIP Access app or a hardware token, by its credential ID and a code.
      body: EnrollTokenRequest
      reply: &enrolled
        description: >-
          The factor is added. A first factor comes with `recoveryCodes`, and passes the open challenge. The app's
          `onLogin` may answer a login itself.
        schemas: [Success, AppReply]
        example:
          ok: true
          location: /
          factor: { id: p7Kq2mXa, type: token, label: My phone, hint: •••• 5678 }
          recoveryCodes: [7QHM-2X9D-KT4B-6FJS-A1YG-C8WN, W3ZP-8NCA-5RVE-H2TK-9MDX-4BQ7]
      errors: [addsFactor, checksCode, next_code_required]
  /enroll/sms:
    get:
      operationId: getSmsForm
      summary: Ask whether a number for SMS may be added
      reply: &phoneForm { description: The user may add one., schemas: [PhoneForm] }
      errors: [signedIn]
    post:
      operationId: enrollSms
      summary: Begin to add a number for SMS
      body: EnrollPhoneRequest
      reply: &codeSent
        description: A first code is on its way. Give it to `POST /enroll/confirm`.
        schemas: [Ok]
      errors: [addsFactor, sends, invalid_phone]
  /enroll/voice:
    get:
      operationId: getVoiceForm
      summary: Ask whether a number for calls may be added
      reply: *phoneForm
      errors: [signedIn]
    post:
      operationId: enrollVoice
      summary: Begin to add a number for calls
      body: EnrollPhoneRequest
      reply: *codeSent
      errors: [addsFactor, sends, invalid_phone]
  /enroll/email:
    get:
      operationId: getEmailForm
      summary: Ask whether an e-mail address may be added
      reply: &form { description: The user may add one., schemas: [Form] }
      errors: [signedIn]
    post:
      operationId: enrollEmail
      summary: Begin to add an e-mail address
      description: Without the option `email`, it answers `403 forbidden`.
      body: EnrollEmailRequest
      reply: *codeSent
      errors: [addsFactor, sends, invalid_email]
  /enroll/resend:
    post:
      operationId: resendEnrollmentCode
      summary: Send the first code again
      reply: *codeSent
      errors: [addsFactor, sends, code_expired, invalid_phone]
  /enroll/confirm:
    get:
      operationId: getPendingEnrollment
      summary: Get the number or address that waits for its code
      reply: { description: Where the code went., schemas: [PendingEnrollment] }
      errors: [signedIn, code_expired]
    post:
      operationId: confirmEnrollment
      summary: Finish adding a number or an address
      description: Checks the code that was sent there.
      body: EnrollConfirmRequest
      reply: *enrolled
      errors: [addsFactor, checksCode]
  /enroll/totp/start:
    post:
      operationId: startTotpEnrollment
      summary: Begin to add an authenticator app
      description: It needs the option `totp`.
      reply: { description: The secret for the user's app., schemas: [TotpSecret] }
      errors: [signedIn, too_many_factors]
  /enroll/totp:
    get:
      operationId: getTotpForm
      summary: Ask whether an authenticator app may be added
      description: It needs the option `totp`. Only `POST /enroll/totp/start` gives the secret.
      reply: *form
      errors: [signedIn, too_many_factors]
    post:
      operationId: enrollTotp
      summary: Finish adding an authenticator app
      description: Checks the app's first code. It needs the option `totp`.
      body: EnrollTotpRequest
      reply: *enrolled
      errors: [addsFactor, checksCode]
  /enroll/passkey/options:
    post:
      operationId: getPasskeyCreationOptions
      summary: Begin to add a passkey
      description: Gives the options for `navigator.credentials.create`. It needs the option `passkeys`.
      body: EnrollPasskeyOptionsRequest
      reply: { description: The options for the device., schemas: [PasskeyCreationOptionsReply] }
      errors: [signedIn, too_many_factors]
  /enroll/passkey:
    get:
      operationId: getPasskeyForm
      summary: Ask whether a passkey may be added
      description: It needs the option `passkeys`.
      reply: *form
      errors: [signedIn]
    post:
      operationId: enrollPasskey
      summary: Finish adding a passkey
      description: Checks the device's response. This body may be 64 kB. It needs the option `passkeys`.
      body: EnrollPasskeyRequest
      reply: *enrolled
      errors: [addsFactor, invalid_passkey]
