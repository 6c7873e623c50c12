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

function own(node: unknown, key: string): unknown {
  if (typeof node !== 'object' || node === null || !Object.hasOwn(node, key)) return undefined;
  return (node as Record<string, unknown>)[key];
}

/**
 * A typed view of one element of a reply. A child that is missing or empty reads as undefined; one that
 * is repeated or has a value of the wrong type throws, so that it cannot pass for missing.
 */
export class Element {
  /** @param node What the soap package parsed: a string, null, or an object of children. */
  constructor(
    readonly name: string,
    private readonly node: unknown,
  ) {}

  get value(): string | undefined {
    const value = typeof this.node === 'string' ? this.node : own(this.node, '$value');
    if (typeof value !== 'string') return undefined;
    // Where elements break up a text, soap has kept only its last piece.
    const isBrokenUp =
      value !== this.node && Object.keys(this.node as object).some((key) => !key.startsWith('$'));
    if (isBrokenUp) throw invalidReply(`its ${this.name} cannot be read`);
    return value.trim() || undefined;
  }

  attribute(name: string): string | undefined {
    const value = own(own(this.node, '$attributes'), name);
    return typeof value === 'string' ? value.trim() : undefined;
  }

  has(name: string): boolean {
    return own(this.node, name) !== undefined;
  }

  children(name: string): Element[] {
    const found = own(this.node, name);
    if (found === undefined) return [];
    return Array.isArray(found) ? found.map((node) => new Element(name, node)) : [new Element(name, found)];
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
      // Without a zone, Date would take this machine's.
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

/** A value that the reply is useless without. */
export function required<T>(value: T | undefined, name: string): T {
  if (value === undefined) throw invalidReply(`it has no ${name}`);
  return value;
}
