import { types } from 'node:util';
import { isRecord } from './json';

/** Checks one option's value, and throws an `OptionFault` if it is wrong. `path` is the option's full name. */
export type Check = ((value: unknown, path: string) => void) & { isRequired?: true };

/** How one part of the package reports a value that fails its check. */
export interface Wording {
  /** Whether the names are options, or the fields of a method's argument. Default: `'option'`. */
  noun?: 'option' | 'field';
  /** Writes `"timeout"` in place of `the option timeout`. */
  quotesNames?: true;
  /** For suggestions: maps a name from another library or VIP's schema, in lower case, to our name. */
  otherNames?: ReadonlyMap<string, string>;
  toError: (problem: string) => Error;
}

/** Carries a failed check up to `enforce`, which knows how to word it. */
class OptionFault extends Error {
  constructor(readonly describe: (wording: Wording) => string) {
    super();
  }
}

/** Fails a check. Values are never quoted: some are passwords, codes or phone numbers. */
export function mustBe(path: string, wanted: string): never {
  throw new OptionFault(({ noun = 'option', quotesNames }) => {
    if (!path) return `the ${noun === 'field' ? 'argument' : 'options'} must be ${wanted}.`;
    return `${quotesNames ? `"${path}"` : `the ${noun} ${path}`} must be ${wanted}.`;
  });
}

/** Makes a check from a predicate. `wanted` completes the message "… must be". */
export const must =
  (wanted: string, passes: (value: unknown) => boolean): Check =>
  (value, path) => {
    if (!passes(value)) mustBe(path, wanted);
  };

export const required = (check: Check): Check =>
  Object.assign((value: unknown, path: string) => check(value, path), { isRequired: true } as const);

export const aText = must('a non-empty string', (value) => typeof value === 'string' && value !== '');

export const aTextLike = (pattern: RegExp, wanted: string): Check =>
  must(wanted, (value) => typeof value === 'string' && pattern.test(value));

export const aBoolean = must('true or false', (value) => typeof value === 'boolean');

export const aFunction = must('a function', (value) => typeof value === 'function');

export const isDate = (value: unknown): value is Date =>
  types.isDate(value) && !Number.isNaN(value.getTime());

export const oneOf = (allowed: readonly string[]): Check =>
  must(`one of ${allowed.map((name) => `'${name}'`).join(', ')}`, (value) =>
    allowed.some((name) => name === value),
  );

export const aNumber = ({ min, max, whole }: { min: number; max?: number; whole?: true }): Check =>
  must(
    `a ${whole ? 'whole ' : ''}number ${max === undefined ? `of at least ${min}` : `from ${min} to ${max}`}`,
    (value) =>
      typeof value === 'number' &&
      (whole ? Number.isInteger(value) : Number.isFinite(value)) &&
      value >= min &&
      value <= (max ?? Infinity),
  );

export const aListOf =
  (check: Check, { atLeastOne = false } = {}): Check =>
  (value, path) => {
    if (!Array.isArray(value) || (atLeastOne && value.length === 0)) {
      mustBe(path, atLeastOne ? 'an array that is not empty' : 'an array');
    }
    for (const [index, item] of value.entries()) check(item, `${path}[${index}]`);
  };

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_cell, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min((row[j] ?? 0) + (a[i] === b[j] ? 0 : 1), (row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1));
    }
    row = next;
  }
  return row[b.length] ?? 0;
}

/** A sentence that offers the known name nearest to a misspelt one, or else all of them. */
export function suggest(
  name: string,
  known: readonly string[],
  { quotesNames, otherNames }: Partial<Wording> = {},
): string {
  const typed = name.toLowerCase();
  const distance = (other: string): number => editDistance(typed, other.toLowerCase());
  const byDistance = [...known].sort((a, b) => distance(a) - distance(b));
  const nearest =
    known.find((other) => other === otherNames?.get(typed)) ??
    byDistance.find((other) => distance(other) <= 1 || other.toLowerCase().startsWith(typed)) ??
    byDistance.find((other) => distance(other) <= 3);
  if (nearest) return `Did you mean ${quotesNames ? `"${nearest}"` : nearest}?`;
  return `${quotesNames ? 'Use one of' : 'Choose from'}: ${known.join(', ')}.`;
}

export function anObjectOf(checks: Record<string, Check>, wanted = 'an object'): Check {
  const entries = Object.entries(checks);
  return (value, path) => {
    const nameOf = (key: string): string => (path ? `${path}.${key}` : key);
    if (!isRecord(value)) mustBe(path, wanted);
    const unknown = Object.keys(value)
      .find((key) => !Object.hasOwn(checks, key))
      ?.slice(0, 40);
    if (unknown !== undefined) {
      throw new OptionFault((wording) => {
        const name = wording.quotesNames ? `"${nameOf(unknown)}"` : nameOf(unknown);
        return `there is no ${wording.noun ?? 'option'} ${name}. ${suggest(unknown, Object.keys(checks), wording)}`;
      });
    }
    for (const [key, check] of entries) {
      const given = value[key];
      if (given !== undefined || check.isRequired) check(given, nameOf(key));
    }
  };
}

/** Runs a check, and turns its failure into the caller's own kind of error. */
export function enforce(check: Check, value: unknown, wording: Wording): void {
  try {
    check(value, '');
  } catch (error) {
    throw error instanceof OptionFault ? wording.toError(error.describe(wording)) : error;
  }
}

/** Throws a `TypeError` that names `caller`, the option, and what to write. */
export function checkOptions(caller: string, options: unknown, checks: Record<string, Check>): void {
  enforce(anObjectOf(checks), options, { toError: (problem) => new TypeError(`${caller}: ${problem}`) });
}
