import { parser as createParser, type QualifiedTag } from 'sax';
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
const NOT_XML = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

function notWellFormed(): never {
  throw new Refusal('4e00', 'The body is not well-formed XML without a DOCTYPE.');
}

export function parseXml(xml: string): XmlElement {
  if (NOT_XML.test(xml)) notWellFormed();
  const roots: XmlElement[] = [];
  const open: XmlElement[] = [];
  const options = { xmlns: true, position: false, strictEntities: true };
  const parser = createParser(true, options);
  parser.onerror = parser.ondoctype = notWellFormed;
  parser.onopentag = (tag) => {
    const opened = toElement(tag as QualifiedTag);
    (open.at(-1)?.children ?? roots).push(opened);
    open.push(opened);
  };
  parser.onclosetag = () => open.pop();
  parser.ontext = parser.oncdata = (text) => {
    const current = open.at(-1);
    if (current) current.text += text;
  };
  parser.write(xml).close();
  const [root, second] = roots;
  return root && !second ? root : notWellFormed();
}

function toElement(tag: QualifiedTag): XmlElement {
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
