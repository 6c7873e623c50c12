import { whyUnsupported } from '../flow/totp/uri';
import { toName } from './csv/header';

/* A file of authenticator apps may have their parameters in columns. Other values than ours would give other codes. */

/** The headings of each parameter, without spaces and a leading "otp" or "totp". */
const HEADINGS = {
  digits: /^(num(ber)?(of)?|code|token)?(digits|digitcount|length)$/,
  algorithm: /^(hash|hmac|digest)?algo?(rithm)?$/,
  period: /^(time)?(period|step|stepsize|interval)(in)?(seconds|secs?|s)?$/,
};

/** Parameters in a cell that is no URI. */
const REST_OF_URI = /^(?!\W*otpauth).*[&?](secret|algorithm|digits|period)=/is;

function parameterOf(heading: string): string {
  const name = toName(heading).replace(/^t?otp/, '');
  return Object.entries(HEADINGS).find(([, pattern]) => pattern.test(name))?.[0] ?? '';
}

export function faultInTotpRow(cells: string[], headings: string[]): string | undefined {
  if (cells.some((cell) => REST_OF_URI.test(cell)))
    return 'This otpauth:// URI is not whole. If it holds a comma or a semicolon, put it in double quotes.';
  return headings
    .map((heading, at) => whyUnsupported(parameterOf(heading), cells[at]?.trim() ?? ''))
    .find(Boolean);
}
