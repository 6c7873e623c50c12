import { DAY as DAY_MS } from '../support/time';

/* Dates in the columns that say whether a credential is active. A cell with any other word in it is no date. */

const MONTH =
  '(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|(?:nov|dec)(?:ember)?)\\.?';
const WEEKDAY = '(?:mon|tue(?:s)?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?,? ';
const DAY = [
  '\\d{1,4}[-/.]\\d{1,2}[-/.]\\d{1,4}',
  `(?:\\d{1,2}[-. ]{1,2})?${MONTH}[- ]\\d{2,4}`,
  `${MONTH} \\d{1,2},? \\d{4}`,
  // A year, or a day without separators.
  '(?:19|20)\\d\\d(?:\\d{4})?',
  // Unix time, in seconds or milliseconds.
  '1\\d{9}(?:\\d{3})?',
].join('|');
const TIME = '(?:t|,? +)\\d{1,2}(?::\\d\\d){1,2}(?:[.,]\\d+)?(?: ?[ap]m)?';
const ZONE = '(?: ?(?:z|utc|gmt|bst|ces?t|[ecmp][sd]t))?(?: ?[+-]\\d\\d(?::?\\d\\d)?)?';

const DATE = new RegExp(`^(?:${WEEKDAY})?(?:${DAY})(?:${TIME}${ZONE})?$`, 'i');

export const isDate = (text: string): boolean => DATE.test(text);

/** What databases write for "never". */
export const isZeroDate = (date: string): boolean => date.startsWith('000');

/** `NaN` unless the year has four digits. */
const yearIn = (date: string): number => Number(/\b\d{4}\b/.exec(date.split(':')[0] ?? '')?.[0]);

/** Unless the year comes first, the order of day and month is ambiguous, so only a later year counts. */
export function isToCome(date: string): boolean {
  if (/^\d{4}-\d\d-\d\d/.test(date)) return Date.parse(date.slice(0, 10)) > Date.now();
  return yearIn(date) > new Date().getFullYear();
}

/** Whether a date is surely over. Unless the year comes first, day and month are ambiguous, so only an earlier year counts. */
export function hasPassed(date: string): boolean {
  // Programs write 1900 or 1970 for "never".
  if (isZeroDate(date) || yearIn(date) < 2000) return false;
  if (/^\d{4}-\d\d-\d\d/.test(date)) return Date.parse(date.slice(0, 10)) + DAY_MS < Date.now();
  return yearIn(date) < new Date().getFullYear();
}
