import { Refusal } from '../refusal';
import { REPORTED_REASONS } from '../service/credential';
import type { OperationName } from '../types';
import { checkShape, optional, repeated, required, type Field, type Shape } from './grammar';
import { USER_SERVICES_REQUESTS } from './user-services';
import type { XmlElement } from './xml';

export const PHONE_NUMBER = /^\d{5,20}(x[\d,#.*]{1,20})?$/;
const VERSIONS = ['2.0', '3.0', '3.1'];
const DATE_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?$/;
const TYPE = /^(SMS|Voice|Service)$/;
const ANY = /^/;

function isDateTime(value: string): boolean {
  if (!DATE_TIME.test(value) || Number.isNaN(Date.parse(value))) return false;
  // JavaScript rolls the 30th of February over into March.
  const day = value.slice(0, 10);
  return new Date(day).toISOString().startsWith(day);
}

const text = (pattern = ANY): Shape => ({ text: pattern });
const group = (...fields: Field[]): Shape => ({ fields });

const flag = text(/^\s*(true|false|1|0)\s*$/);
const dateTime: Shape = { text: { test: (value) => isDateTime(value.trim()) } };
const otp = text(/^[a-zA-Z\d]{6,10}$/);
const txnOtp = text(/^\d{4,10}$/);
const txnId = text(/^[a-zA-Z\d]{6,16}$/);
const credentialId: Shape = { text: ANY, attributes: { type: { pattern: TYPE } } };
const destination: Shape = { text: ANY, attributes: { type: { pattern: TYPE, required: true } } };
const namedParam: Shape = { text: ANY, attributes: { name: { pattern: ANY, required: true } } };

const account = optional('AuthorizerAccountId', text(/^[a-zA-Z\d]{1,32}$/));
const token = [account, required('TokenId', credentialId)];
const reason = optional('Reason', text(new RegExp(`^(${REPORTED_REASONS.join('|')})$`)));
const expiry = optional('ExpirationDate', dateTime);
const oneTimeUse = optional('OneTimeUseOnly', flag);
const gateway = group(
  required('Id', text(/^[a-zA-Z\d]{0,15}$/)),
  optional('Password', text(/^[a-zA-Z\d]{0,64}$/)),
);
const voiceVendor = group(
  optional('Account', text(/^.{0,32}$/su)),
  optional('Language', text(/^\s*[a-zA-Z]{1,8}(-[a-zA-Z\d]{1,8})*\s*$/)),
);
const delivery = [
  optional('SMSDeliveryInfo', group(optional('SMSFrom', text(/^\d{3,20}$/)), optional('Message', text()))),
  optional('VoiceDeliveryInfo', group(required('AuthentifyVoiceDeliveryInfo', voiceVendor))),
];

const requestTo = (service: string, ...fields: Field[]): { path: string; shape: Shape } => ({
  path: `/${service}/soap`,
  shape: {
    fields,
    attributes: {
      Version: { pattern: /^\d{1,9}\.\d{0,9}$/, required: true },
      Id: { pattern: /^.{0,40}$/su },
    },
  },
});

/** Where each operation is served, and the elements that it takes, in order. */
const REQUESTS = {
  Validate: requestTo('val', ...token, required('OTP', otp)),
  ValidateMultiple: requestTo(
    'val',
    account,
    repeated('TokenIds', credentialId, 2, 5),
    required('OTP', otp),
    optional('SendSuccessfulTokenId', flag),
  ),
  ValidateCR: requestTo(
    'val',
    account,
    repeated('TokenIds', credentialId, 1, 5),
    optional('NumericChallenge', text(/^\d{6,10}$/)),
    optional('HexChallenge', text(/^[a-fA-F\d]{40}$/)),
    required('Response', otp),
    required('CheckOnly', flag),
    optional('Usage', text(/^SIGNING$/)),
  ),
  Synchronize: requestTo('val', ...token, required('OTP1', otp), required('OTP2', otp)),
  SendOTP: requestTo('val', ...token, ...delivery),

  GetServerTime: requestTo('prov'),
  Register: requestTo('prov', ...token, optional('DeliverOTP', flag), ...delivery),

  SubmitTxnVerification: requestTo(
    'txn',
    account,
    required('PhoneNumber', text(PHONE_NUMBER)),
    optional('TxnOTP', txnOtp),
    optional('Language', text(/^[a-zA-Z-]{2,10}$/)),
    required('VoiceTemplateName', text(/^.{4,25}$/su)),
    repeated('NamedParam', namedParam, 0, 16),
  ),
  PollTxnVerification: requestTo('txn', account, optional('TxnId', txnId)),
  DeliverTxnOTP: requestTo(
    'txn',
    account,
    optional('TxnOTP', txnOtp),
    required('Destination', destination),
    ...delivery,
  ),
  VerifyTxnOTP: requestTo('txn', account, required('TxnId', txnId), required('TxnOTP', txnOtp)),

  ActivateToken: requestTo('mgmt', ...token, optional('OTP1', otp), optional('OTP2', otp)),
  DeactivateToken: requestTo('mgmt', ...token, reason),
  EnableToken: requestTo('mgmt', ...token),
  DisableToken: requestTo('mgmt', ...token, reason),
  UnlockToken: requestTo('mgmt', ...token),
  CheckOTP: requestTo(
    'mgmt',
    ...token,
    required('OTP1', otp),
    optional('OTP2', otp),
    optional('acceptTemporaryPassword', flag),
  ),
  GetTokenInformation: requestTo('mgmt', ...token),
  SetTemporaryPassword: requestTo(
    'mgmt',
    ...token,
    required('TemporaryPassword', text(/^[a-zA-Z\d]{0,6}$/)),
    expiry,
    oneTimeUse,
  ),
  GenerateTemporaryPassword: requestTo('mgmt', ...token, expiry, oneTimeUse),
  SendTemporaryPassword: requestTo(
    'mgmt',
    ...token,
    optional('PhoneNumber', text(PHONE_NUMBER)),
    optional('Destination', destination),
    optional('GatewayAcctInfo', gateway),
    expiry,
    ...delivery,
  ),
  SetTemporaryPwdExpiration: requestTo('mgmt', ...token, required('ExpirationDate', dateTime)),
  GetTemporaryPwdExpiration: requestTo('mgmt', ...token),
};

const ALL_REQUESTS = { ...REQUESTS, ...USER_SERVICES_REQUESTS } satisfies Record<OperationName, unknown>;

export const OPERATION_NAMES = Object.keys(ALL_REQUESTS) as OperationName[];
const PATHS = new Set(Object.values(REQUESTS).map(({ path }) => path));

export const pathOf = (operation: OperationName): string => ALL_REQUESTS[operation].path;

/** Refuses a request that is on the wrong path or breaks the schema; else names its operation. */
export function checkRequest(request: XmlElement, path: string): OperationName {
  if (!PATHS.has(path)) throw new Refusal('4e00', `The path must be one of ${[...PATHS].join(', ')}.`);
  if (!Object.hasOwn(REQUESTS, request.name)) throw new Refusal('4e14');
  const operation = request.name as keyof typeof REQUESTS;
  if (path !== pathOf(operation)) throw new Refusal('4e10', `${operation} is on ${pathOf(operation)}.`);
  checkShape(request, REQUESTS[operation].shape);
  if (!VERSIONS.includes(request.attributes.get('Version') ?? '')) throw new Refusal('4e04');
  return operation;
}
