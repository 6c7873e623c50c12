import { typeNamed } from '../flow/admin/factor-rows';
import type { NumberedRow } from '../flow/admin/import-plan';
import type { Problem } from '../flow/admin/import-problem';
import { faultInTotpRow } from './import-totp';
import { BAD_QUOTE, isCodeFence, isEmpty, recordsIn, tooManyCells } from './csv/records';
import {
  COLUMNS,
  fromCell,
  isErrorValue,
  uncertainUser,
  userIn,
  type Column,
  type UserNoun,
} from './csv/cells';
import { findHeader, isHeadingOf, toName, type Header, type Layout } from './csv/header';
import { VALUES } from './import-mark-words';
import { Marks } from './import-marks';

const LAYOUT: Layout<Column> = {
  columns: COLUMNS,
  required: ['user', 'type', 'credential'],
  aliases: {
    user: ['userid', 'username'],
    type: ['factortype', 'credentialtype'],
    credential: ['credentialid', 'tokenid'],
    label: ['credentialname', 'friendlyname'],
  },
};

const otherHeader = ({ line }: Header): string =>
  `This header differs from the one in line ${line}. Import the rows below it from a file of their own.`;

/** The rows of a CSV file, each with the line on which it starts. Its lists and counts are complete once `rows` has ended. */
export class Table {
  /** Rows that cannot be read. */
  readonly problems: Problem[] = [];
  /** The lines that the file marks as not active. Their rows ask for a suspended factor. */
  readonly notEnabled: number[] = [];
  /** How many rows name a user and no credential. They are skipped. */
  withoutCredential = 0;
  /** The columns that marked those lines. */
  suspendingColumns: string[] = [];
  /** The columns that had no say in any row, ready to be printed. */
  ignoredColumns: string[] = [];
  /** Whether the headings are another program's, as VIP Manager's are. Such a file rarely holds the app's ids. */
  readonly isForeign: boolean;
  private readonly header: Header<Column>;

  constructor(
    private readonly utf8: Buffer,
    private readonly userNoun: UserNoun = 'user id',
  ) {
    const header = findHeader(utf8, LAYOUT);
    if ('fault' in header) {
      throw new Error(
        `${header.fault} It must name the columns user, type and credential, and may name label.`,
      );
    }
    this.isForeign = header.hasAliases ?? false;
    this.header = header;
  }

  async *rows(): AsyncIterable<NumberedRow> {
    const taken = Object.values(this.header.indexes);
    let headings: string[] = [];
    let marks = new Marks([], taken);
    for await (const record of recordsIn(this.utf8, this.header)) {
      const { line } = record;
      if ('fault' in record) {
        this.problems.push({ line, message: record.fault });
        break;
      }
      const { cells, laterLines } = record;
      if (isCodeFence(cells)) continue;
      if (line === this.header.line) [headings, marks] = [cells, new Marks(cells, taken)];
      if (this.isHeader(cells)) {
        if (this.changesMarks(cells, marks)) this.problems.push({ line, message: otherHeader(this.header) });
        continue;
      }
      const message =
        this.faultIn(cells, laterLines, headings.length) ??
        this.faultInValues(cells) ??
        (typeNamed(this.cell(cells, 'type')) === 'totp' ? faultInTotpRow(cells, headings) : undefined);
      if (message !== undefined) this.problems.push({ line, message });
      else if (this.namesOnlyUser(cells)) this.withoutCredential += 1;
      else {
        const verdict = marks.judge(cells, this.cell(cells, 'type'), line);
        if (typeof verdict === 'object') this.problems.push({ line, message: verdict.fault });
        else yield this.toRow(cells, line, verdict === 'active');
      }
    }
    for (const problem of marks.lateProblems()) this.problems.push(problem);
    this.suspendingColumns = marks.suspending;
    this.ignoredColumns = marks.ignored;
  }

  private cell(cells: string[], column: Column): string {
    const index = this.header.indexes[column];
    return index < 0 ? '' : (cells[index] ?? '');
  }

  /** Concatenated files have the header more than once. */
  private isHeader(cells: string[]): boolean {
    return (
      /type\W*$/i.test(this.cell(cells, 'type')) &&
      /^(credential|tokenid)/.test(toName(this.cell(cells, 'credential')))
    );
  }

  /** Whether a repeated header has its vendor or its state elsewhere, where the rows below it would hide them. */
  private changesMarks(cells: string[], marks: Marks): boolean {
    const { indexes } = this.header;
    const kept = COLUMNS.filter((column) => isHeadingOf(column, this.cell(cells, column), LAYOUT));
    const { layout } = new Marks(
      cells,
      kept.map((column) => indexes[column]),
    );
    return layout !== '' && layout !== marks.layout;
  }

  /** A lone cell may be a whole row with other delimiters, or a footer, and so does not count. */
  private namesOnlyUser(cells: string[]): boolean {
    const lacks = (column: Column): boolean => isEmpty(this.cell(cells, column));
    return cells.length > 1 && !lacks('user') && lacks('type') && lacks('credential');
  }

  private faultIn(cells: string[], laterLines: string[], width: number): string | undefined {
    const { delimiter } = this.header;
    // A stray quote swallows the rows down to the next one, and the parser sees nothing wrong.
    const isRow = (text: string): boolean =>
      text.includes(delimiter) && typeNamed(toName(this.cell(text.split(delimiter), 'type'))) !== undefined;
    if (laterLines.some(isRow)) return BAD_QUOTE;
    return cells.slice(width).every(isEmpty) ? undefined : tooManyCells(delimiter);
  }

  private faultInValues(cells: string[]): string | undefined {
    const user = this.cell(cells, 'user');
    if (userIn(user) === undefined) return uncertainUser(user, this.userNoun);
    const failed = LAYOUT.columns.find((column) => isErrorValue(this.cell(cells, column)));
    return (
      failed &&
      `The column "${failed}" holds ${this.cell(cells, failed)}, a spreadsheet's error value. Enter it again. If it is right, put ' before it.`
    );
  }

  private toRow(cells: string[], line: number, isActive: boolean): NumberedRow {
    const row: Partial<NumberedRow> = { line };
    for (const column of COLUMNS) row[column] = fromCell(this.cell(cells, column));
    row.user = userIn(this.cell(cells, 'user'));
    // In our own files, "activated" says whether this package activated the token. In another program's file, a no
    // there means that the token is not active.
    if (!isActive || (this.isForeign && VALUES.no.test(toName(row.activated ?? '')))) {
      if (toName(row.suspended ?? '') !== 'carrier') row.suspended = 'help_desk';
      this.notEnabled.push(line);
    }
    return row as NumberedRow;
  }
}
