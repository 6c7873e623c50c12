const DIGIT = /\p{Nd}/u;

/** Unicode gives each script's digits in a row, from 0 to 9. A few such rows follow each other without a gap. */
function valueOf(digit: string): number {
  const codePoint = digit.codePointAt(0) ?? 0;
  let firstZero = codePoint;
  while (DIGIT.test(String.fromCodePoint(firstZero - 1))) firstZero -= 1;
  return (codePoint - firstZero) % 10;
}

/** Writes the decimal digits of any script as 0 to 9. */
export const withAsciiDigits = (text: string): string =>
  text.replace(/(?!\d)\p{Nd}/gu, (digit) => String(valueOf(digit)));
