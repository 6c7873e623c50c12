# The head of openapi.json. README.md, in this folder, says how the rest is put together.
openapi: 3.1.0
info:
  title: passport-symantec-vip
  summary: The JSON routes that add a second login factor to an Express app.
  license: { name: MIT, identifier: MIT }
  description: |
    These are the routes of `vip.router`, for browsers with a session cookie, and of `api.router`, for clients that
    hold tokens. Both routers have the same routes. A route that needs an option of `createVip` says so, and does not
    exist without that option.

    Send `Accept: application/json`, and send bodies as JSON. Otherwise `vip.router` answers with pages and redirects.

    ## Where to start

    The app's own routes send the client here, with one of three refusals. They are under `components.responses`.

    | The app's route | Answers | Then |
    | --- | --- | --- |
    | a login | `401 second_factor_required` | Call `GET /`, and pass the challenge. |
    | a route behind `stepUp` | `403 step_up_required` | Call `GET /`, pass the challenge, and send the request again. |
    | a route behind `confirm` | `403 confirmation_required` | Call `GET /confirm/{id}`, approve, and send the same request again. |

    A *factor* is what a user has, such as a VIP token, a phone number or a passkey. A *challenge* is a login or a
    step-up that waits for a factor. A *step-up* asks a signed-in user for a factor again. A *confirmation* is one
    request, such as a payment, that waits for the user's approval.

    ## Replies that are the app's own

    The app's `onLogin` may answer the request that completes a login, and under `vip.api` it usually does: see
    `AppReply`. The app's `authenticate` middleware and its error handler may answer too, with any status and body.

    ## Later releases

    Later releases will add fields, routes and values. So ignore a field that you do not know. A list of values that
    may grow is a plain string here, with today's values under `x-extensible-enum`, so that generated code accepts a
    new one. Each error status lists its values of `error` under `x-error-codes`.
servers:
  - url: /vip
    description: Replace this with the URL at which the app has mounted the router.
tags:
  - name: Challenge
    description: Pass a login or a step-up. A signed-in user who has no open challenge gets `403 forbidden`, with the reason `nothing_to_verify`.
  - name: Enrollment
    description: Add a factor. A user who has one already needs a recent check, and otherwise gets `403 step_up_required`.
  - name: Account
    description: Let a signed-in user look after their factors. A change needs a recent check, and otherwise gets `403 step_up_required`.
  - name: Confirmation
    description: Approve one request. A confirmation that has ended, or is somebody else's, gets `403 forbidden`, with the reason `confirmation_closed`.
components:
  securitySchemes:
    sessionCookie:
      type: apiKey
      in: cookie
      name: connect.sid
      description: For `vip.router`. This is the app's session cookie, to which the app may have given another name.
    challengeToken:
      type: apiKey
      in: header
      name: X-VIP-Challenge
      description: >-
        For `api.router`. Send the `challengeToken` of the latest refusal that had one, or the `stepUpToken` that the
        app gave with its login.
    confirmationToken:
      type: apiKey
      in: header
      name: X-VIP-Confirmation
      description: >-
        For the confirmation routes of `api.router`, which take no other credential. Send the `confirmationToken` of the
        refusal, here and with the request that you repeat.
    appCredential:
      type: http
      scheme: bearer
      description: >-
        For `api.router`, if the app gave `vip.api` the option `authenticate`. This is the app's own credential, which
        need not be a bearer token. It is enough to list factors and activity. A change answers `403 step_up_required`
        with a `challengeToken`.
  headers:
    RetryAfter:
      description: The seconds to wait. It is set whenever the body has `retryAfter`.
      schema: { type: integer }
