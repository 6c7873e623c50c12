# What the app's own routes answer through our middleware. These become `components.responses`.
SecondFactorRequired:
  description: >-
    Status 401, from the app's login route: the password was right, and the login now waits for a second factor. A
    browser gets `location`, and a client of `api.login` gets `challengeToken`. If no factor is needed,
    `api.login` runs `onLogin` at once, and answers `{ ok: true }` if that calls `next()`.
  errors: [second_factor_required]
  requires: &locationOrChallengeToken
    anyOf: [{ required: [location] }, { required: [challengeToken] }]
  examples:
    cookie: { location: /vip }
    token: { challengeToken: c2FtcGxlLWNoYWxsZW5nZQ }

StepUpRequired:
  description: >-
    Status 403, from a route behind `vip.stepUp` or `api.stepUp`. Pass the challenge, and send the request again. A
    client of `vip.api` sends the `challengeToken` with both, in `X-VIP-Challenge`.
  errors: [step_up_required]
  requires: *locationOrChallengeToken
  examples:
    cookie: { location: /vip }
    token: { challengeToken: c2FtcGxlLWNoYWxsZW5nZQ }

ConfirmationRequired:
  description: >-
    Status 403, from a route behind `vip.confirm` or `api.confirm`. Approve under `/confirm/{id}`, and send the
    identical request again. A client of `vip.api` sends the `confirmationToken` with both, in `X-VIP-Confirmation`.
  errors: [confirmation_required]
  requires:
    required: [confirmationId]
    anyOf: [{ required: [location] }, { required: [confirmationToken] }]
  examples:
    cookie: { confirmationId: Zk3v9QpXw1, location: /vip/confirm/Zk3v9QpXw1 }
    token: { confirmationId: Zk3v9QpXw1, confirmationToken: c2FtcGxlLWNvbmZpcm1hdGlvbg }

OtherRefusal:
  description: A login, or a route behind `stepUp` or `confirm`, may also be refused for good or for now.
  errors: [malformed_request, no_challenge, forbidden, factor_unusable, no_method, too_large, unavailable]
