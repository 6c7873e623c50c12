import { Element, invalidReply } from './element';
import { ENVELOPE_NAMESPACES } from './request';
import { VIP_NAMESPACE, type Wsdl } from './wsdl';

export interface Fault {
  /** Whether the server blames the request, and so did not act on it. */
  blamesSender: boolean;
  text: string | undefined;
}

/** The one thing in a reply's body. */
export type SoapReply = { element: Element; fault?: undefined } | { fault: Fault };

/** A comment, a processing instruction or CDATA. One that is never closed takes the rest with it. */
const ASIDE = /<!--[\s\S]*?(?:-->|$)|<\?[\s\S]*?(?:\?>|$)|<!\[CDATA\[([\s\S]*?)(?:\]\]>|$)/g;
const REFERENCE = /\s(?:id|href)\s*=/;
const ENVELOPES: (string | undefined)[] = Object.values(ENVELOPE_NAMESPACES);

/**
 * Takes out what the soap package gets wrong. It keeps only the last piece of a text that a comment
 * splits, parses XML that it finds in CDATA, and lets `id` and `href` attributes graft elements onto each
 * other, or onto Object.prototype.
 */
function simplify(xml: string): string {
  const plain = xml
    .replace(ASIDE, (_match, cdata: string | undefined) =>
      (cdata ?? '').replaceAll('&', '&amp;').replaceAll('<', '&lt;'),
    )
    .trim();
  if (plain.includes('<!')) throw invalidReply('it has a DOCTYPE, as a web page does and SOAP may not');
  if (!REFERENCE.test(plain)) return plain;
  return plain.replace(/<[^<]*/g, (tag) => {
    const end = tag.lastIndexOf('>');
    return tag.slice(0, end).replace(/(\s)(id|href)(?=\s*=)/g, '$1_$2') + tag.slice(end);
  });
}

const openingTags = new Map<string, RegExp>();

/** The namespace of the first element with this name, since the soap package reports none. */
function namespaceOf(xml: string, name: string): string | undefined {
  let openingTag = openingTags.get(name);
  if (!openingTag)
    openingTags.set(name, (openingTag = new RegExp(`<(?:([\\w.-]+):)?${name}(?=[\\s/>])[^<]*`)));
  const tag = openingTag.exec(xml);
  if (!tag) return undefined;

  const attribute = tag[1] === undefined ? 'xmlns' : `xmlns:${tag[1]}`;
  const declaration = /\s*=\s*["']([^"']*)/y;
  let at = tag.index + tag[0].length;
  while (at > 0 && (at = xml.lastIndexOf(attribute, at - 1)) !== -1) {
    declaration.lastIndex = at + attribute.length;
    const namespace = declaration.exec(xml)?.[1];
    if (namespace !== undefined) return namespace;
  }
  return undefined;
}

function parse(wsdl: Wsdl, xml: string): Element {
  try {
    return new Element('Envelope', wsdl.fromXml(xml));
  } catch (error) {
    // For a Fault, soap throws an error that holds the whole document. No error of soap's is kept as a
    // cause, because they quote the reply.
    const { root } = error as { root?: { Envelope: unknown } };
    if (root) return new Element('Envelope', root.Envelope);
    throw invalidReply('it is not well-formed XML, or not an answer that VIP gives');
  }
}

function readFault(fault: Element): Fault {
  const code = fault.text('faultcode') ?? fault.child('Code')?.text('Value') ?? '';
  return {
    blamesSender: /(^|:)(Client|Sender|VersionMismatch|MustUnderstand)\b/.test(code),
    text: fault.text('faultstring') ?? fault.child('Reason')?.children('Text')[0]?.value,
  };
}

/** Finds a Fault, an ErrorResponse or the `expected` element, or throws `invalid_reply`. */
export function readReply(wsdl: Wsdl, text: string, expected: string): SoapReply {
  const xml = simplify(text);
  if (!ENVELOPES.includes(namespaceOf(xml, 'Envelope'))) throw invalidReply('it is not a SOAP envelope');

  const body = parse(wsdl, xml).child('Body');
  const [element, another] = ['Fault', 'ErrorResponse', expected].flatMap(
    (name) => body?.children(name) ?? [],
  );
  if (element?.name === 'Fault') return { fault: readFault(element) };
  if (!element || another) throw invalidReply(`its body is not one ${expected}`);
  if (namespaceOf(xml, element.name) !== VIP_NAMESPACE) {
    throw invalidReply(`its ${element.name} is not in VIP's namespace`);
  }
  return { element };
}
