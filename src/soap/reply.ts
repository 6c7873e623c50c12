import { Element, invalidReply, required } from './element';
import { ENVELOPE_NAMESPACES } from './request';
import { parseXml } from './xml';

export interface Fault {
  /** Whether the server blames the request, and so did not act on it. */
  blamesSender: boolean;
  text: string | undefined;
}

/** The one thing in a reply's body. */
export type SoapReply = { element: Element; fault?: undefined } | { fault: Fault };

const ENVELOPES = Object.values(ENVELOPE_NAMESPACES);
const SENDER_FAULTS = ['Client', 'Sender', 'VersionMismatch', 'MustUnderstand'];

function readFault(fault: Element): Fault {
  // SOAP 1.1 puts these two in no namespace, but some servers leave them in the envelope's.
  const textOf = (name: string): string | undefined => fault.childrenInAnyNamespace(name)[0]?.value;
  const code = textOf('faultcode') ?? fault.child('Code')?.text('Value') ?? '';
  // A code such as `soap:Client.Authentication` is a kind of `Client`.
  const [kind = ''] = code.slice(code.indexOf(':') + 1).split('.');
  return {
    blamesSender: SENDER_FAULTS.includes(kind),
    text: textOf('faultstring') ?? fault.child('Reason')?.children('Text')[0]?.value,
  };
}

/** Finds a Fault, or else one ErrorResponse or `expected` element in `namespace`. Throws `invalid_reply`. */
export function readReply(xml: string, namespace: string, expected: string): SoapReply {
  const envelope = new Element(parseXml(xml));
  if (envelope.name !== 'Envelope' || !ENVELOPES.includes(envelope.namespace)) {
    throw invalidReply('it is not a SOAP envelope');
  }
  const body = required(envelope.child('Body'), 'Body');
  const [fault] = body.children('Fault');
  if (fault) return { fault: readFault(fault) };

  const [element, another] = [
    ...body.children('ErrorResponse', namespace),
    ...body.children(expected, namespace),
  ];
  if (!element || another) throw invalidReply(`its body is not one ${expected}`);
  return { element };
}
