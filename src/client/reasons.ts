import { KIND_OF_CODE } from '../errors/codes';
import type { VipErrorCode } from '../errors/vip-error';
import type { Content } from '../soap/request';

type Meaning = readonly [code: VipErrorCode, message: string];

const ASK_SUPPORT = "Give the vendor's support this error's requestId.";
const WRONG_CODE: Meaning = ['invalid_code', 'The code is wrong. Ask the user for a new one.'];
const WRONG_TYPE: Meaning = [
  'unsupported_credential',
  'This kind of credential cannot do that. Check its type with getTokenInformation.',
];
const NO_TEMPORARY_CODE: Meaning = [
  'no_temporary_password',
  'The credential has no temporary code. Set or generate one first.',
];

// prettier-ignore
const MEANINGS = new Map<string, Meaning>([
  ['4804', ['invalid_code', 'The code is too long or not all digits. Ask the user for it again.']],
  ['4837', ['invalid_parameter', 'A value is of a type that VIP did not expect. Check the arguments.']],
  ['4840', WRONG_TYPE],
  ['4845', ['invalid_parameter', 'VIP does not accept the form of a value. Check the arguments, above all a code or challenge.']],
  ['4879', ['service_unavailable', 'VIP is out of service for now. Try again later.']],
  ['4918', ['invalid_code', 'The code is too short. Ask the user for it again.']],
  ['4923', ['next_code_required', 'The token has drifted. Send this code again along with the next one.']],
  ['4940', ['service_error', `VIP's database failed. Try again later. ${ASK_SUPPORT}`]],
  ['4946', ['credential_unreadable', `VIP cannot read this credential's secret. ${ASK_SUPPORT}`]],
  ['4951', NO_TEMPORARY_CODE],
  ['4952', ['invalid_temporary_password', 'VIP does not accept that temporary code. Use six digits.']],
  ['4953', ['invalid_expiration', 'The expiry is in the past or too far ahead. Choose one within seven days.']],
  ['4990', ['credential_unusable', 'The credential has expired, or its state does not allow this. Look it up with getTokenInformation; an expired one must be replaced.']],
  ['4991', ['wrong_jurisdiction', `The credential is tied to another account. ${ASK_SUPPORT}`]],
  ['4992', ['credential_enabled', 'The credential is already enabled. Check its codes with validate.']],
  ['4993', ['credential_disabled', 'The credential is disabled. Bring it back with enableToken, or give it a temporary code.']],
  ['4994', ['credential_locked', 'Too many wrong codes have locked the credential. Free it with unlockToken.']],
  ['4995', ['credential_new', 'The credential has never been activated for this account. Call activateToken first.']],
  ['4996', ['credential_inactive', 'The credential has been deactivated. Call activateToken to use it again.']],
  ['4997', ['invalid_code', 'The code fits none of the credentials that are usable. Ask for a new one; if that fails too, check their states.']],
  ['49b5', WRONG_CODE],
  ['49f2', ['unknown_credential', 'VIP knows no credential with that ID. Check it for typing mistakes.']],
  ['4b52', ['already_linked', 'The account is linked to this credential already. Go on without linking it, or unlink it first.']],
  ['4b53', ['not_linked', 'The account is not linked to this credential. Link it first.']],
  ['4bf1', WRONG_TYPE],
  ['4e00', ['malformed_request', "VIP found fault with the request. This error's detail says where; correct that argument."]],
  ['4e01', ['service_error', `Something failed inside VIP. Try again later. ${ASK_SUPPORT}`]],
  ['4e02', ['authentication_failed', 'VIP does not accept our client certificate. Use one from VIP Manager, made for this service.']],
  ['4e03', ['not_authorized', 'The account may not do this. Check that the certificate and "authorizerAccountId" are its own, and that its contract covers the operation.']],
  ['4e04', ['unsupported_version', 'VIP does not speak version 3.1 of its protocol here. Check "url", and look for an update of this package.']],
  ['4e07', ['invalid_activation_code', 'VIP does not accept the activation code. Get a new one.']],
  ['4e08', ['invalid_activation_profile', "VIP does not accept the activation code's profile. Use one that the account has."]],
  ['4e0a', ['orders_exhausted', 'The account has no credentials of this type left to issue. Order more from the vendor.']],
  ['4e0b', ['certificate_revoked', 'Our client certificate has been revoked. Get a new one from VIP Manager.']],
  ['4e10', ['wrong_url', 'The operation is not served at that path. Make "url" the base of the service, and check any proxy that rewrites paths.']],
  ['4e11', ['credential_revoked', 'The credential has been revoked for good. The user needs another.']],
  ['4e12', NO_TEMPORARY_CODE],
  ['4e14', ['unsupported_operation', 'VIP does not offer this operation. Check "url", and what the contract covers.']],
  ['4e15', ['secondary_site', 'VIP is running on its secondary site, which only checks codes. Try this again later.']],
  ['4e16', ['not_registered', 'The number is not registered with this account. Call register first.']],
  ['4e17', ['number_deactivated', "The carrier has given the number up, so it may be somebody else's now. Have the user enroll a phone again."]],
  ['4e1a', ['send_failed', 'The SMS could not be sent. Check that the number takes texts, or try a call.']],
  ['4e1b', ['already_registered', 'The number is already active for this account. Send it a code with sendOtp.']],
  ['4e1c', ['missing_template', 'The account has no text for this kind of message. Pass "message", or set one in VIP Manager.']],
  ['4e1d', ['code_required', 'A new number cannot be activated without its code. Pass the one that register sent.']],
  ['4e21', ['send_failed', "The call did not go through. Check the number; this error's voiceStatus says what happened."]],
  ['4e22', ['unsupported_destination', 'This operation cannot deliver to that type of destination. Use another type in "to".']],
  ['4e38', ['call_in_progress', 'The call is not over yet. Poll again in a moment.']],
  ['4e3a', ['wrong_input', 'The user did not key in what the call asked for. Treat the transaction as not approved.']],
  ['4e3b', ['transaction_expired', 'VIP no longer has this transaction. Start a new one.']],
  ['4e3f', ['code_expired', 'The code has expired. Send a new one.']],
  ['4f05', ['credential_not_allowed', "The account's policy bars this credential or its type. Use another, or change the policy in VIP Manager."]],
]);

