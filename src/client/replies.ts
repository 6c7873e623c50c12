import { VipError } from '../errors/vip-error';
import type { Element } from '../soap/element';
import type { HttpReply } from '../soap/exchange';
import { readReply, type Fault, type SoapReply } from '../soap/reply';
import type { Content } from '../soap/request';

export interface SentRequest {
  operation: string;
  requestId: string;
  content: Content;
}

const MAX_DETAIL_LENGTH = 300;
const SECRET_ELEMENTS = new Set([
  'OTP',
  'otp',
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

/** A server's text may quote the request, so mask our codes, and digits that could be a code or phone number. */
export function masked(text: string | undefined, sent?: SentRequest): string | undefined {
  if (text === undefined) return undefined;
  return secretsIn(sent?.content ?? {})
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

function readSoap({ status, body }: HttpReply, namespace: string, expected: string): SoapReply {
  try {
    return readReply(body, namespace, expected);
  } catch (error) {
    throw status === 200 ? error : httpError(status);
  }
}

/** The response element, whether it reports success or a refusal. Throws for a SOAP Fault or an unreadable reply. */
export function readAnswer(http: HttpReply, namespace: string, sent: SentRequest): Element {
  const reply = readSoap(http, namespace, `${sent.operation}Response`);
  if (reply.fault) throw faultError(reply.fault, http.status, sent);
  return reply.element;
}
