import { CsvError, parse } from 'csv-parse';
import type { NumberedRow, Problem } from '../flow/admin/import-plan';
import { TYPES } from '../flow/admin/rows';
import { COLUMNS, fromCell, userIn } from './export-cells';
import { findHeader, toName, type Header } from './import-header';

const CHUNK_BYTES = 16 * 1024;
const LINE_BREAK = /\r\n?|\n/;
const BAD_QUOTE = 'A quote in this row is not closed where its cell ends. Write a quote inside a cell as "".';

/** Old Windows tools end a file with Ctrl-Z. */
const isEmpty = (cell: string): boolean => /^[\s\p{Cc}]*$/u.test(cell);

/** Gives every record before a broken one, which a stream would drop with its buffer. */
async function* recordsIn(utf8: Buffer, { offset, delimiter }: Header): AsyncIterable<string[]> {
  const parsed: string[][] = [];
  const parser = parse({
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    trim: true,
    on_record: (record) => void parsed.push(record),
  }).on('error', () => undefined);

  for (let start = offset, isLast = false; !isLast; start += CHUNK_BYTES) {
    isLast = start >= utf8.length;
    const chunk = utf8.subarray(start, start + CHUNK_BYTES);
    const error = await new Promise<unknown>((done) =>
      isLast ? parser.end(done) : parser.write(chunk, done),
    );
    yield* parsed.splice(0);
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
    let next = this.header.line;
    let width = this.header.width;
    try {
      for await (const cells of recordsIn(this.utf8, this.header)) {
        // Counted here, since the parser takes a CRLF inside a cell for two lines.
        const line = next;
        const laterLines = cells.flatMap((cell) =>
          LINE_BREAK.test(cell) ? cell.split(LINE_BREAK).slice(1) : [],
        );
        next += 1 + laterLines.length;

        if (line === this.header.line) width = cells.length;
        if (cells.every(isEmpty) || this.isHeader(cells)) continue;
        const message = this.faultIn(cells, laterLines, width);
        if (message === undefined) yield this.toRow(cells, line);
        else this.problems.push({ line, message });
      }
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      this.problems.push({ line: next, message: BAD_QUOTE });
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
      text.includes(delimiter) && TYPES.includes(toName(text.split(delimiter)[indexes.type] ?? ''));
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
