import { Refusal } from '../refusal';
import { VIP_NAMESPACE } from './envelope';
import type { XmlElement } from './xml';

/** What an element may hold: text that passes a test, or a sequence of fields. */
export interface Shape {
  text?: { test(text: string): boolean };
  fields?: readonly Field[];
  attributes?: Record<string, { pattern: RegExp; required?: boolean }>;
}

export interface Field {
  name: string;
  shape: Shape;
  min: number;
  max: number;
}

export const repeated = (name: string, shape: Shape, min: number, max: number): Field => ({
  name,
  shape,
  min,
  max,
});
export const required = (name: string, shape: Shape): Field => repeated(name, shape, 1, 1);
export const optional = (name: string, shape: Shape): Field => repeated(name, shape, 0, 1);

const SCHEMA_INSTANCE = '{http://www.w3.org/2001/XMLSchema-instance}';

function malformed(detail: string): never {
  throw new Refusal('4e00', detail);
}

/** Refuses what a validating parser would. The detail names elements, never their values. */
export function checkShape(node: XmlElement, shape: Shape, namespace = VIP_NAMESPACE): void {
  if (node.namespace !== namespace) malformed(`${node.name} must be in ${namespace}.`);
  checkAttributes(node, shape.attributes ?? {});
  checkSequence(node, shape.fields ?? []);
  const isTextValid = shape.text ? shape.text.test(node.text) : node.text.trim() === '';
  if (!isTextValid) malformed(`The text in ${node.name} does not fit its type.`);
}

function checkAttributes(node: XmlElement, rules: NonNullable<Shape['attributes']>): void {
  for (const name of node.attributes.keys()) {
    if (!Object.hasOwn(rules, name) && !name.startsWith(SCHEMA_INSTANCE)) {
      malformed(`${node.name} takes no attribute ${name}.`);
    }
  }
  for (const [name, rule] of Object.entries(rules)) {
    const value = node.attributes.get(name);
    if (value === undefined ? rule.required : !rule.pattern.test(value)) {
      malformed(`${node.name} needs a valid attribute ${name}.`);
    }
  }
}

function checkSequence(node: XmlElement, fields: readonly Field[]): void {
  let position = 0;
  for (const { name, shape, min, max } of fields) {
    const start = position;
    for (let child = node.children[position]; child?.name === name; child = node.children[++position]) {
      checkShape(child, shape, node.namespace);
    }
    const count = position - start;
    if (count === 0 && min > 0) malformed(`${name} is missing from ${node.name}, or out of order.`);
    if (count < min || count > max) malformed(`${node.name} takes ${min} to ${max} of ${name}.`);
  }
  const stray = node.children[position];
  if (stray) malformed(`${stray.name} does not belong in ${node.name}, or is out of order.`);
}
