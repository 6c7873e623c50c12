tags: [Account]
security: [{ sessionCookie: [] }, { challengeToken: [] }, { appCredential: [] }]
errors: [signedIn]
id: The `id` of a factor or a device, from `GET /factors`.
paths:
  /factors:
    get:
      operationId: listFactors
      summary: List the user's factors and devices
      query:
        refresh: With any value, asks VIP's directory about the user again.
      reply: { description: What the user has and may add., schemas: [Overview] }
  /factors/{id}/remove:
    get:
      operationId: getRemovalForm
      summary: Get a factor before removing it
      description: Asks for the step-up that a removal needs, and changes nothing. The removal may still be refused.
      reply: { description: The factor., schemas: [RemovalForm] }
      errors: [unknown_factor]
    post:
      operationId: removeFactor
      summary: Remove a factor
      reply: { description: The factor is removed., schemas: [Ok] }
      errors: [unknown_factor, last_factor]
  /factors/{id}/rename:
    post:
      operationId: renameFactor
      summary: Rename a factor
      body: RenameRequest
      reply: { description: The factor has its new name., schemas: [Ok] }
      errors: [unknown_factor]
  /factors/{id}/prefer:
    post:
      operationId: preferFactor
      summary: Offer a factor first
      reply: { description: Challenges now list this factor first., schemas: [Ok] }
      errors: [unknown_factor]
  /devices/{id}/forget:
    post:
      operationId: forgetDevice
      summary: Forget a remembered device
      reply: { description: That browser will be asked for a second factor again., schemas: [Ok] }
      errors: [unknown_factor]
  /sessions/end-others:
    post:
      operationId: endOtherSessions
      summary: Sign out everywhere else
      description: Ends the user's other sessions and challenge tokens. The app must end its own tokens.
      reply: { description: The other sessions have ended., schemas: [Ok] }
  /activity:
    get:
      operationId: listActivity
      summary: List the user's recent activity
      description: It needs the option `activityDays`.
      reply: { description: 'Recent logins, failures, approvals and changes.', schemas: [Activity] }
  /recovery-codes:
    get:
      operationId: getRecoveryCodes
      summary: Count the recovery codes
      description: Asks for the step-up that new codes need, and changes nothing.
      query:
        show: The key in the built-in pages' link to new codes. With it, the reply has `codes`.
      reply: { description: How the user's codes stand., schemas: [RecoveryCodes] }
      responses:
        303: { description: The codes that `show` names are no longer shown. }
    post:
      operationId: makeRecoveryCodes
      summary: Make new recovery codes
      reply:
        description: Ten new codes, which replace the old ones. They are given only once.
        schemas: [Success]
        example: { ok: true, recoveryCodes: [7QHM-2X9D-KT4B-6FJS-A1YG-C8WN, W3ZP-8NCA-5RVE-H2TK-9MDX-4BQ7] }
      errors: [no_method]
  /recovery-codes/saved:
    post:
      operationId: markRecoveryCodesSaved
      summary: Mark recovery codes as saved
      description: For a user whose overview has `unsavedRecoveryCodes`. Their older codes then stop working.
      body: RecoveryCodesSavedRequest
      reply: { description: The codes count as saved., schemas: [Ok] }
  /continue:
    get:
      operationId: continueAfterRecoveryCodes
      summary: Go on from the page of recovery codes
      description: >-
        The built-in pages link here. If they held back a page of the app's `onLogin`, this sends that page as it was.
      query:
        saved: The set of codes to mark as saved.
      reply: { description: The codes count as saved., schemas: [Success] }
      responses:
        303: { description: 'Without `saved`, the browser is sent to where its login leads.' }
