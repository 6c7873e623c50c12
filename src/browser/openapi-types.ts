// Generated from openapi/ by `npm run openapi:update`. Do not edit it.

export interface components {
  schemas: {
    /**
     * @description `token` is the VIP Access app or a hardware token, `totp` is any other authenticator app, and `signer` is a device with a keypad that only approves requests. For a type that you do not know, show the factor's `label`.
     * @enum {string}
     */
    FactorType: 'token' | 'totp' | 'sms' | 'voice' | 'email' | 'passkey' | 'signer';
    /**
     * @description A type of factor that users can add themselves, under `/enroll`.
     * @enum {string}
     */
    EnrollableType: 'token' | 'totp' | 'sms' | 'voice' | 'email' | 'passkey';
    /** @description Enough to name a factor after it is gone. */
    FactorSummary: {
      id: string;
      type: components['schemas']['FactorType'];
      /** @description The name that the user gave, or else the `hint`. */
      label: string;
      /** @description The credential ID, number or address, masked. */
      hint: string;
    };
    /** @description Something that a user has, and can prove. */
    Factor: {
      id: string;
      type: components['schemas']['FactorType'];
      /** @description The name that the user gave, or else the `hint`. */
      label: string;
      /** @description The credential ID, number or address, masked. */
      hint: string;
      /** @description Set on the factor that is offered first. */
      preferred?: boolean;
      /** @description Set if the factor cannot be used for now. */
      suspended?: boolean;
      /** @description Set on a factor from VIP's directory, which cannot be removed or renamed here. */
      managed?: boolean;
      /** @description Set on a token that takes a push. */
      canPush?: boolean;
      /**
       * Format: date-time
       * @description Set on a token that has under 30 days left.
       */
      expiresSoonAt?: string;
      /**
       * Format: date-time
       * @description Set in `GET /factors`.
       */
      addedAt?: string;
      /**
       * Format: date-time
       * @description In `GET /factors`, the start of the day, in UTC, on which the factor last passed a check.
       */
      lastUsedAt?: string;
      /** @description In `GET /factors`, whether a passkey may be copied between the user's devices. */
      synced?: boolean;
    };
    /** @description A factor that can approve a confirmation. */
    ConfirmationFactor: {
      id: string;
      type: components['schemas']['FactorType'];
      /** @description The name that the user gave, or else the `hint`. */
      label: string;
      /** @description The credential ID, number or address, masked. */
      hint: string;
      /** @description Set on the factor that is offered first. */
      preferred?: boolean;
      /** @description Set if the factor cannot be used for now. */
      suspended?: boolean;
      /** @description Set on a factor from VIP's directory, which cannot be removed or renamed here. */
      managed?: boolean;
      /** @description Set on a token that takes a push. */
      canPush?: boolean;
      /**
       * Format: date-time
       * @description Set on a token that has under 30 days left.
       */
      expiresSoonAt?: string;
      /**
       * Format: date-time
       * @description Set in `GET /factors`.
       */
      addedAt?: string;
      /**
       * Format: date-time
       * @description In `GET /factors`, the start of the day, in UTC, on which the factor last passed a check.
       */
      lastUsedAt?: string;
      /** @description In `GET /factors`, whether a passkey may be copied between the user's devices. */
      synced?: boolean;
      methods: components['schemas']['ConfirmMethod'][];
      /** @description The number that the user keys into a signer. */
      challenge?: string;
    };
    /** @description A browser that the user has asked us to remember, and that needs no second factor. */
    Device: {
      id: string;
      /** @description Such as "Firefox, Windows". It is empty if we cannot tell. */
      label: string;
      /** Format: date-time */
      createdAt: string;
      /** Format: date-time */
      expiresAt: string;
    };
    /** @description What a signed-in user has, and may add. */
    Overview: {
      factors: components['schemas']['Factor'][];
      devices: components['schemas']['Device'][];
      recoveryCodesLeft: number;
      unsavedRecoveryCodes?: components['schemas']['UnsavedRecoveryCodes'];
      /** @description What the user may add. */
      types: components['schemas']['EnrollableType'][];
      /** @description Set if the user must give an invitation before adding a factor. */
      needsInvitation?: boolean;
      removedPasskeys?: components['schemas']['RemovedPasskey'][];
      portalUrl?: components['schemas']['PortalUrl'];
      warning?: components['schemas']['Warning'];
    };
    /** @description For a user of VIP's directory, the company's page at which they manage their tokens and phones. */
    PortalUrl: string;
    /** @description A text to show, such as that the user is locked, or that one more wrong code will lock a token. */
    Warning: string;
    /** @description An argument for `PublicKeyCredential.signalUnknownCredential`, which has the device delete the passkey. */
    RemovedPasskey: {
      rpId: string;
      credentialId: string;
    };
    /** @description The factor that is about to be removed. */
    RemovalForm: {
      factor: components['schemas']['Factor'];
    };
    /** @description Recovery codes that a page has shown, but that the user never said were saved. */
    UnsavedRecoveryCodes: {
      /** @description `POST /recovery-codes/saved` takes it as `set`. */
      id: string;
      /** @description How many of them are unused. */
      count: number;
      /** @description How many older codes still work. */
      olderCount: number;
      /** Format: date-time */
      createdAt?: string;
    };
    /** @description How a user's recovery codes stand. */
    RecoveryCodes: {
      recoveryCodesLeft: number;
      unsavedRecoveryCodes?: components['schemas']['UnsavedRecoveryCodes'];
      /** @description Set only with the query `show`. */
      codes?: string[];
      /** @description Where the built-in page leads. */
      continueUrl: string;
    };
    /** @description A user's recent activity. */
    Activity: {
      /** @description The newest comes first. */
      events: components['schemas']['ActivityEvent'][];
    };
    /** @description One login, failure, approval or change. */
    ActivityEvent: {
      type: components['schemas']['ActivityType'];
      /** Format: date-time */
      at: string;
      method?: components['schemas']['LoginMethod'];
      confirmMethod?: components['schemas']['ConfirmMethod'];
      /** @description What a wrong code or a denied push was for, such as `login`. */
      purpose?: string;
      /** @description The factor that was used or changed, as it was then. */
      factor?: components['schemas']['FactorSummary'];
      /** @description Such as "Firefox, Windows". */
      browser?: string;
      ip?: string;
      /** @description Set if the help desk did this. */
      byHelpDesk?: boolean;
      /** @description Set if the change was made in VIP's directory. */
      byDirectory?: boolean;
    };
    /**
     * @description How a login or a step-up was passed. With `device`, `no_factor` and `skip`, nothing was checked.
     * @enum {string}
     */
    LoginMethod:
      | 'token'
      | 'totp'
      | 'sms'
      | 'voice'
      | 'email'
      | 'push'
      | 'passkey'
      | 'recovery_code'
      | 'temporary_code'
      | 'external'
      | 'device'
      | 'no_factor'
      | 'skip';
    /**
     * @description What happened. You may leave out an event whose type you do not know.
     * @enum {string}
     */
    ActivityType:
      | 'code_rejected'
      | 'locked_out'
      | 'push_denied'
      | 'confirmation_denied'
      | 'caller_check_sent'
      | 'caller_check_failed'
      | 'login'
      | 'step_up'
      | 'api_login'
      | 'confirmation_approved'
      | 'factor_added'
      | 'factor_removed'
      | 'factor_renamed'
      | 'factor_preferred'
      | 'factor_resynced'
      | 'factor_suspended'
      | 'factor_resumed'
      | 'factor_unlocked'
      | 'token_enabled'
      | 'recovery_codes_made'
      | 'device_remembered'
      | 'device_forgotten'
      | 'temporary_code_issued'
      | 'temporary_code_cleared'
      | 'invitation_issued'
      | 'invitation_accepted'
      | 'lockout_cleared'
      | 'sessions_revoked'
      | 'other_sessions_ended'
      | 'user_reset'
      | 'caller_check_passed'
      | 'caller_check_skipped';
    /** @description What the user must do next. */
    Challenge:
      | components['schemas']['VerifyStep']
      | components['schemas']['EnrollStep']
      | components['schemas']['InvitationStep'];
    /** @description The user must prove one of their factors. */
    VerifyStep: {
      /**
       * @description discriminator enum property added by openapi-typescript
       * @enum {string}
       */
      step: 'verify';
      /** @description The factors that this challenge takes. */
      factors: components['schemas']['Factor'][];
      sent?: components['schemas']['SentCode'];
      /** @description Set if the user may ask, by `remember`, not to be checked in this browser for so many days. */
      rememberDays?: number;
      /** @description Set if a user of VIP's directory may give a temporary code from their help desk. */
      takesTemporaryCode?: boolean;
      portalUrl?: components['schemas']['PortalUrl'];
      warning?: components['schemas']['Warning'];
    };
    /** @description The user must add a factor. */
    EnrollStep: {
      /**
       * @description discriminator enum property added by openapi-typescript
       * @enum {string}
       */
      step: 'enroll';
      /** @description This list is empty. */
      factors: components['schemas']['Factor'][];
      /** @description What the user may add. If it is empty, they need the help desk or the `portalUrl`. */
      types: components['schemas']['EnrollableType'][];
      /**
       * Format: date-time
       * @description Until then, `POST /skip` completes the login with no factor.
       */
      skipUntil?: string;
      portalUrl?: components['schemas']['PortalUrl'];
      warning?: components['schemas']['Warning'];
    };
    /** @description The user must give an invitation to `POST /invitation`, and may then add a first factor. */
    InvitationStep: {
      /**
       * @description discriminator enum property added by openapi-typescript
       * @enum {string}
       */
      step: 'invitation';
      /**
       * Format: date-time
       * @description Until then, `POST /skip` completes the login with no factor.
       */
      skipUntil?: string;
      portalUrl?: components['schemas']['PortalUrl'];
    };
    /** @description A code that has been sent. */
    SentCode: {
      /** @description In a challenge, the id of the factor that the code went to. */
      factor?: string;
      /** @description The seconds until another may be sent. */
      resendIn: number;
      /** @description Set if we cannot tell whether the code went out. */
      isUncertain?: boolean;
    };
    /** @description A push is on its way. */
    PushSent: {
      /** @constant */
      ok: true;
      /** @description If it is set, show it. The user must key it into the app. */
      number?: string;
    };
    /** @description How a push stands that has not been approved. */
    PushStatus: {
      /**
       * @description After `expired`, the user may try again. After `denied`, the challenge has ended.
       * @enum {string}
       */
      state: 'waiting' | 'denied' | 'expired';
      /** @description If it is set, show it. The user must key it into the app. */
      number?: string;
      /** @description With `expired`, set if the push did not just run out. */
      cause?: components['schemas']['PushOutcome'];
    };
    /**
     * @description How a push came to nothing.
     * @enum {string}
     */
    PushOutcome: 'expired' | 'denied' | 'wrong_number' | 'not_delivered' | 'failed' | 'unavailable';
    /** @description The stored state of the challenge's last push, if it has one. */
    PushPeek: {
      /** @enum {string} */
      state?:
        'waiting' | 'approved' | 'used' | 'denied' | 'expired' | 'wrong_number' | 'not_delivered' | 'failed';
      /** @description True until VIP has taken the push. */
      isSending: boolean;
    };
    /** @description The tokens that can be brought back in step. */
    ResyncForm: {
      purpose: components['schemas']['Purpose'];
      tokens: components['schemas']['Factor'][];
      /** @description The chosen token. */
      factor: components['schemas']['Factor'];
      /** @description Set if the user may ask, by `remember`, not to be checked in this browser for so many days. */
      rememberDays?: number;
    };
    /** @description One request that waits for the user's approval. */
    Confirmation: {
      /**
       * @description Poll while it is `calling` or `pushed`. Once it is `approved`, send the request again.
       * @enum {string}
       */
      state: 'open' | 'calling' | 'pushed' | 'approved' | 'denied';
      /** @description What the user is asked to approve. Show both the names and the values. */
      details: {
        [key: string]: string;
      };
      factors: components['schemas']['ConfirmationFactor'][];
      /** @description The `challenge` of the first signer among the factors. */
      challenge?: string;
      /** @description With `pushed`, a number to show. The user must key it into the app. */
      number?: string;
      callOutcome?: components['schemas']['CallOutcome'];
      pushOutcome?: components['schemas']['PushOutcome'];
    };
    /**
     * @description A way to approve a request. With `voice`, a call reads a code out. With `call`, it reads the details out, and the user keys digits into the phone.
     * @enum {string}
     */
    ConfirmMethod: 'passkey' | 'push' | 'sms' | 'signer' | 'call' | 'voice' | 'token' | 'totp';
    /**
     * @description Why the last call approved nothing. `wrong_digits` and `declined` deny the request.
     * @enum {string}
     */
    CallOutcome: 'busy' | 'no_answer' | 'hung_up' | 'wrong_digits' | 'declined' | 'expired' | 'failed';
    /** @description VIP is calling the user. */
    CallPlaced: {
      /** @constant */
      ok: true;
      /** @description Show these digits. The user keys them into the phone to approve. */
      code: string;
    };
    /**
     * @description Whether the user is passing a login, passing a step-up, or looking after their account.
     * @enum {string}
     */
    Purpose: 'login' | 'step_up' | 'manage';
    /** @description The user may send the POST of the same path. */
    Form: {
      purpose: components['schemas']['Purpose'];
    };
    /** @description What the user may add. */
    EnrollableTypes: {
      purpose: components['schemas']['Purpose'];
      types: components['schemas']['EnrollableType'][];
      portalUrl?: components['schemas']['PortalUrl'];
    };
    /** @description The user may add a VIP token. */
    TokenForm: {
      purpose: components['schemas']['Purpose'];
      /** @description Only the built-in page uses this. In JSON it is false. */
      needsNextCode: boolean;
      /** @description Only the built-in page uses this. In JSON it is false. */
      offersNextCode: boolean;
    };
    /** @description The user may add a phone number. */
    PhoneForm: {
      purpose: components['schemas']['Purpose'];
      type: components['schemas']['EnrollableType'];
      /** @description A number that shows the user how to write theirs. */
      example: string;
    };
    /** @description A number or an address that waits for its first code. */
    PendingEnrollment: {
      purpose: components['schemas']['Purpose'];
      type: components['schemas']['EnrollableType'];
      /** @description The number or address, masked. */
      hint: string;
      sent: components['schemas']['SentCode'];
    };
    /** @description The secret of an authenticator app that is being added. */
    TotpSecret: {
      /** @constant */
      ok: true;
      /** @description Show it as a QR code. */
      uri: string;
      /** @description The same secret in base 32, for a user who cannot scan. */
      secret: string;
    };
    /** @description The request has worked, and there is nothing more to say. */
    Ok: {
      /** @constant */
      ok: true;
    };
    /** @description The request has worked. */
    Success: {
      /** @constant */
      ok: true;
      /** @description Where the browser goes next, once a challenge has ended. A client of `vip.api` gets none. */
      location?: string;
      /** @description The factor that was added. */
      factor?: components['schemas']['Factor'];
      /** @description New recovery codes. Show them to the user, since they are given only once. */
      recoveryCodes?: string[];
    };
    /** @description What the app's `onLogin` answers, such as the app's own access token. The app chooses the status and the body, which need not be JSON. New `recoveryCodes` are added to its JSON object. Under `vip.api`, any other reply then becomes `{ ok, body, recoveryCodes }`, where `body` is its text. */
    AppReply: {
      /** @description If the app passes it on, this counts as a passed step-up in the header `X-VIP-Challenge`. */
      stepUpToken?: string;
      /** @description New recovery codes. Show them to the user, since they are given only once. */
      recoveryCodes?: string[];
    } & {
      [key: string]: unknown;
    };
    /** @description Why a request was refused. */
    Refusal: {
      error: components['schemas']['ErrorCode'];
      reason: components['schemas']['RefusalReason'];
      /** @description A text to show, in the user's language. */
      message: string;
      /** @description How many more wrong codes lead to a wait. */
      attemptsLeft?: number;
      /** @description How many seconds to wait. */
      retryAfter?: number;
      /** @description The page or route at which the user can put this right. */
      location?: string;
      /** @description For a client of `vip.api`. Send it in the header `X-VIP-Challenge` from now on. */
      challengeToken?: string;
      /** @description With `confirmation_required`, the id for `/confirm/{id}`. */
      confirmationId?: string;
      /** @description With `confirmation_required` from `api.confirm`. Send it in the header `X-VIP-Confirmation`. */
      confirmationToken?: string;
      /**
       * @description Set by `GET /push` if VIP was down until the push ran out.
       * @constant
       */
      state?: 'expired';
      /**
       * @description Set together with `state`.
       * @constant
       */
      cause?: 'unavailable';
    };
    /**
     * @description What went wrong. Treat a value that you do not know as a refusal, and show the `message`.
     * @enum {string}
     */
    ErrorCode:
      | 'malformed_code'
      | 'malformed_request'
      | 'second_factor_required'
      | 'no_challenge'
      | 'step_up_required'
      | 'confirmation_required'
      | 'csrf'
      | 'forbidden'
      | 'unknown_factor'
      | 'factor_unusable'
      | 'last_factor'
      | 'too_many_factors'
      | 'no_method'
      | 'too_large'
      | 'invalid_code'
      | 'invalid_passkey'
      | 'code_expired'
      | 'next_code_required'
      | 'invalid_phone'
      | 'invalid_email'
      | 'credential_refused'
      | 'too_many_attempts'
      | 'send_too_soon'
      | 'too_many_sends'
      | 'send_failed'
      | 'unavailable';
    /**
     * @description Finer than `error`. A client that is not signed in is never told what is wrong with a credential.
     * @enum {string}
     */
    RefusalReason:
      | 'malformed_code'
      | 'malformed_recovery_code'
      | 'malformed_invitation'
      | 'malformed_request'
      | 'invalid_label'
      | 'wrong_factor_type'
      | 'body_not_parsed'
      | 'body_multipart'
      | 'second_factor_required'
      | 'no_challenge'
      | 'step_up_required'
      | 'confirmation_required'
      | 'csrf'
      | 'forbidden'
      | 'nothing_to_verify'
      | 'step_up_expired'
      | 'enrollment_forbidden'
      | 'invitation_required'
      | 'invitation_ended'
      | 'invitation_not_needed'
      | 'invitation_comes_first'
      | 'method_forbidden'
      | 'removal_needs_help_desk'
      | 'managed_factor'
      | 'user_disabled'
      | 'passkey_wrong_origin'
      | 'skip_forbidden'
      | 'confirmation_closed'
      | 'recovery_codes_replaced'
      | 'unknown_factor'
      | 'unknown_device'
      | 'too_large'
      | 'factor_locked'
      | 'factor_disabled'
      | 'factor_inactive'
      | 'factor_suspended'
      | 'factor_unusable'
      | 'factor_not_supported'
      | 'user_locked'
      | 'token_closed'
      | 'number_given_up'
      | 'last_factor'
      | 'too_many_factors'
      | 'no_method'
      | 'method_not_offered'
      | 'no_factor_yet'
      | 'invalid_code'
      | 'token_nearly_locked'
      | 'token_nearly_closed'
      | 'temporary_code_spent'
      | 'invalid_recovery_code'
      | 'invalid_invitation'
      | 'invitation_expired'
      | 'invalid_passkey'
      | 'code_expired'
      | 'code_not_sent'
      | 'totp_not_started'
      | 'next_code_required'
      | 'invalid_phone'
      | 'phone_not_allowed'
      | 'invalid_email'
      | 'credential_refused'
      | 'already_enrolled'
      | 'too_many_attempts'
      | 'locked_out'
      | 'send_too_soon'
      | 'send_paused'
      | 'code_awaited_elsewhere'
      | 'too_many_sends'
      | 'send_failed'
      | 'push_failed'
      | 'push_too_soon'
      | 'too_many_pushes'
      | 'too_many_undelivered_pushes'
      | 'push_expired'
      | 'push_withdrawn'
      | 'push_wrong_number'
      | 'push_denied'
      | 'push_denied_login'
      | 'send_uncertain'
      | 'push_paused'
      | 'unavailable';
    /** @description Names one passkey to the device. */
    PasskeyDescriptor: {
      /** @constant */
      type: 'public-key';
      /** @description In base64url. */
      id: string;
      transports?: string[];
    };
    /**
     * @description How much the app insists on a feature of the device.
     * @enum {string}
     */
    PasskeyRequirement: 'required' | 'preferred' | 'discouraged';
    /** @description WebAuthn's `PublicKeyCredentialRequestOptionsJSON`. */
    PasskeyRequestOptions: {
      /** @description In base64url. */
      challenge: string;
      /** @description In milliseconds. */
      timeout: number;
      rpId: string;
      allowCredentials: components['schemas']['PasskeyDescriptor'][];
      userVerification: components['schemas']['PasskeyRequirement'];
    };
    /** @description The options for `navigator.credentials.get`. */
    PasskeyRequestOptionsReply: {
      /** @constant */
      ok: true;
      options: components['schemas']['PasskeyRequestOptions'];
    };
    /** @description WebAuthn's `PublicKeyCredentialCreationOptionsJSON`. */
    PasskeyCreationOptions: {
      /** @description In base64url. */
      challenge: string;
      /** @description In milliseconds. */
      timeout: number;
      rp: {
        id: string;
        name: string;
      };
      user: {
        /** @description In base64url. */
        id: string;
        name: string;
        displayName: string;
      };
      pubKeyCredParams: {
        /** @constant */
        type: 'public-key';
        alg: number;
      }[];
      excludeCredentials: components['schemas']['PasskeyDescriptor'][];
      authenticatorSelection: {
        residentKey: components['schemas']['PasskeyRequirement'];
        requireResidentKey: boolean;
        userVerification: components['schemas']['PasskeyRequirement'];
      };
      /** @enum {string} */
      attestation: 'none';
    };
    /** @description The options for `navigator.credentials.create`. */
    PasskeyCreationOptionsReply: {
      /** @constant */
      ok: true;
      options: components['schemas']['PasskeyCreationOptions'];
    };
    /** @description What `navigator.credentials.get` gave, as its `toJSON` writes it. */
    PasskeyAssertion: {
      /** @description In base64url. */
      id: string;
      /** @description In base64url. */
      rawId: string;
      /** @description Always `public-key`. */
      type: string;
      authenticatorAttachment?: string | null;
      clientExtensionResults?: Record<string, unknown>;
      response: {
        /** @description In base64url. */
        clientDataJSON: string;
        /** @description In base64url. */
        authenticatorData: string;
        /** @description In base64url. */
        signature: string;
        /** @description In base64url. */
        userHandle?: string | null;
      };
    };
    /** @description What `navigator.credentials.create` gave, as its `toJSON` writes it. */
    PasskeyRegistration: {
      /** @description In base64url. */
      id: string;
      /** @description In base64url. */
      rawId: string;
      /** @description Always `public-key`. */
      type: string;
      authenticatorAttachment?: string | null;
      clientExtensionResults?: Record<string, unknown>;
      response: {
        /** @description In base64url. */
        clientDataJSON: string;
        /** @description In base64url. */
        attestationObject: string;
        transports?: string[];
      };
    };
    SendRequest: {
      /** @description The id of the number or address. */
      factor: string;
    };
    VerifyRequest: {
      /** @description 6 to 10 digits. Send a string, to keep leading zeros. Spaces and dashes are ignored. */
      code: string;
      /** @description The id of the factor that gave the code. Without it, the code is tried on the authenticator apps, and then on the factor that was last sent a code, or on the tokens. */
      factor?: string;
      /** @description Asks not to be checked in this browser again. It counts if the challenge has `rememberDays`. */
      remember?: boolean;
    };
    PushRequest: {
      /** @description The id of a token. The default is the first that takes a push. */
      factor?: string;
      /** @description Asks not to be checked in this browser again. It counts if the challenge has `rememberDays`. */
      remember?: boolean;
    };
    ResyncRequest: {
      /** @description 6 to 10 digits. Send a string, to keep leading zeros. Spaces and dashes are ignored. */
      code: string;
      /** @description The code that the token shows after `code`. */
      nextCode: string;
      /** @description The id of the token, if the user has several. */
      factor?: string;
      /** @description Asks not to be checked in this browser again. It counts if the challenge has `rememberDays`. */
      remember?: boolean;
    };
    RecoverRequest: {
      /** @description One of the user's recovery codes. */
      code: string;
    };
    PasskeyOptionsRequest: {
      /** @description The page's origin. If passkeys cannot work there, the request is refused before the device is asked. */
      origin?: string;
    };
    VerifyPasskeyRequest: {
      response: components['schemas']['PasskeyAssertion'];
      /** @description Asks not to be checked in this browser again. It counts if the challenge has `rememberDays`. */
      remember?: boolean;
    };
    InvitationRequest: {
      /** @description The code in the user's invitation. */
      code: string;
    };
    EnrollTokenRequest: {
      /** @description The ID that the app shows, or that is printed on the token. */
      credentialId: string;
      /** @description 6 to 10 digits. Send a string, to keep leading zeros. Spaces and dashes are ignored. */
      code: string;
      /** @description After `next_code_required`, the code that follows `code`. */
      nextCode?: string;
      /** @description A name for the factor. */
      label?: string;
    };
    EnrollPhoneRequest: {
      /** @description It starts with `+`, unless the app has a default country. A number for calls may have an extension. */
      phone: string;
      /** @description A name for the factor. */
      label?: string;
    };
    EnrollEmailRequest: {
      email: string;
      /** @description A name for the factor. */
      label?: string;
    };
    EnrollConfirmRequest: {
      /** @description 6 to 10 digits. Send a string, to keep leading zeros. Spaces and dashes are ignored. */
      code: string;
    };
    EnrollTotpRequest: {
      /** @description 6 to 10 digits. Send a string, to keep leading zeros. Spaces and dashes are ignored. */
      code: string;
      /** @description A name for the factor. */
      label?: string;
    };
    EnrollPasskeyOptionsRequest: {
      /** @description The name that the passkey will get, so that a bad one is refused early. */
      label?: string;
      /** @description The page's origin. If passkeys cannot work there, the request is refused before the device is asked. */
      origin?: string;
    };
    EnrollPasskeyRequest: {
      response: components['schemas']['PasskeyRegistration'];
      /** @description A name for the factor. */
      label?: string;
    };
    RenameRequest: {
      /** @description The new name. An empty one clears the name. */
      label: string;
    };
    /** @description Give one of the two fields. */
    RecoveryCodesSavedRequest: {
      /** @description The `id` of `unsavedRecoveryCodes`. This needs a recent check. */
      set?: string;
      /** @description The value that the built-in page with the codes holds. */
      receipt?: string;
    };
    ConfirmVerifyRequest: {
      /** @description 6 to 10 digits. Send a string, to keep leading zeros. Spaces and dashes are ignored. */
      code: string;
      /** @description The id of the factor that gave the code. Without it, the code is the one last sent, or a token's. */
      factor?: string;
    };
    ConfirmPushRequest: {
      /** @description The id of a token. The default is the first that takes a push. */
      factor?: string;
    };
    ConfirmPasskeyRequest: {
      response: components['schemas']['PasskeyAssertion'];
    };
  };
  responses: never;
  parameters: never;
  requestBodies: never;
  headers: never;
  pathItems: never;
}
