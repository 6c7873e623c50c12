import { Refusal, statusMessage } from '../refusal';
import type { OperationName } from '../types';
import type { Answer } from './envelope';
import { checkShape, optional, repeated, required, type Field, type Shape } from './grammar';
import { element, type XmlElement } from './xml';

/* The wire format of VIP User Services, as far as push and the directory need it. */

export const USER_SERVICES_NAMESPACE = 'https://schemas.symantec.com/vip/2011/04/vipuserservices';

const REQUEST_ID = /^\w{4,40}$/;

const keyAndValue: Shape = {
  fields: [required('Key', { text: /^.{1,125}$/su }), required('Value', { text: /^.{0,250}$/su })],
};
const credential = [
  required('credentialId', { text: /^[a-zA-Z\d,#.*]{4,100}$/ }),
  required('credentialType', { text: /^((STANDARD|SMS|VOICE|SERVICE)_OTP|CERTIFICATE|IA)$/ }),
];

const userId = required('userId', { text: /^.{1,128}$/su });
const otp: Shape = { text: /^[a-zA-Z\d]{6,10}$/ };
/** It may be empty, because the schema has a default for each of these. */
const flag: Shape = { text: /^(\s*(true|false|1|0)\s*)?$/ };

const requestTo = (service: string, ...fields: Field[]): { path: string; shape: Shape } => ({
  path: `/vipuserservices/${service}Service_1_10`,
  shape: {
    fields: [
      required('requestId', { text: REQUEST_ID }),
      optional('onBehalfOfAccountId', { text: /^[a-zA-Z\d]{3,50}$/ }),
      ...fields,
    ],
  },
});

export const USER_SERVICES_REQUESTS = {
  AuthenticateCredentials: requestTo(
    'Authentication',
    repeated('credentials', { fields: credential }, 1, 5),
    required('pushAuthData', {
      fields: [
        repeated('displayParameters', keyAndValue, 0, 20),
        repeated('requestParameters', keyAndValue, 0, 20),
      ],
    }),
  ),
  PollPushStatus: requestTo('Query', repeated('transactionId', { text: /^\w{4,16}$/ }, 1, 20)),
  GetCredentialInfo: requestTo('Query', ...credential, optional('includePushAttributes', flag)),
  GetUserInfo: requestTo(
    'Query',
    userId,
    optional('iaInfo', flag),
    optional('includePushAttributes', flag),
    optional('includeTokenInfo', flag),
  ),
  AuthenticateUser: requestTo(
    'Authentication',
    userId,
    optional('pin', { text: /^.{4,128}$/su }),
    optional('otpAuthData', { fields: [required('otp', otp), optional('otp2', otp)] }),
    optional('authContext', { fields: [repeated('params', keyAndValue, 0, 20)] }),
  ),
};

export const isUserServicesPath = (path: string): boolean => path.startsWith('/vipuserservices/');

/** Refuses a request that is on the wrong path or breaks the schema; else names its operation. */
export function checkUserServicesRequest(request: XmlElement, path: string): OperationName {
  const found = Object.entries(USER_SERVICES_REQUESTS).find(([name]) => request.name === `${name}Request`);
  if (found?.[1].path !== path) throw new Refusal('600b', `${request.name} is not served on this path.`);
  checkShape(request, found[1].shape, USER_SERVICES_NAMESPACE);
  return found[0] as OperationName;
}

/** This service's own statuses for the refusals that both services share. */
const OWN_STATUSES: Partial<Record<string, string>> = { '4e00': '600b', '4e02': '6001', '4e15': '6005' };

export const inUserServicesTerms = (answer: Answer): Answer => ({
  ...answer,
  reasonCode: OWN_STATUSES[answer.reasonCode] ?? answer.reasonCode,
});

export function userServicesReply(operation: string, requestId = '', answer: Answer): string {
  const name = Object.hasOwn(USER_SERVICES_REQUESTS, operation) ? operation : 'Error';
  // The schema's `detail` takes only a reason code. Words go in `detailMessage`.
  const isCode = /^[\da-f]{4}$/i.test(answer.detail ?? '');
  const head = [
    element('requestId', REQUEST_ID.test(requestId) ? requestId : 'unread'),
    element('status', answer.reasonCode.toUpperCase()),
    element('statusMessage', statusMessage(answer.reasonCode)),
    element(isCode ? 'detail' : 'detailMessage', answer.detail),
  ];
  return element(`${name}Response`, [...head, ...(answer.content ?? [])], { xmlns: USER_SERVICES_NAMESPACE });
}
