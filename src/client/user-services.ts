import { VipError } from '../errors/vip-error';
import { invalidReply, required, type Element } from '../soap/element';
import type { HttpReply } from '../soap/exchange';
import type { Protocol } from './caller';
import { meaningOfStatus } from './reasons';
import { httpError, masked, readAnswer, type SentRequest } from './replies';

/* VIP User Services: a second SOAP service, on a host of its own, which sends pushes and keeps a directory of users. */

const NAMESPACE = 'https://schemas.symantec.com/vip/2011/04/vipuserservices';

const SUCCESS = '0000';
const PUSH_SENT = '6040';
const UNKNOWN_USER = '6003';

/** The element's `status`, in lower case. */
export function readStatus(element: Element): string {
  const status = required(element.text('status'), 'status').toLowerCase();
  if (!/^[\da-f]{4}$/.test(status)) throw invalidReply('its status cannot be read');
  return status;
}

/** The reason code in the element's `detail`, or else the words in its `detailMessage`. */
export const readDetail = (element: Element, sent?: SentRequest): string | undefined =>
  masked(element.text('detail') ?? element.text('detailMessage'), sent);

export function refusalOf(reasonCode: string, detail: string | undefined, operation?: string): VipError {
  const [code, message] = meaningOfStatus(reasonCode, detail, operation);
  return new VipError(code, `${message} (VIP reason code ${reasonCode})`, {
    outcome: 'refused',
    reasonCode,
    detail,
  });
}

/** User Services allows no dash in a request ID. */
const asSent = (requestId: string): string => requestId.replaceAll('-', '_');

function requireSuccess(http: HttpReply, sent: SentRequest): Element {
  const element = readAnswer(http, NAMESPACE, sent);
  const status = readStatus(element);
  const isSuccess = status === (sent.operation === 'AuthenticateCredentials' ? PUSH_SENT : SUCCESS);
  if (!isSuccess && status === SUCCESS) throw invalidReply('it claims success before the user was asked');
  // A server that could not read a request has no id to echo in its refusal. But "no such user" is an
  // answer that an app acts on, by ending that user's sessions, so it must be an answer to our request.
  const mustEchoId = isSuccess || (status === UNKNOWN_USER && 'userId' in sent.content);
  if (mustEchoId && element.text('requestId') !== asSent(sent.requestId)) {
    throw invalidReply('it answers another request');
  }
  if (!isSuccess) throw refusalOf(status, readDetail(element, sent), sent.operation);
  if (http.status !== 200) throw httpError(http.status);
  if (element.name === 'ErrorResponse') throw invalidReply('it is an ErrorResponse that claims success');
  return element;
}

export const userServices: Protocol = {
  wsdl: 'wsdl/user-services.wsdl',
  requestContent: ({ requestId, content }, accountId) => ({
    requestId: asSent(requestId),
    onBehalfOfAccountId: accountId,
    ...content,
  }),
  requireSuccess,
};
