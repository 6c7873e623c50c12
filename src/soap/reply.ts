import { SaxesParser, type SaxesTagNS } from 'saxes';
import { VipError } from '../errors/vip-error';
import { Element, invalidReply, required, type XmlNode } from './element';
import { ENVELOPE_NAMESPACES } from './request';

export interface Fault {
  /** Whether the server blames the request, and so did not act on it. */
  blamesSender: boolean;
  text: string | undefined;
}

/** A reply's body: the response element, or a SOAP Fault. */
export type SoapReply = { element: Element; fault?: undefined } | { fault: Fault };

const ENVELOPES = Object.values(ENVELOPE_NAMESPACES);
const SENDER_FAULTS = ['Client', 'Sender', 'VersionMismatch', 'MustUnderstand'];

/** VIP's deepest reply has fewer than ten levels. Without a limit, finding namespaces takes quadratic time. */
const MAX_DEPTH = 32;

/** Parses well-formed XML that has no DOCTYPE, and so no entities of its own. Throws `invalid_reply`. */
function parseXml(xml: string): XmlNode {
  const roots: XmlNode[] = [];
  const open: XmlNode[] = [];
  const addText = (text: string): void => {
    const node = open.at(-1);
    if (node) node.text += text;
  };
  const parser = new SaxesParser({ xmlns: true, position: false });
  parser.on('doctype', () => {
    throw invalidReply('it has a DOCTYPE, as a web page does and SOAP may not');
  });
  parser.on('opentag', ({ local, uri, attributes }: SaxesTagNS) => {
    const node = { name: local, namespace: uri, attributes, children: [], text: '' };
    (open.at(-1)?.children ?? roots).push(node);
    if (open.push(node) > MAX_DEPTH) throw invalidReply('its elements are nested too deeply');
  });
  parser.on('closetag', () => open.pop());
  parser.on('text', addText);
  parser.on('cdata', addText);
  try {
    parser.write(xml.trim()).close();
  } catch (error) {
    // The parser's own error is not kept as a cause, because it quotes the reply.
    throw error instanceof VipError ? error : invalidReply('it is not well-formed XML');
  }
  return roots[0] as XmlNode;
}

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
