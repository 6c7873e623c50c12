import { VipError } from '../errors/vip-error';
import { voiceStatusOf } from '../errors/voice-status';
import { invalidReply, required, type Element } from '../soap/element';
import type { HttpReply } from '../soap/exchange';
import type { Protocol } from './caller';
import { meaningOf } from './reasons';
import { httpError, masked, readAnswer, type SentRequest } from './replies';

/* VIP's main SOAP service, which checks codes and manages credentials. */

const NAMESPACE = 'https://schemas.vip.symantec.com/2006/08/vipservice';
const PROTOCOL_VERSION = '3.1';

const SUCCESS = '0000';

function refusal(reasonCode: string, status: Element, sent: SentRequest): VipError {
  const [code, message] = meaningOf(reasonCode, sent.operation, sent.content);
  const errorDetail = status.children('ErrorDetail')[0]?.value;
  const detail =
    errorDetail ?? (code === 'unknown_reason' ? status.children('StatusMessage')[0]?.value : undefined);
  return new VipError(code, `${message} (VIP reason code ${reasonCode})`, {
    outcome: 'refused',
    reasonCode,
    detail: masked(detail, sent),
    voiceStatus: voiceStatusOf(errorDetail),
  });
}

function requireSuccess(http: HttpReply, sent: SentRequest): Element {
  const element = readAnswer(http, NAMESPACE, sent);
  const status = required(element.child('Status'), 'Status');
  if (element.count('Status') > 1) throw invalidReply('it has more than one Status');
  const reasonCode = required(status.text('ReasonCode'), 'ReasonCode').toLowerCase();
  if (!/^[\da-f]{4}$/.test(reasonCode)) throw invalidReply('its ReasonCode cannot be read');

  const echoedId = element.attribute('RequestId');
  // A server that could not read a request has no id to echo in its refusal.
  const isOurs =
    echoedId === undefined || echoedId === sent.requestId || (echoedId === '' && reasonCode !== SUCCESS);
  if (!isOurs) throw invalidReply('it answers another request');

  if (reasonCode !== SUCCESS) throw refusal(reasonCode, status, sent);
  if (http.status !== 200) throw httpError(http.status);
  if (element.name === 'ErrorResponse') throw invalidReply('it is an ErrorResponse that claims success');
  return element;
}

export const vipServices: Protocol = {
  wsdl: 'wsdl/vip.wsdl',
  requestContent: ({ requestId, content }, accountId) => ({
    $attributes: { Version: PROTOCOL_VERSION, Id: requestId },
    AuthorizerAccountId: accountId,
    ...content,
  }),
  requireSuccess,
};
