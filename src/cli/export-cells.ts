import type { FactorRow } from '../flow/admin/factor-rows';

export type Column = keyof FactorRow;

export const COLUMNS = [
  'user',
  'type',
  'credential',
  'label',
  'suspended',
  'preferred',
  'activated',
  'service_id',
] as const satisfies Column[];

const FORMULA = /^[=+\-@＝＋－＠]/;

/** Spaces, and the invisible marks that come along when text is pasted. */
const BLANK = /[\s\u200b\u2060\p{Bidi_Control}]/u;

/** What a spreadsheet makes of a number, or of a failed formula: 1.2E+10, 1001.0, 1,001, #N/A. */
const REFORMATTED =
  /^(?:\d(?:[.,]\d+)?E\+\d+|\d+[.,]00?|\d{1,3}(?:[.,'\s]\d{3})+|#(?:N\/A|REF!|VALUE!|NAME\?|#+))$/i;

function tidy(cell: string): string {
  let [start, end] = [0, cell.length];
  while (BLANK.test(cell.charAt(start))) start += 1;
  while (end > start && BLANK.test(cell.charAt(end - 1))) end -= 1;
  const text = cell.slice(start, end);
  // People write ="0012" to keep a spreadsheet from dropping the zeros.
  return /^[０-９]+$/.test(text) ? text.normalize('NFKC') : text.replace(/^="([^"]*)"$/, '$1');
}

/** Whether a spreadsheet or an import would run or change the text, ignoring apostrophes at its start. */
function needsGuard(text: string): boolean {
  const bare = text.replace(/^'+/, '');
  return FORMULA.test(bare) || REFORMATTED.test(bare) || tidy(bare) !== bare;
}

/** Writes a CSV cell. An apostrophe in front keeps it text in a spreadsheet, and exact in an import. */
export function toCell(text: string): string {
  const guarded = needsGuard(text) ? `'${text}` : text;
  // Semicolons and tabs too: a spreadsheet that splits at them would find a formula behind one.
  return /[",;\t\r\n]|\s$/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

/** The text that a parsed cell stands for. */
export const fromCell = (cell: string): string =>
  cell.startsWith("'") && needsGuard(cell) ? cell.slice(1) : tidy(cell);

/**
 * The user id that a cell stands for, or `undefined` if a spreadsheet has made it uncertain. A guessed id could
 * give the factor to the wrong user, and leave the right one with none.
 */
export function userIn(cell: string): string | undefined {
  const text = tidy(cell);
  if (!REFORMATTED.test(text)) return fromCell(cell);
  const [, first = '', rest = '', exponent] = /^([1-9])[.,](\d+)E\+(\d+)$/i.exec(text) ?? [];
  // A spreadsheet keeps 15 digits of a number.
  const hasEveryDigit = rest.length === Number(exponent) && rest.length < 15;
  return hasEveryDigit ? first + rest : undefined;
}
