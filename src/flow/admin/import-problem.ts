import { withAsciiDigits } from '../../support/digits';
import { maskAllButEnd } from '../core/read-input';

/** Why the option `users` gives a row no user. */
export type UserFault = 'unknown_id' | 'no_match' | 'several_matches' | 'no_profile';

/** A wrong row of an import. */
export interface Problem {
  line: number;
  /** Never contains a phone number, or the address of an e-mail factor. */
  message: string;
  cause?: UserFault;
}

const MAX_QUOTED = 80;

/** Seven or more digits, however they are grouped. */
const LONG_NUMBER = /\p{Nd}(?:[\s().,'/\p{Pd}]{0,3}\p{Nd}){6,}/gu;

/** Masks whatever could be a phone number. Any cell may hold one: login names do, and columns get mixed up. */
export const withoutNumbers = (text: string): string =>
  text.replace(LONG_NUMBER, (number) => maskAllButEnd(withAsciiDigits(number).replace(/\D/g, '')));

/** Text from a file or from the app, in quotes and safe to print on one line of a terminal. */
export function quoted(text: string): string {
  const safe = withoutNumbers(text).replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, '\ufffd');
  return `"${safe.length > MAX_QUOTED ? `${safe.slice(0, MAX_QUOTED)}…` : safe}"`;
}
