import { VipError } from '../errors/vip-error';

const BOOLEANS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

/** `problem` must quote nothing from the reply, which may hold a code. */
export function invalidReply(problem: string): VipError {
  const message = `The reply cannot be trusted: ${problem}. Check "url", and any proxy on the way to VIP.`;
  return new VipError('invalid_reply', message, { outcome: 'unknown' });
}

export interface XmlNode {
  name: string;
  namespace: string;
  /** By their names as written, with any prefix. */
  attributes: Partial<Record<string, { uri: string; local: string; value: string }>>;
  children: XmlNode[];
  text: string;
}

const XSI = 'http://www.w3.org/2001/XMLSchema-instance';

const isNil = ({ attributes }: XmlNode): boolean =>
  Object.values(attributes).some((it) => it?.uri === XSI && it.local === 'nil' && BOOLEANS.get(it.value));

function countNamed({ children }: XmlNode, name: string): number {
  return children.reduce((sum, child) => sum + Number(child.name === name) + countNamed(child, name), 0);
}

/**
 * A typed view of one element of a reply. A child that is missing or empty reads as undefined. A child that
 * is repeated, in the wrong namespace or of the wrong type throws, so that it is never mistaken for a missing child.
 */
export class Element {
  readonly name: string;
  readonly namespace: string;

  constructor(private readonly node: XmlNode) {
    this.name = node.name;
    this.namespace = node.namespace;
    if (isNil(node)) this.node = { ...node, children: [], text: '' };
  }

  get value(): string | undefined {
    const value = this.node.text.trim();
    if (value && this.node.children.length > 0) throw invalidReply(`its ${this.name} cannot be read`);
    return value || undefined;
  }

  attribute(name: string): string | undefined {
    return this.node.attributes[name]?.value.trim();
  }

  /** How many elements inside this one have that name, at any depth. */
  count(name: string): number {
    return countNamed(this.node, name);
  }

  childrenInAnyNamespace(name: string): Element[] {
    return this.node.children.filter((child) => child.name === name).map((child) => new Element(child));
  }

  children(name: string, namespace = this.namespace): Element[] {
    const found = this.childrenInAnyNamespace(name);
    if (found.some((child) => child.namespace !== namespace)) {
      throw invalidReply(`its ${name} is in the wrong namespace`);
    }
    return found;
  }

  child(name: string): Element | undefined {
    const found = this.children(name);
    if (found.length > 1) throw invalidReply(`it has more than one ${name}`);
    return found[0];
  }

  text(name: string): string | undefined {
    return this.child(name)?.value;
  }

  boolean(name: string): boolean | undefined {
    return this.parsed(name, (text) => BOOLEANS.get(text.toLowerCase()));
  }

  integer(name: string): number | undefined {
    return this.parsed(name, (text) => (/^[+-]?\d+$/.test(text) ? Number(text) : undefined));
  }

  date(name: string): Date | undefined {
    return this.parsed(name, (text) => {
      // A time with no zone is UTC. Date would read it as local time.
      const date = new Date(/T[\d:.]+$/.test(text) ? `${text}Z` : text);
      return Number.isNaN(date.getTime()) ? undefined : date;
    });
  }

  private parsed<T>(name: string, parse: (text: string) => T | undefined): T | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const value = parse(text);
    if (value === undefined) throw invalidReply(`its ${name} cannot be read`);
    return value;
  }
}

/** Throws `invalid_reply` if the value is missing. */
export function required<T>(value: T | undefined, name: string): T {
  if (value === undefined) throw invalidReply(`it has no ${name}`);
  return value;
}
