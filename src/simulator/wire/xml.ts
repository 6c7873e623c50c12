import { SaxesParser, type SaxesTagNS } from 'saxes';
import { Refusal } from '../refusal';

export interface XmlElement {
  name: string;
  namespace: string;
  /** By local name; one in a namespace is under `{namespace}name`. */
  attributes: Map<string, string>;
  children: XmlElement[];
  text: string;
}

const XMLNS = 'http://www.w3.org/2000/xmlns/';
const MAX_DEPTH = 100;

function notWellFormed(): never {
  throw new Refusal('4e00', 'The body is not well-formed XML without a DOCTYPE.');
}

export function parseXml(xml: string): XmlElement {
  const roots: XmlElement[] = [];
  const open: XmlElement[] = [];
  const addText = (text: string): void => {
    const current = open.at(-1);
    if (current) current.text += text;
  };
  const parser = new SaxesParser({ xmlns: true, position: false });
  parser.on('error', notWellFormed);
  parser.on('doctype', notWellFormed);
  parser.on('opentag', (tag) => {
    const opened = toElement(tag);
    (open.at(-1)?.children ?? roots).push(opened);
    if (open.push(opened) > MAX_DEPTH) throw new Refusal('4e00', 'The elements are nested too deeply.');
  });
  parser.on('closetag', () => open.pop());
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.write(xml.trimStart()).close();
  return roots[0] ?? notWellFormed();
}

function toElement(tag: SaxesTagNS): XmlElement {
  const attributes = new Map<string, string>();
  for (const { uri, local, value } of Object.values(tag.attributes)) {
    if (uri !== XMLNS) attributes.set(uri ? `{${uri}}${local}` : local, value);
  }
  return { name: tag.local, namespace: tag.uri, attributes, children: [], text: '' };
}

export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

type Content = string | number | boolean | Date | string[] | undefined;

/** Writes one element, or nothing when there is no content. A list holds elements already written. */
export function element(
  name: string,
  content: Content,
  attributes: Record<string, string | undefined> = {},
): string {
  if (content === undefined) return '';
  const written = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${escapeMarkup(value)}"`,
  );
  return `<${name}${written.join('')}>${writeContent(content)}</${name}>`;
}

function writeContent(content: NonNullable<Content>): string {
  if (Array.isArray(content)) return content.join('');
  return content instanceof Date ? content.toISOString() : escapeMarkup(String(content));
}