const UNKNOWN: Meaning = [
  'unknown_reason',
  `VIP refused for a reason that this package does not know. ${ASK_SUPPORT}`,
];

const CREDENTIAL_NOT_AUTHORIZED: Meaning = [
  'credential_not_authorized',
  'The account may not do this with that credential, or VIP does not know its ID. Check the ID; if every credential gets this answer, check the certificate and the contract.',
];

/** What a reason code other than success means, for the request that got it. */
export function meaningOf(reasonCode: string, operation: string, request: Content): Meaning {
  if (reasonCode === '4e3a' && operation === 'VerifyTxnOTP') return WRONG_CODE;
  // VIP gives this code for an unknown ID too, so it must not read as a fault in our certificate.
  if (reasonCode === '4e03' && (request.TokenId ?? request.TokenIds)) return CREDENTIAL_NOT_AUTHORIZED;
  return MEANINGS.get(reasonCode) ?? UNKNOWN;
}

const PUSH_ENDED: Meaning = [
  'transaction_expired',
  'The push has run out, or VIP no longer has it. Send a new one.',
];

// prettier-ignore
const STATUSES = new Map<string, Meaning>([
  ['6001', ['not_authorized', 'The account may not use User Services. Check the certificate and "authorizerAccountId", and that push is on in VIP Manager.']],
  ['6004', ['unknown_credential', 'User Services knows no credential with that ID. Check it for typing mistakes.']],
  ['6005', ['service_error', `Something failed inside VIP. Try again later. ${ASK_SUPPORT}`]],
  ['6006', WRONG_TYPE],
  ['6008', ['credential_unusable', 'No credential of that type is enabled. Look its state up with getTokenInformation.']],
  // This means a wrong code. A push carries no code, so there it can only be about the credential.
  ['6009', ['credential_unusable', 'VIP did not accept the credential. Look its state up with getTokenInformation.']],
  ['600a', WRONG_TYPE],
  ['600b', ['malformed_request', 'VIP found fault with the request. Check the arguments and "userServicesUrl".']],
  ['600d', ['credential_unusable', "The credential's state does not allow this. Look it up with getTokenInformation."]],
  ['600e', ['certificate_revoked', 'Our client certificate has been revoked. Get a new one from VIP Manager.']],
  ['601b', ['credential_unusable', "The credential's user is locked or disabled at VIP. Free the user in VIP Manager."]],
  ['7001', ['push_waiting', 'The user has not answered the push yet. Poll again in a moment.']],
  ['7002', ['push_denied', 'The user denied the push. Somebody else may know the password.']],
  ['7003', PUSH_ENDED],
  ['7004', PUSH_ENDED],
  ['7005', PUSH_ENDED],
  ['7006', ['send_failed', 'The push was not completed. Send a new one, or have the user type a code.']],
  ['7008', ['send_failed', "The phone did not meet the push's conditions. Have the user type a code."]],
  ['7141', ['wrong_input', 'The user keyed in another number. Treat the push as not approved.']],
]);

