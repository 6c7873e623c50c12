import { SaxesParser, type SaxesTagNS } from 'saxes';
import { VipError } from '../errors/vip-error';
import { invalidReply, type XmlNode } from './element';

/** VIP's deepest reply has fewer than ten levels. Without a limit, finding namespaces takes quadratic time. */
const MAX_DEPTH = 32;

/** Parses well-formed XML that has no DOCTYPE, and so no entities of its own. Throws `invalid_reply`. */
export function parseXml(xml: string): XmlNode {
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
