import { isDate } from 'node:util/types';
import { loadWsdl, type WsdlFile, type WsdlOperation } from './wsdl';

export type SoapVersion = '1.1' | '1.2';

/**
 * An element's content: its children by name, in any order, with `$attributes` and `$value` for its own
 * attributes and text. What is undefined is left out.
 */
export interface Content {
  [name: string]: string | boolean | Date | Content | Content[] | undefined;
}

export const ENVELOPE_NAMESPACES = {
  '1.1': 'http://schemas.xmlsoap.org/soap/envelope/',
  '1.2': 'http://www.w3.org/2003/05/soap-envelope',
};

export const SOAP_HEADERS = {
  '1.1': { 'Content-Type': 'text/xml; charset=utf-8', SOAPAction: '""' },
  '1.2': { 'Content-Type': 'application/soap+xml; charset=utf-8' },
};

/** The fixed XML of a request, with the number of a value wherever one goes. */
type Template = (string | number)[];

/** Keyed by which elements are present, never by a value, so the number of templates has a bound. */
const templates = new Map<string, Template>();

const ENTITIES: Partial<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function escape(text: string): string {
  return text.replace(/[&<>"\t\n\r]/g, (character) => ENTITIES[character] ?? `&#${character.charCodeAt(0)};`);
}

const isBranch = (node: Content[string]): node is Content | Content[] =>
  typeof node === 'object' && !isDate(node);

/** Names the elements that are present, and adds their values to `values`. */
function shapeOf(content: Content | Content[], values: string[]): string {
  let shape = '';
  for (const name of Object.keys(content)) {
    const node = (content as Content)[name];
    if (node === undefined) continue;
    if (isBranch(node)) {
      shape += `${name}(${shapeOf(node, values)})`;
    } else {
      shape += `${name},`;
      values.push(isDate(node) ? node.toISOString() : String(node));
    }
  }
  return shape;
}

/** The same content with `{0}`, `{1}` and so on for its values, numbered as `shapeOf` meets them. */
function withPlaceholders(content: Content): Content {
  let next = 0;
  const numbered = JSON.stringify(content, (_name, node: Content[string]) =>
    node === undefined || isBranch(node) ? node : `{${next++}}`,
  );
  return JSON.parse(numbered) as Content;
}

function layOut(operation: WsdlOperation, version: SoapVersion, content: Content): Template {
  const xml =
    `<?xml version="1.0" encoding="UTF-8"?><soap:Envelope xmlns:soap="${ENVELOPE_NAMESPACES[version]}">` +
    `<soap:Body>${operation.toXml(withPlaceholders(content))}</soap:Body></soap:Envelope>`;
  return xml.split(/\{(\d+)\}/).map((part, index) => (index % 2 === 0 ? part : Number(part)));
}

/**
 * The path and the envelope of one request. The soap package lays out each shape of request once, and we fill
 * in the values: that is much faster, and soap would leave a value that looks like CDATA unescaped.
 */
export async function writeRequest(
  file: WsdlFile,
  version: SoapVersion,
  name: string,
  content: Content,
): Promise<{ path: string; body: string }> {
  const operation = (await loadWsdl(file)).get(name);
  if (!operation) throw new Error(`${name} is missing from ${file}.`);

  const values: string[] = [];
  const key = file + version + name + shapeOf(content, values);
  let template = templates.get(key);
  if (!template) templates.set(key, (template = layOut(operation, version, content)));

  let body = '';
  for (const part of template) body += typeof part === 'string' ? part : escape(values[part] ?? '');
  return { path: operation.path, body };
}
