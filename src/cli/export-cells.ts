import type { FactorRow } from '../flow/admin/rows';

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

/** What a spreadsheet makes of a long number. */
export const SCIENTIFIC = /^\d(?:[.,]\d+)?E\+\d+$/i;

/** Whether a spreadsheet would run the text, or an import change it. Apostrophes are looked past, so guards nest. */
function needsGuard(text: string): boolean {
  const bare = text.replace(/^'+/, '');
  return /^[=+\-@＝＋－＠\s]|\s$/.test(bare) || SCIENTIFIC.test(bare);
}

/** Writes a CSV cell. An apostrophe in front keeps it text in a spreadsheet. */
export function toCell(text: string): string {
  const guarded = needsGuard(text) ? `'${text}` : text;
  // Semicolons and tabs too: a spreadsheet that splits at them would find a formula behind one.
  return /[",;\t\r\n]|\s$/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

/** The text that a parsed cell stands for. */
export function fromCell(cell: string): string {
  if (cell.startsWith("'") && needsGuard(cell)) return cell.slice(1);
  // People write ="0012" to keep a spreadsheet from dropping the zeros.
  return cell.trim().replace(/^="([^"]*)"$/, '$1');
}
