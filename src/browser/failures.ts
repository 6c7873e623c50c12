/** The errors that the client finds itself. */
export type ClientError =
  | 'network_error'
  | 'timeout'
  | 'aborted'
  | 'app_refused'
  | 'unexpected_reply'
  | 'push_denied'
  | 'push_expired'
  | 'push_failed'
  | 'call_failed'
  | 'confirmation_denied'
  | 'passkey_cancelled'
  | 'passkey_duplicate'
  | 'passkey_unsupported'
  | 'passkey_failed';

const MESSAGES: Record<ClientError, string> = {
  network_error: 'We got no answer. Check your connection, then try again.',
  timeout: 'We got no answer in time. Try again.',
  aborted: 'The request was canceled.',
  app_refused: 'The request was refused.',
  unexpected_reply: 'Something went wrong. Try again.',
  push_denied: 'The request was denied on your phone.',
  push_expired: 'The request on your phone ran out of time. Try again, or use another method.',
  push_failed: 'The request on your phone failed. Try again, or use another method.',
  call_failed: 'We couldn’t complete the call. Try again, or use another method.',
  confirmation_denied: 'The request was denied.',
  passkey_cancelled: 'The passkey request was canceled or didn’t finish. Try again, or use another method.',
  passkey_duplicate: 'This device already has a passkey for your account.',
  passkey_unsupported: 'Passkeys don’t work here. Use another method.',
  passkey_failed: 'The passkey request failed. Try again, or use another method.',
};

/** What every refusal has, whether it is the router's or the client's own. */
export interface Failure<Code = string> {
  ok: false;
  error: Code;
  /** Finer than `error`, or else the same. */
  reason: string;
  /** For the user. */
  message: string;
  /** The HTTP status, or 0 if the refusal is not an HTTP reply. */
  status: number;
  /** The wrong codes that are left before a wait. */
  attemptsLeft?: number;
  /** Seconds. */
  retryAfter?: number;
  /** In a session, the built-in page that can put it right. */
  location?: string;
  /** With `app_refused` and `unexpected_reply`: the reply's JSON, or else its text. */
  body?: unknown;
  /** Set if the user has enrolled, and your `onLogin` has then refused the login. Show them, since they are given once. */
  recoveryCodes?: string[];
  /** What `fetch`, the option `headers` or the passkey ceremony has thrown. */
  cause?: unknown;
}

export const fail = (error: ClientError, details?: Partial<Failure>): Failure => ({
  ok: false,
  error,
  status: 0,
  message: MESSAGES[error],
  ...details,
  reason: details?.reason ?? error,
});
