/**
 * Who can put a failure right: the `user` (another code), the help desk (the `credential`), the caller
 * (the `request`), whoever runs the app (its `configuration`), or nobody, so retry later (`unavailable`).
 */
export type VipErrorKind = 'user' | 'credential' | 'request' | 'configuration' | 'unavailable';

const CODES_BY_KIND = {
  user: [
    'invalid_code',
    'next_code_required',
    'code_expired',
    'call_in_progress',
    'wrong_input',
    'transaction_expired',
    'push_waiting',
    'push_denied',
  ],
  credential: [
    'credential_unusable',
    'credential_enabled',
    'credential_disabled',
    'credential_locked',
    'credential_new',
    'credential_inactive',
    'credential_revoked',
    'credential_not_allowed',
    'credential_not_authorized',
    'credential_unreadable',
    'unknown_credential',
    'unsupported_credential',
    'wrong_jurisdiction',
    'already_linked',
    'not_linked',
    'already_registered',
    'not_registered',
    'number_deactivated',
    'no_temporary_password',
    'unknown_user',
    'user_unusable',
  ],
  request: [
    'invalid_argument',
    'invalid_parameter',
    'malformed_request',
    'invalid_temporary_password',
    'invalid_expiration',
    'invalid_activation_code',
    'invalid_activation_profile',
    'code_required',
    'unsupported_destination',
    'unsupported_operation',
    'aborted',
    'client_closed',
  ],
  configuration: [
    'invalid_option',
    'invalid_certificate',
    'wrong_passphrase',
    'certificate_expired',
    'certificate_refused',
    'certificate_revoked',
    'authentication_failed',
    'not_authorized',
    'untrusted_server',
    'proxy_refused',
    'redirected',
    'wrong_url',
    'unsupported_version',
    'missing_template',
    'orders_exhausted',
    'pin_required',
  ],
  unavailable: [
    'service_unavailable',
    'secondary_site',
    'service_error',
    'send_failed',
    'unknown_reason',
    'timeout',
    'overloaded',
    'connection_failed',
    'connection_lost',
    'http_error',
    'soap_fault',
    'invalid_reply',
    'reply_too_large',
  ],
} as const satisfies Record<VipErrorKind, readonly string[]>;

/** What went wrong. These names are stable; messages are not. */
export type VipErrorCode = (typeof CODES_BY_KIND)[VipErrorKind][number];

/** @internal */
export const KIND_OF_CODE = Object.fromEntries(
  Object.entries(CODES_BY_KIND).flatMap(([kind, codes]) => codes.map((code) => [code, kind])),
) as Record<VipErrorCode, VipErrorKind>;
