import { Refusal, statusMessage } from '../refusal';
import { element, parseXml, type XmlElement } from './xml';

export const VIP_NAMESPACE = 'https://schemas.vip.symantec.com/2006/08/vipservice';

export interface SoapVersion {
  namespace: string;
  contentType: string;
}

export const SOAP_11: SoapVersion = {
  namespace: 'http://schemas.xmlsoap.org/soap/envelope/',
  contentType: 'text/xml',
};
const SOAP_12: SoapVersion = {
  namespace: 'http://www.w3.org/2003/05/soap-envelope',
  contentType: 'application/soap+xml',
};

export interface Answer {
  reasonCode: string;
  detail?: string | undefined;
  /** The elements after `Status`. */
  content?: string[];
}

/** These refusals come before the operation is known, so the reply is an ErrorResponse. */
const EARLY_REFUSALS = new Set(['4e00', '4e02', '4e04', '4e10', '4e14']);

export function soapVersionOf(contentType = ''): SoapVersion | undefined {
  const mediaType = contentType.split(';', 1)[0]?.trim().toLowerCase();
  return [SOAP_11, SOAP_12].find((version) => version.contentType === mediaType);
}

/** The one element in the envelope's body. */
export function openEnvelope(xml: string, soap: SoapVersion, namespace = VIP_NAMESPACE): XmlElement {
  const is = (node: XmlElement | undefined, name: string): node is XmlElement =>
    node?.name === name && node.namespace === soap.namespace;
  const envelope = parseXml(xml);
  const [body, ...afterBody] = envelope.children.slice(is(envelope.children[0], 'Header') ? 1 : 0);
  if (!is(envelope, 'Envelope') || !is(body, 'Body') || afterBody.length > 0) {
    throw new Refusal('4e00', `${soap.contentType} needs an Envelope and a Body in ${soap.namespace}.`);
  }
  const [request, ...others] = body.children;
  if (request?.namespace !== namespace || others.length > 0) {
    throw new Refusal('4e00', `The Body must hold one element, in ${namespace}.`);
  }
  return request;
}

export function envelope(soap: SoapVersion, body: string): string {
  const xml = element('S:Envelope', [element('S:Body', [body])], { 'xmlns:S': soap.namespace });
  return `<?xml version="1.0" encoding="UTF-8"?>\n${xml}`;
}

export function writeReply(
  soap: SoapVersion,
  operation: string,
  requestId: string | undefined,
  answer: Answer,
): string {
  const status = element('Status', [
    element('ReasonCode', answer.reasonCode.toUpperCase()),
    element('StatusMessage', statusMessage(answer.reasonCode)),
    element('ErrorDetail', answer.detail),
  ]);
  const name = EARLY_REFUSALS.has(answer.reasonCode) ? 'ErrorResponse' : `${operation}Response`;
  const attributes = { RequestId: requestId, Version: '3.1', xmlns: VIP_NAMESPACE };
  return envelope(soap, element(name, [status, ...(answer.content ?? [])], attributes));
}

export function writeSoapFault(soap: SoapVersion): string {
  const reason = 'Failed on demand';
  const fault =
    soap === SOAP_11
      ? [element('faultcode', 'S:Server'), element('faultstring', reason)]
      : [
          element('S:Code', [element('S:Value', 'S:Receiver')]),
          element('S:Reason', [element('S:Text', reason, { 'xml:lang': 'en' })]),
        ];
  return envelope(soap, element('S:Fault', fault));
}
