import { DAY as DAY_MS, SECOND } from '../support/time';

/* Dates in the columns that say whether a credential is active. */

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

/** A cell with any other word in it is no date. */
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

/** A spreadsheet that has lost a cell's format saves its date as the number of days since this one. */
const SPREADSHEET_DAY_ZERO = Date.UTC(1899, 11, 30);

/** The time of a date whose day and month cannot be swapped. Otherwise `undefined`. */
function exactTimeOf(date: string): number | undefined {
  if (/^\d{5}(?:[.,]\d+)?$/.test(date)) return SPREADSHEET_DAY_ZERO + parseInt(date) * DAY_MS;
  // Unix time, in seconds or milliseconds.
  if (/^\d{10}(?:\d{3})?$/.test(date)) return Number(date.slice(0, 10)) * SECOND;
  const yearFirst = /^(\d{4})-?([01]\d)-?(\d\d)/.exec(date);
  return yearFirst && isDate(date) ? Date.parse(yearFirst.slice(1).join('-')) : undefined;
}

/** Takes the last two digits of "12/31/20", "17-May-20", "May-20" or "31122020". A time may follow. */
const SHORT_YEAR = /^(?:\d{1,2}[-/. ][\p{L}\d]+[-/. ]|\p{L}{3}-|\d{4}20)(\d\d)(?:$|[ ,])/u;

/** The latest year that a text names, in any language. `NaN` if it names none. */
function lastYearIn(text: string): number {
  const years = text.match(/\b\d{4}\b/g)?.map(Number);
  return years ? Math.max(...years) : 2000 + Number(SHORT_YEAR.exec(text)?.[1]);
}

/**
 * Whether an expiry date is over. If day and month could be swapped, only an earlier year counts. It reads more forms
 * than `isToCome`, because a misreading here suspends a token, and a misreading there would leave a revoked one live.
 */
export function hasPassed(date: string): boolean {
  const time = exactTimeOf(date);
  const year = time === undefined ? lastYearIn(date) : new Date(time).getUTCFullYear();
  // Programs write the year 0, 00, 1900 or 1970 for "never".
  if (year <= 2000) return false;
  return time === undefined ? year < new Date().getFullYear() : time + DAY_MS < Date.now();
}
