import { VipError } from '../errors/vip-error';
import { voiceStatusOf } from '../errors/voice-status';
import { invalidReply, required, type Element } from '../soap/element';
import type { HttpReply } from '../soap/exchange';
import { readReply, type Fault, type SoapReply } from '../soap/reply';
import type { Content } from '../soap/request';
import { VIP_NAMESPACE } from '../soap/wsdl';
import { meaningOf } from './reasons';

export interface SentRequest {
  operation: string;
  requestId: string;
  content: Content;
}

const SUCCESS = '0000';
const MAX_DETAIL_LENGTH = 300;
const SECRET_ELEMENTS = new Set([
  'OTP',
  'OTP1',
  'OTP2',
  'TxnOTP',
  'Response',
  'TemporaryPassword',
  'Password',
]);

function secretsIn(content: object): string[] {
  return Object.entries(content).flatMap(([name, node]: [string, unknown]) => {
    if (typeof node === 'object' && node !== null) return secretsIn(node);
    return typeof node === 'string' && node !== '' && SECRET_ELEMENTS.has(name) ? [node] : [];
  });
}

/** A server's text may quote the request. This hides our codes, and whatever could be a code or a number. */
function masked(text: string | undefined, { content }: SentRequest): string | undefined {
  if (text === undefined) return undefined;
  return secretsIn(content)
    .reduce((rest, secret) => rest.replaceAll(secret, '***'), text)
    .replace(/\d(?:[ ().-]{0,2}\d){5,}|\d{5}/g, '***')
    .replace(/\s+/g, ' ')
    .slice(0, MAX_DETAIL_LENGTH);
}

export function httpError(httpStatus: number): VipError {
  const options = { outcome: 'unknown', httpStatus } as const;
  if (httpStatus >= 300 && httpStatus < 400) {
    const message = `The server answered with a redirect (HTTP ${httpStatus}), which VIP never does and we never follow. Check "url".`;
    return new VipError('redirected', message, options);
  }
  const fix =
    httpStatus >= 500
      ? 'VIP or a gateway on the way is failing: try again later.'
      : 'Check "url", the certificate, and any proxy on the way.';
  return new VipError(
    'http_error',
    `The server answered HTTP ${httpStatus} in place of VIP's reply. ${fix}`,
    options,
  );
}

function faultError({ blamesSender, text }: Fault, httpStatus: number, sent: SentRequest): VipError {
  const fix = blamesSender ? 'It blames the request: check "url" and "soapVersion".' : 'Try again later.';
  return new VipError(
    'soap_fault',
    `The server answered with a SOAP Fault; this error's detail has its text. ${fix}`,
    {
      outcome: blamesSender ? 'refused' : 'unknown',
      detail: masked(text, sent),
      httpStatus,
    },
  );
}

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

function readSoap({ status, body }: HttpReply, namespace: string, expected: string): SoapReply {
  try {
    return readReply(body, namespace, expected);
  } catch (error) {
    throw status === 200 ? error : httpError(status);
  }
}

/** The element that answers the request, with a yes or a no. A Fault, or anything else, throws. */
export function readAnswer(http: HttpReply, namespace: string, sent: SentRequest): Element {
  const reply = readSoap(http, namespace, `${sent.operation}Response`);
  if (reply.fault) throw faultError(reply.fault, http.status, sent);
  return reply.element;
}

/** The reply's element if it is a clear yes to this very request. Anything else throws. */
export function requireYes(http: HttpReply, sent: SentRequest): Element {
  const element = readAnswer(http, VIP_NAMESPACE, sent);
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
