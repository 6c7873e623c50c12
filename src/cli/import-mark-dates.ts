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

/** A time of day is removed from an expiry date, so that its digits are not taken for a year. */
const TIME_OF_DAY = new RegExp(
  [
    // "10:00:00 +0200"
    /(?<!\d)\d{1,2}(?::\d\d){1,2}(?:[.,]\d+)?(?: ?[ap]m)?(?: ?(?:utc|gmt))?(?: ?[+-]\d\d:?\d\d)?/.source,
    // The "2359" of "17/05/2020 2359"
    /(?<=\d[-/.]\d\d?[-/.]\d{1,4}) \d{4}$/.source,
  ].join('|'),
  'gi',
);

/** The time of a date whose day and month cannot be swapped. Otherwise `undefined`. */
function exactTimeOf(date: string): number | undefined {
  if (/^\d{5}(?:[.,]\d+)?$/.test(date)) return SPREADSHEET_DAY_ZERO + parseInt(date) * DAY_MS;
  // Unix time, in seconds or milliseconds.
  if (/^\d{10}(?:\d{3})?(?:\.\d+)?$/.test(date)) return Number(date.slice(0, 10)) * SECOND;
  // If another year follows, this date is only the start of a range.
  const yearFirst = /^(\d{4})-?([01]\d)-?(\d\d)(?!.*[^\dT]\d{4})/.exec(date);
  const time = yearFirst ? Date.parse(yearFirst.slice(1).join('-')) : NaN;
  return Number.isNaN(time) ? undefined : time;
}

/** Dates whose last two digits are the year. Each pattern captures those digits. */
const SHORT_YEARS = [
  // "12/31/20" and "Sun 17-May-20"
  /^(?:\p{L}+,? )?\d{1,2}[-/. ](?:\d{1,2}|\p{L}+\.?)[-/. ](\d\d)(?:$|[ ,T])/u,
  // "05/20" and "May-20"
  /^(?:\d{1,2}[-/]|\p{L}{3,}\.?-)(\d\d)$/u,
  // "31122020"
  /^\d{4}20(\d\d)(?:$|[ ,])/,
];

/** The latest year that a text names, in any language. */
function lastYearIn(text: string): number | undefined {
  // A year stands alone, or ends a date such as "17MAY2020".
  const years = text.match(/(?<=\b|^\d\d?[a-z]{3})\d{4}\b/gi);
  if (years) return years.reduce((latest, year) => Math.max(latest, Number(year)), 0);
  const shortYear = SHORT_YEARS.map((pattern) => pattern.exec(text)?.[1]).find(Boolean);
  return shortYear === undefined ? undefined : 2000 + Number(shortYear);
}

const hasSeveralNumbers = (text: string): boolean => /\d\D+\d/.test(text);

/**
 * Whether an expiry date is over. If day and month could be swapped, the date counts only once its year is over.
 * Gives `undefined` if the text looks like a date, but we cannot find its year.
 *
 * This reads more forms than `isToCome`. For both, the safe mistake is to suspend a token: here by reading a date as
 * past, and there by not reading it as still to come.
 */
export function hasPassed(text: string): boolean | undefined {
  const date = text.replace(TIME_OF_DAY, '').trim();
  const time = exactTimeOf(date);
  const year = time === undefined ? lastYearIn(date) : new Date(time).getUTCFullYear();
  if (year === undefined) return hasSeveralNumbers(date) ? undefined : false;
  // Programs write the year 0, 00, 1900 or 1970 for "never".
  if (year <= 2000) return false;
  return time === undefined ? year < new Date().getFullYear() : time + DAY_MS < Date.now();
}
