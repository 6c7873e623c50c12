import { CsvError, parse } from 'csv-parse';
import type { NumberedRow, Problem } from '../flow/admin/import-plan';
import { importableTypes } from '../flow/admin/factor-rows';
import { COLUMNS, fromCell, userIn } from './export-cells';
import { findHeader, toName, type Header } from './import-header';

const CHUNK_BYTES = 16 * 1024;
/** A row of empty cells takes many times its size in memory. */
const MAX_ROW_BYTES = 4 * 1024 * 1024;
const LINE_BREAK = /\r\n?|\n/;
const BAD_QUOTE = 'A quote in this row is not closed where its cell ends. Write a quote inside a cell as "".';
const TOO_LONG = 'The row is over 4 MB long. Perhaps a quote in it is not closed.';

/** Old Windows tools end a file with Ctrl-Z. */
const isEmpty = (cell: string): boolean => !/[^\s\p{Cc}]/u.test(cell);

/** A record, or why the file cannot be read any further. `blankLines` counts from the header. */
type Parsed = { blankLines: number } & ({ cells: string[] } | { fault: string });

/** Gives every record before a broken one, which a stream would drop with its buffer. */
async function* recordsIn(utf8: Buffer, { offset, delimiter }: Header): AsyncIterable<Parsed> {
  const parsed: Parsed[] = [];
  const parser = parse({
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    skip_empty_lines: true,
    trim: true,
    on_record: (cells, { empty_lines }) => void parsed.push({ cells, blankLines: empty_lines }),
  }).on('error', () => undefined);

  let rowBytes = 0;
  for (let start = offset, isLast = false; !isLast; start += CHUNK_BYTES) {
    isLast = start >= utf8.length;
    const chunk = utf8.subarray(start, start + CHUNK_BYTES);
    const blankBefore = parser.info.empty_lines;
    const error = await new Promise<unknown>((done) =>
      isLast ? parser.end(done) : parser.write(chunk, done),
    );
    const blankLines = parser.info.empty_lines;
    rowBytes = parsed.length > 0 || blankLines > blankBefore ? 0 : rowBytes + chunk.length;
    yield* parsed.splice(0);

    if (error instanceof CsvError || rowBytes > MAX_ROW_BYTES) {
      yield { blankLines, fault: error ? BAD_QUOTE : TOO_LONG };
      return;
    }
    if (error instanceof Error) throw error;
  }
}

/** The rows of a CSV file, each with the line on which it starts. */
export class Table {
  /** Rows that cannot be read. It is complete once `rows` has ended. */
  readonly problems: Problem[] = [];
  private readonly header: Header;

  constructor(private readonly utf8: Buffer) {
    this.header = findHeader(utf8);
  }

  async *rows(): AsyncIterable<NumberedRow> {
    // Counted here, since the parser takes a CRLF inside a cell for two lines.
    let filledLines = 0;
    let width = this.header.width;
    for await (const record of recordsIn(this.utf8, this.header)) {
      const line = this.header.line + filledLines + record.blankLines;
      if ('fault' in record) {
        this.problems.push({ line, message: record.fault });
        return;
      }
      const { cells } = record;
      const laterLines = cells
        .filter((cell) => LINE_BREAK.test(cell))
        .flatMap((cell) => cell.split(LINE_BREAK).slice(1));
      filledLines += 1 + laterLines.length;

      if (line === this.header.line) width = cells.length;
      if (cells.every(isEmpty) || this.isHeader(cells)) continue;
      const message = this.faultIn(cells, laterLines, width);
      if (message === undefined) yield this.toRow(cells, line);
      else this.problems.push({ line, message });
    }
  }

  /** Files that were joined have it more than once. */
  private isHeader(cells: string[]): boolean {
    const { type, credential } = this.header.indexes;
    return (
      /type\W*$/i.test(cells[type] ?? '') && /^(credential|tokenid)/.test(toName(cells[credential] ?? ''))
    );
  }

  private faultIn(cells: string[], laterLines: string[], width: number): string | undefined {
    const { delimiter, indexes } = this.header;
    // A stray quote swallows the rows down to the next one, and the parser sees nothing wrong.
    const isRow = (text: string): boolean =>
      text.includes(delimiter) &&
      (importableTypes() as string[]).includes(toName(text.split(delimiter)[indexes.type] ?? ''));
    if (laterLines.some(isRow)) return BAD_QUOTE;
    if (!cells.slice(width).every(isEmpty)) {
      return `The row has more cells than the header. Put a cell that holds ${JSON.stringify(delimiter)} in quotes.`;
    }
    const user = cells[indexes.user] ?? '';
    return userIn(user) === undefined
      ? `A spreadsheet seems to have turned the user id into ${user}. Format the column as text, and enter it again. If the id is right, put ' before it.`
      : undefined;
  }

  private toRow(cells: string[], line: number): NumberedRow {
    const row: Partial<NumberedRow> = { line };
    for (const column of COLUMNS) row[column] = fromCell(cells[this.header.indexes[column]] ?? '');
    row.user = userIn(cells[this.header.indexes.user] ?? '');
    return row as NumberedRow;
  }
}
