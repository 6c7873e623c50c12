import { parse } from 'csv-parse/sync';

/** The columns that a kind of file may have. */
export interface Layout<Column extends string> {
  columns: readonly Column[];
  required: readonly Column[];
  /** Other names for a column, used only if no heading has the column's usual name. */
  aliases: Partial<Record<Column, string[]>>;
}

export interface Header<Column extends string = string> {
  line: number;
  /** The offset of the header's line, in bytes. */
  offset: number;
  delimiter: string;
  /** Where each column is; -1 if the file lacks it. */
  indexes: Record<Column, number>;
  /** Set if a required column goes by one of its other names. */
  hasAliases?: boolean;
}

export const DELIMITERS = [',', ';', '\t', '|'];
const SEARCHED_BYTES = 64 * 1024;

export const toName = (cell: string): string => cell.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

/** The lines among which a header may be, each with its line end. */
export const firstLines = (utf8: Buffer): string[] =>
  utf8.toString('utf8', 0, SEARCHED_BYTES).split(/(?<=\n|\r(?!\n))/);

function positionsOf<Column extends string>(
  column: Column,
  names: string[],
  { aliases }: Layout<Column>,
): number[] {
  const find = (wanted: string[]): number[] =>
    names.flatMap((name, index) => (wanted.includes(name) ? [index] : []));
  const exact = find([toName(column)]);
  return exact.length > 0 ? exact : find(aliases[column] ?? []);
}

export const isHeadingOf = <Column extends string>(
  column: Column,
  cell: string,
  layout: Layout<Column>,
): boolean => positionsOf(column, [toName(cell)], layout).length > 0;

function namesIn(text: string, delimiter: string): string[] {
  try {
    return (parse(text, { delimiter, relax_quotes: true, trim: true })[0] ?? []).map(toName);
  } catch {
    // A title may have a stray quote, and a heading a line break.
    return text.split(delimiter).map(toName);
  }
}

function toIndexes<Column extends string>(
  names: string[],
  line: number,
  layout: Layout<Column>,
): Record<Column, number> {
  const entries = layout.columns.map((column) => {
    const [index = -1, second] = positionsOf(column, names, layout);
    if (second === undefined) return [column, index];
    throw new Error(
      `Line ${line}: columns ${index + 1} and ${second + 1} could both be "${column}". Rename one of them.`,
    );
  });
  return Object.fromEntries(entries) as Record<Column, number>;
}

/** Finds the first line that names several columns, the required ones among them. Title lines above it are skipped. */
export function findHeader<Column extends string>(
  utf8: Buffer,
  layout: Layout<Column>,
): Header<Column> | { fault: string } {
  let nearest = { line: 0, missing: layout.required };
  let offset = 0;
  for (const [index, text] of firstLines(utf8).entries()) {
    const line = index + 1;
    for (const delimiter of DELIMITERS.filter((candidate) => text.includes(candidate))) {
      const names = namesIn(text, delimiter);
      const missing = layout.required.filter((column) => positionsOf(column, names, layout).length === 0);
      if (missing.length === 0) {
        const hasAliases = layout.required.some((column) => !names.includes(toName(column)));
        return { line, offset, delimiter, indexes: toIndexes(names, line, layout), hasAliases };
      }
      if (missing.length < nearest.missing.length) nearest = { line, missing };
    }
    offset += Buffer.byteLength(text);
  }
  const { line, missing } = nearest;
  return {
    fault: line ? `Line ${line}: the header lacks "${missing.join('" and "')}".` : 'The file has no header.',
  };
}
