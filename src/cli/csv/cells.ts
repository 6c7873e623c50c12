import type { FactorRow } from '../../flow/admin/factor-rows';
import { withoutNumbers } from '../../flow/admin/import-problem';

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
  'passkey',
] as const satisfies Column[];

const FORMULA = /^[=+\-@＝＋－＠]/;

/** Spaces, and the invisible marks that come along when text is pasted. */
const BLANK = /[\s\u200b\u2060\p{Bidi_Control}]/u;

/** What a spreadsheet makes of a number: 1.2E+10, 1001.0, 1,001. */
const REFORMATTED = /^(?:\d(?:[.,]\d+)?E\+\d+|\d+[.,]00?|\d{1,3}(?:[.,'\s]\d{3})+)$/i;

/**
 * What a spreadsheet shows for a failed formula. Each language has its own words, so they are known by their shape:
 * #DIV/0!, #¿NOMBRE?, #n/a, #NV, #Н/Д, ####, and LibreOffice's Err:502.
 */
const ERROR_VALUE =
  /^(?:#.{1,30}[!?؟]|#\p{L}\/\p{L}|#[\p{Lu}\p{Lo}][\p{Lu}\p{Lo}\p{M}_/. ]{1,30}|#{2,}|(?:Err\p{L}{0,3}|Fehler|Fout|Fel|Błąd|Chyba|Hiba|Virhe|Ошибка|エラー|错误) ?: ?\d{3})$/u;

function tidy(cell: string): string {
  let [start, end] = [0, cell.length];
  while (BLANK.test(cell.charAt(start))) start += 1;
  while (end > start && BLANK.test(cell.charAt(end - 1))) end -= 1;
  const text = cell.slice(start, end);
  // People write ="0012" to keep a spreadsheet from dropping the zeros.
  return /^[０-９]+$/.test(text) ? text.normalize('NFKC') : text.replace(/^="([^"]*)"$/, '$1');
}

export const isErrorValue = (cell: string): boolean => ERROR_VALUE.test(tidy(cell));

/** Whether a spreadsheet or an import would run or change the text, ignoring apostrophes at its start. */
function needsGuard(text: string): boolean {
  const bare = text.replace(/^'+/, '');
  return FORMULA.test(bare) || REFORMATTED.test(bare) || ERROR_VALUE.test(bare) || tidy(bare) !== bare;
}

/** Writes a CSV cell. A leading apostrophe prevents formula injection, and keeps the text exact for an import. */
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
  if (ERROR_VALUE.test(text)) return undefined;
  if (!REFORMATTED.test(text)) return fromCell(cell);
  const [, first = '', rest = '', exponent] = /^([1-9])[.,](\d+)E\+(\d+)$/i.exec(text) ?? [];
  // A spreadsheet keeps 15 digits of a number.
  const hasEveryDigit = rest.length === Number(exponent) && rest.length < 15;
  return hasEveryDigit ? first + rest : undefined;
}

/** What the column `user` holds. */
export type UserNoun = 'user id' | 'name';

/** The error message for a cell for which `userIn` has no id. */
export const uncertainUser = (cell: string, noun: UserNoun = 'user id'): string =>
  `A spreadsheet seems to have turned the ${noun} into ${withoutNumbers(cell)}. Format the column as text, and enter it again. If it is right, put ' before it.`;
