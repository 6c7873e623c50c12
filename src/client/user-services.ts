import { VipError } from '../errors/vip-error';
import { invalidReply, required, type Element } from '../soap/element';
import type { HttpReply } from '../soap/exchange';
import type { Protocol } from './caller';
import { meaningOfStatus } from './reasons';
import { httpError, masked, readAnswer, type SentRequest } from './replies';

/* VIP User Services: a second SOAP service, on a host of its own, which sends pushes. */

const NAMESPACE = 'https://schemas.symantec.com/vip/2011/04/vipuserservices';

const SUCCESS = '0000';
const PUSH_SENT = '6040';

/** The element's `status`, in lower case. */
export function readStatus(element: Element): string {
  const status = required(element.text('status'), 'status').toLowerCase();
  if (!/^[\da-f]{4}$/.test(status)) throw invalidReply('its status cannot be read');
  return status;
}

/** The reason code in the element's `detail`, or else the words in its `detailMessage`. */
export const readDetail = (element: Element, sent?: SentRequest): string | undefined =>
  masked(element.text('detail') ?? element.text('detailMessage'), sent);

export function refusalOf(reasonCode: string, detail: string | undefined): VipError {
  const [code, message] = meaningOfStatus(reasonCode, detail);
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
  // A server that could not read a request has no id to echo in its refusal.
  if (!isSuccess) throw refusalOf(status, readDetail(element, sent));
  if (element.text('requestId') !== asSent(sent.requestId)) throw invalidReply('it answers another request');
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
