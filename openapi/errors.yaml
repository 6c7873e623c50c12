# Every `error`, with its status. `message` and `extra` make its example.
codes:
  malformed_code:
    status: 400
    meaning: The code does not have the form of one. This costs no attempt.
    message: Enter the digits of your code.
  malformed_request:
    status: 400
    meaning: The body, a field or the path is missing or unreadable.
    message: That request could not be read.
  second_factor_required:
    status: 401
    meaning: The login still waits for its second factor.
    message: Complete two-step verification to finish signing in.
    extra: { location: /vip }
  no_challenge:
    status: 401
    meaning: Nobody is signed in, and no login is waiting. Log in again.
    message: Your sign-in has expired. Sign in again.
  step_up_required:
    status: 403
    meaning: The user must pass a challenge first. Call `GET /`, with the new `challengeToken` if there is one.
    message: Confirm that it is you to continue.
    extra: { location: /vip }
  confirmation_required:
    status: 403
    meaning: The request waits for the user's approval.
    message: Approve this request to continue.
  csrf:
    status: 403
    meaning: The request came from another origin, or is a form without its token. Only `vip.router` gives this.
    message: That request came from another site.
  forbidden:
    status: 403
    meaning: The user may not do this, or there is nothing to verify or confirm. `reason` says which.
    message: You cannot do that.
  unknown_factor:
    status: 404
    meaning: The user has no such factor or device.
    message: That method is no longer on your account.
  factor_unusable:
    status: 409
    meaning: The factor is locked, disabled, expired or suspended, or is closed to this browser.
    message: This method cannot be used right now.
  last_factor:
    status: 409
    meaning: The user must keep a factor.
    message: Add another method before you remove this one.
  too_many_factors:
    status: 409
    meaning: The user has as many factors as are allowed.
    message: Remove a method before you add another.
  no_method:
    status: 409
    meaning: The user has no factor that serves here.
    message: None of your methods can be used for this.
  too_large:
    status: 413
    meaning: The body is too large to read or to store.
    message: That request is too large.
  invalid_code:
    status: 422
    meaning: The code is wrong, or was used before.
    message: That code is not right.
    extra: { attemptsLeft: 4 }
  invalid_passkey:
    status: 422
    meaning: The device's response failed a check. Start again with new options.
    message: That passkey did not work.
  code_expired:
    status: 422
    meaning: No code or push is waiting any more. Ask for a new one.
    message: That code has expired.
  next_code_required:
    status: 422
    meaning: The token has drifted. Send two codes in a row, as `code` and `nextCode`, to `/resync` or `/enroll/token`.
    message: Enter the next code from your token too.
  invalid_phone:
    status: 422
    meaning: This is not a phone number, or not one that the app allows.
    message: Enter a valid phone number.
  invalid_email:
    status: 422
    meaning: This is not an e-mail address.
    message: Enter a valid e-mail address.
  credential_refused:
    status: 422
    meaning: The token, number, address or passkey is unknown, barred or taken.
    message: That cannot be added to your account.
  too_many_attempts:
    status: 429
    meaning: There were too many wrong codes. Wait for `retryAfter` seconds. Without that field, waiting does not help.
    message: Too many attempts. Try again in 30 seconds.
    extra: { attemptsLeft: 0, retryAfter: 30 }
  send_too_soon:
    status: 429
    meaning: A code or a push was sent a moment ago, or is still awaited.
    message: Wait 25 seconds before you ask for another code.
    extra: { retryAfter: 25 }
  too_many_sends:
    status: 429
    meaning: The limit on codes or pushes is reached.
    message: Too many codes were sent. Try again in 20 minutes.
    extra: { retryAfter: 1200 }
  send_failed:
    status: 502
    meaning: The code, call or push could not be delivered.
    message: The code could not be sent.
  unavailable:
    status: 503
    meaning: VIP or a store is down. With the reason `send_uncertain`, the code may arrive all the same.
    message: Verification is unavailable right now.

# The statuses whose replies may have the header `Retry-After`.
mayHaveRetryAfter: [422, 429, 503]

# The errors that a route need not list.
implied:
  always: [no_challenge, forbidden, unavailable]
  post: [malformed_request, csrf, too_large]
  withIdInPath: [malformed_request]

# A list of `errors` may name these groups beside single codes.
groups:
  signedIn: [second_factor_required, step_up_required]
  checksCode: [malformed_code, invalid_code, code_expired, factor_unusable, too_many_attempts]
  sends: [factor_unusable, too_many_attempts, send_too_soon, too_many_sends, send_failed]
  addsFactor: [second_factor_required, step_up_required, too_many_factors, credential_refused]
