import { types } from 'node:util';

/** Checks one option's value, and throws an `OptionFault` if it is wrong. `path` is the option's full name. */
export type Check = ((value: unknown, path: string) => void) & { isRequired?: true };

class OptionFault extends Error {}

/** A check made of a test and the words for what passes it. Values are never quoted: some are passwords. */
export const must =
  (wanted: string, passes: (value: unknown) => boolean): Check =>
  (value, path) => {
    if (!passes(value)) throw new OptionFault(`the option ${path} must be ${wanted}.`);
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
    const wanted = atLeastOne ? 'an array that is not empty' : 'an array';
    must(wanted, (list) => Array.isArray(list) && (!atLeastOne || list.length > 0))(value, path);
    (value as unknown[]).forEach((item, index) => check(item, `${path}[${index}]`));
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
export function suggest(name: string, known: readonly string[]): string {
  const distance = (other: string): number => editDistance(name.toLowerCase(), other.toLowerCase());
  const [nearest] = known.filter((other) => distance(other) <= 3).sort((a, b) => distance(a) - distance(b));
  return nearest ? `Did you mean ${nearest}?` : `Choose from: ${known.join(', ')}.`;
}

export const anObjectOf =
  (checks: Record<string, Check>): Check =>
  (value, path) => {
    const nameOf = (key: string): string => (path ? `${path}.${key}` : key);
    if (typeof value !== 'object' || value === null || Array.isArray(value)) {
      throw new OptionFault(`${path ? `the option ${path}` : 'the options'} must be an object.`);
    }
    const unknown = Object.keys(value).find((key) => !Object.hasOwn(checks, key));
    if (unknown !== undefined) {
      throw new OptionFault(
        `there is no option ${nameOf(unknown)}. ${suggest(unknown, Object.keys(checks))}`,
      );
    }
    for (const [key, check] of Object.entries(checks)) {
      const given: unknown = Reflect.get(value, key);
      if (given !== undefined || check.isRequired) check(given, nameOf(key));
    }
  };

/** Throws a `TypeError` that names `caller`, the option, and what to write. */
export function checkOptions(caller: string, options: unknown, checks: Record<string, Check>): void {
  try {
    anObjectOf(checks)(options, '');
  } catch (error) {
    throw error instanceof OptionFault ? new TypeError(`${caller}: ${error.message}`) : error;
  }
}
