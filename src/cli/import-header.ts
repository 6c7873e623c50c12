import { parse } from 'csv-parse/sync';
import { COLUMNS, type Column } from './export-cells';

export interface Header {
  line: number;
  /** The first byte of its line. */
  offset: number;
  delimiter: string;
  width: number;
  /** Where each column is; -1 if the file lacks it. */
  indexes: Record<Column, number>;
}

const DELIMITERS = [',', ';', '\t', '|'];
const REQUIRED: Column[] = ['user', 'type', 'credential'];
const SEARCHED_BYTES = 64 * 1024;

/** Other names for a column, used only if no heading has the column's usual name. */
const ALIASES: Partial<Record<Column, string[]>> = {
  user: ['userid', 'username'],
  type: ['factortype', 'credentialtype'],
  credential: ['credentialid', 'tokenid'],
};

export const toName = (cell: string): string => cell.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

function positionsOf(column: Column, names: string[]): number[] {
  const find = (wanted: string[]): number[] =>
    names.flatMap((name, index) => (wanted.includes(name) ? [index] : []));
  const exact = find([toName(column)]);
  return exact.length > 0 ? exact : find(ALIASES[column] ?? []);
}

function namesIn(text: string, delimiter: string): string[] {
  try {
    return (parse(text, { delimiter, relax_quotes: true, trim: true })[0] ?? []).map(toName);
  } catch {
    // A title may have a stray quote, and a heading a line break.
    return text.split(delimiter).map(toName);
  }
}

function toIndexes(names: string[], line: number): Header['indexes'] {
  const entries = COLUMNS.map((column) => {
    const [index = -1, second] = positionsOf(column, names);
    if (second === undefined) return [column, index];
    throw new Error(
      `Line ${line}: columns ${index + 1} and ${second + 1} could both be "${column}". Rename one of them.`,
    );
  });
  return Object.fromEntries(entries) as Header['indexes'];
}

/** Finds the first line that names the columns, skipping any title lines above it. */
export function findHeader(utf8: Buffer): Header {
  const lines = utf8.toString('utf8', 0, SEARCHED_BYTES).split(/(?<=\n|\r(?!\n))/);
  let nearest = { line: 0, missing: REQUIRED };
  let offset = 0;
  for (const [index, text] of lines.entries()) {
    const line = index + 1;
    for (const delimiter of DELIMITERS.filter((candidate) => text.includes(candidate))) {
      const names = namesIn(text, delimiter);
      const missing = REQUIRED.filter((column) => positionsOf(column, names).length === 0);
      if (missing.length === 0) {
        return { line, offset, delimiter, width: names.length, indexes: toIndexes(names, line) };
      }
      if (missing.length < nearest.missing.length) nearest = { line, missing };
    }
    offset += Buffer.byteLength(text);
  }
  const fault = nearest.line
    ? `Line ${nearest.line}: the header lacks "${nearest.missing.join('" and "')}".`
    : 'The file has no header.';
  throw new Error(`${fault} It must name the columns user, type and credential, and may name label.`);
}
