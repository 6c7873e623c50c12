import { Refusal } from '../refusal';
import type { PhoneType } from '../credential-types';
import type { LoggedCall } from '../types';
import type { XmlElement } from './xml';

/** A credential or a destination, as a request names it. */
export interface Address {
  id: string;
  type: PhoneType | 'token';
}

const leavesOf = (node: XmlElement): XmlElement[] =>
  node.children.length === 0 ? [node] : node.children.flatMap(leavesOf);

/** The innermost elements of a request, by name. No request uses one name at two depths. */
export class Fields {
  private readonly leaves: XmlElement[];

  constructor(request: XmlElement) {
    this.leaves = request.children.flatMap(leavesOf);
  }

  optional(name: string): string | undefined {
    return this.leaves.find((leaf) => leaf.name === name)?.text;
  }

  text(name: string): string {
    return this.optional(name) ?? missing(name);
  }

  flag(name: string): boolean | undefined {
    const value = this.optional(name)?.trim();
    return value === undefined ? undefined : value === 'true' || value === '1';
  }

  addresses(name: string): Address[] {
    return this.named(name).map(({ text, attributes }) => ({
      id: text,
      type: (attributes.get('type')?.toLowerCase() ?? 'token') as Address['type'],
    }));
  }

  address(name = 'TokenId'): Address {
    return this.addresses(name)[0] ?? missing(name);
  }

  params(): Record<string, string> {
    return Object.fromEntries(
      this.named('NamedParam').map(({ attributes, text }) => [attributes.get('name') ?? '', text]),
    );
  }

  /** Each `Key` of a push's parameters, with the `Value` after it. */
  keysAndValues(): Map<string, string> {
    const values = this.named('Value');
    return new Map(this.named('Key').map(({ text }, index) => [text, values[index]?.text ?? '']));
  }

  forLog(): Pick<LoggedCall, 'fields' | 'credentialIds'> {
    const fields: LoggedCall['fields'] = Object.fromEntries(
      this.leaves.map(({ name, text }) => [name, text]),
    );
    const ids = (name: string): string[] => this.named(name).map(({ text }) => text);
    if ('TokenIds' in fields) fields.TokenIds = ids('TokenIds');
    if ('NamedParam' in fields) fields.NamedParam = this.params();
    return { fields, credentialIds: [...ids('TokenId'), ...ids('TokenIds'), ...ids('credentialId')] };
  }

  private named(name: string): XmlElement[] {
    return this.leaves.filter((leaf) => leaf.name === name);
  }
}

function missing(name: string): never {
  throw new Refusal('4e00', `${name} is missing.`);
}
