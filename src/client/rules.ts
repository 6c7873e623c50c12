import { VipError } from '../errors/vip-error';
import {
  anObjectOf,
  aTextLike,
  type Check,
  isDate,
  must,
  mustBe,
  required,
  type Wording,
} from '../support/check-options';

/** A check for each field, the optional ones too. */
export type Rules<T> = { [Name in keyof T]-?: Check };

export const ARGUMENT_WORDING: Wording = {
  noun: 'field',
  quotesNames: true,
  otherNames: new Map([
    ['otp', 'code'],
    ['tokenid', 'credential'],
    ['expirationdate', 'expiresAt'],
  ]),
  toError: (problem) =>
    new VipError('invalid_argument', problem.charAt(0).toUpperCase() + problem.slice(1), {
      outcome: 'not_sent',
    }),
};

/** An object with these fields and no others. Each is required unless its check is `optional`. */
export const fields = (rules: Record<string, Check>): Check =>
  anObjectOf(
    Object.fromEntries(Object.entries(rules).map(([name, check]) => [name, required(check)])),
    `an object: { ${Object.keys(rules).join(', ')} }`,
  );

export const optional =
  (check: Check): Check =>
  (value, name) => {
    if (value !== undefined) check(value, name);
  };

/** The characters that XML 1.0 cannot carry, escaped or not. */
const NOT_XML = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

export function text(pattern: RegExp, expected: string): Check {
  const matches = aTextLike(pattern, `a string of ${expected}`);
  return (value, name) => {
    matches(value, name);
    if (NOT_XML.test(value as string)) mustBe(name, 'free of control characters and broken Unicode');
  };
}

export const date = must(
  'a valid Date',
  (value) => isDate(value) && value.getUTCFullYear() >= 1 && value.getUTCFullYear() <= 9999,
);
