import { isDate } from 'node:util/types';
import { VipError } from '../errors/vip-error';

/** Throws `invalid_argument` unless the value will do for the argument of that name. */
export type Rule = (value: unknown, name: string) => void;

/** A rule for each field, the optional ones too. */
export type Rules<T> = { [Name in keyof T]-?: Rule };

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function refuseArgument(message: string): never {
  throw new VipError('invalid_argument', message, { outcome: 'not_sent' });
}

/** Never quotes the value, which may be a code or a phone number. */
export function mustBe(name: string, expected: string): never {
  refuseArgument(`"${name}" must be ${expected}.`);
}

/** What other libraries, and VIP's schema, call things that we name otherwise. */
const OTHER_NAMES = new Map([
  ['pfx', 'certificate'],
  ['password', 'passphrase'],
  ['endpoint', 'url'],
  ['baseurl', 'url'],
  ['otp', 'code'],
  ['tokenid', 'credential'],
  ['expirationdate', 'expiresAt'],
]);

function likelyName(wrong: string, names: readonly string[]): string | undefined {
  const typed = wrong.toLowerCase();
  const letters = (name: string): string => [...new Set(name)].sort().join('');
  return (
    names.find((name) => name.toLowerCase() === typed || name === OTHER_NAMES.get(typed)) ??
    names.find((name) => letters(name.toLowerCase()) === letters(typed)) ??
    names.find((name) => name.toLowerCase().startsWith(typed.slice(0, 3)))
  );
}

/** Describes the first field that is not one of `names`, if there is any. */
export function unknownName(fields: object, names: readonly string[], what: string): string | undefined {
  const wrong = Object.keys(fields).find((name) => !names.includes(name));
  if (wrong === undefined) return undefined;
  const likely = likelyName(wrong, names);
  const advice = likely ? `Did you mean "${likely}"?` : `Use one of: ${names.join(', ')}.`;
  return `there is no ${what} "${wrong.slice(0, 40)}". ${advice}`;
}

export function optional(rule: Rule): Rule {
  return (value, name) => {
    if (value !== undefined) rule(value, name);
  };
}

/** The characters that XML 1.0 cannot carry, escaped or not. */
const NOT_XML = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

export function text(pattern: RegExp, expected: string): Rule {
  return (value, name) => {
    if (typeof value !== 'string' || !pattern.test(value)) mustBe(name, `a string of ${expected}`);
    if (NOT_XML.test(value)) mustBe(name, 'free of control characters and broken Unicode');
  };
}

export function oneOf(values: readonly string[]): Rule {
  return (value, name) => {
    if (typeof value !== 'string' || !values.includes(value)) mustBe(name, `one of: ${values.join(', ')}`);
  };
}

export const flag: Rule = (value, name) => {
  if (typeof value !== 'boolean') mustBe(name, 'true or false');
};

export const date: Rule = (value, name) => {
  const year = isDate(value) ? value.getUTCFullYear() : NaN;
  if (!(year >= 1 && year <= 9999)) mustBe(name, 'a valid Date');
};

export function listOf(rule: Rule, least: number, most: number): Rule {
  return (value, name) => {
    if (!Array.isArray(value) || value.length < least || value.length > most) {
      mustBe(name, `an array of ${least} to ${most}`);
    }
    for (const [index, item] of value.entries()) rule(item, `${name}[${index}]`);
  };
}

/** An object with these fields and no others. Without a name, it is a method's whole argument. */
export function fields(rules: Record<string, Rule>): Rule {
  const names = Object.keys(rules);
  const entries = Object.entries(rules);
  return (value, name) => {
    if (!isRecord(value)) {
      const expected = `an object: { ${names.join(', ')} }`;
      if (name) mustBe(name, expected);
      refuseArgument(`The argument must be ${expected}.`);
    }
    const misspelt = unknownName(value, names, 'field');
    if (misspelt) refuseArgument(`In ${name ? `"${name}"` : 'the argument'}, ${misspelt}`);
    for (const [field, rule] of entries) rule(value[field], name ? `${name}.${field}` : field);
  };
}