const DIRECTORY_OPERATIONS = new Set<string | undefined>(['GetUserInfo', 'AuthenticateUser']);

/** What a status means when the request names a user. Any other status means what it does for a push. */
// prettier-ignore
const DIRECTORY_STATUSES = new Map<string, Meaning>([
  ['6001', ['not_authorized', 'The account may not use User Services. Check the certificate and "authorizerAccountId".']],
  ['6003', ['unknown_user', "VIP's directory has no user with that id. Look the user up in VIP Manager."]],
  ['6006', ['unsupported_credential', "VIP cannot use this type of credential here. Look the user's credentials up with getUserInfo."]],
  ['6007', ['credential_unusable', "The credential is not bound to this user. Look the user's credentials up with getUserInfo."]],
  ['6008', ['credential_unusable', 'The user has no enabled credential of that type. Look their credentials up with getUserInfo.']],
  ['6009', WRONG_CODE],
  ['600d', ['credential_unusable', "The credential's state does not allow this. Look it up with getUserInfo."]],
  ['601b', ['user_unusable', 'The user is locked or disabled at VIP. Free the user in VIP Manager.']],
  ['601f', ['pin_required', 'The VIP account has PINs on, and this package does not send one. Turn PINs off in VIP Manager, or have the user sign in another way.']],
]);

/** Whether a `detail` that means `cause` says more exactly what a status that means `code` does. */
function explains(cause: VipErrorCode, code: VipErrorCode): boolean {
  const isAboutCredential = KIND_OF_CODE[cause] === 'credential';
  if (code === 'credential_unusable') return isAboutCredential;
  if (code !== 'invalid_code') return false;
  // If the detail says that VIP could not check the code, that must not read as the user's mistake.
  const isOutage = cause === 'service_error' || cause === 'service_unavailable';
  return isAboutCredential || isOutage || cause === 'next_code_required' || cause === 'code_expired';
}

/**
 * What a status of User Services means, other than success. Its `detail` is a reason code of the main service, which
 * may say why a credential is unusable or a code was refused: that the credential is locked, for example.
 */
export function meaningOfStatus(status: string, detail = '', operation?: string): Meaning {
  const inDirectory = DIRECTORY_OPERATIONS.has(operation) ? DIRECTORY_STATUSES.get(status) : undefined;
  const meaning = inDirectory ?? STATUSES.get(status) ?? UNKNOWN;
  const cause = MEANINGS.get(detail.toLowerCase());
  return cause && explains(cause[0], meaning[0]) ? cause : meaning;
}
