import { readFile } from 'node:fs/promises';
import { CsvError, parse } from 'csv-parse';
import { toUtf8 } from './encoding';
import type { Header } from './header';

const CHUNK_BYTES = 16 * 1024;
/** A row of empty cells takes many times its size in memory. */
const MAX_ROW_BYTES = 4 * 1024 * 1024;
const LINE_BREAK = /\r\n?|\n/;
export const BAD_QUOTE =
  'A quote in this row is not closed where its cell ends. Write a quote inside a cell as "".';
const TOO_LONG = 'The row is over 4 MB long. Perhaps a quote in it is not closed.';

/** Old Windows tools end a file with Ctrl-Z. */
export const isEmpty = (cell: string): boolean => !/[^\s\p{Cc}]/u.test(cell);

/** A Markdown code fence comes along when a table is copied out of a chat or a wiki. */
export const isCodeFence = (cells: string[]): boolean =>
  cells.length === 1 && /^(?:```|~~~)\w*$/.test(cells[0] ?? '');

/** Where a file's table begins, and its delimiter. */
type Start = Omit<Header, 'indexes'>;

/** A record, or why the file cannot be read any further. `blankLines` counts from the header. */
type Parsed = { blankLines: number } & ({ cells: string[] } | { fault: string });

/** Gives every record before a broken one, which a stream would drop with its buffer. */
async function* parseRecords(utf8: Buffer, { offset, delimiter }: Start): AsyncIterable<Parsed> {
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

/** `laterLines` are what follows the line breaks inside its cells. */
export type NumberedRecord = { line: number } & (
  { cells: string[]; laterLines: string[] } | { fault: string }
);

/** The records that are not empty, the header included, each with the line on which it starts. Ends after a fault. */
export async function* recordsIn(utf8: Buffer, start: Start): AsyncIterable<NumberedRecord> {
  // Counted here, since the parser takes a CRLF inside a cell for two lines.
  let filledLines = 0;
  for await (const record of parseRecords(utf8, start)) {
    const line = start.line + filledLines + record.blankLines;
    if ('fault' in record) {
      yield { line, fault: record.fault };
      return;
    }
    const { cells } = record;
    const laterLines = cells
      .filter((cell) => LINE_BREAK.test(cell))
      .flatMap((cell) => cell.split(LINE_BREAK).slice(1));
    filledLines += 1 + laterLines.length;
    if (!cells.every(isEmpty)) yield { line, cells, laterLines };
  }
}

export const tooManyCells = (delimiter: string): string =>
  `The row has more cells than the header. Put a cell that holds ${JSON.stringify(delimiter)} in quotes.`;

/** A file's text in UTF-8, whichever encoding it was saved in. */
export async function readText(file: string): Promise<Buffer> {
  const bytes = await readFile(file).catch((cause: unknown) => {
    throw new Error(`Cannot read ${file}: ${cause instanceof Error ? cause.message : ''}`, { cause });
  });
  const { utf8, isGuess } = toUtf8(bytes);
  if (isGuess) console.error(`${file} is not in UTF-8, so it is read as Windows-1252.`);
  return utf8;
}
