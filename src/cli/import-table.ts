import { typeNamed } from '../flow/admin/factor-rows';
import type { NumberedRow, Problem } from '../flow/admin/import-plan';
import { BAD_QUOTE, isEmpty, recordsIn, tooManyCells } from './csv/records';
import { COLUMNS, fromCell, isErrorValue, uncertainUser, userIn, type Column } from './csv/cells';
import { findHeader, toName, type Header, type Layout } from './csv/header';

/** The columns in which VIP Manager's report says whether a credential works. */
const STATE_COLUMNS = ['credential state', 'user state'] as const;

type KnownColumn = Column | (typeof STATE_COLUMNS)[number];

const LAYOUT: Layout<KnownColumn> = {
  columns: [...COLUMNS, ...STATE_COLUMNS],
  required: ['user', 'type', 'credential'],
  aliases: {
    user: ['userid', 'username'],
    type: ['factortype', 'credentialtype'],
    credential: ['credentialid', 'tokenid'],
    label: ['credentialname', 'friendlyname'],
    'credential state': ['credentialstatus', 'tokenstate', 'tokenstatus'],
    'user state': ['userstatus'],
  },
};

const ENABLED = ['', 'enabled', 'active'];
const NOT_ENABLED = [
  'disabled',
  'locked',
  'inactive',
  'new',
  'expired',
  'suspended',
  'deactivated',
  'revoked',
];

/** The rows of a CSV file, each with the line on which it starts. Its lists and counts are complete once `rows` has ended. */
export class Table {
  /** Rows that cannot be read. */
  readonly problems: Problem[] = [];
  /** The lines whose credential or user is not enabled at VIP. Their rows ask for a suspended factor. */
  readonly notEnabled: number[] = [];
  /** How many rows name a user and no credential. They are skipped. */
  withoutCredential = 0;
  private readonly header: Header<KnownColumn>;

  constructor(private readonly utf8: Buffer) {
    const header = findHeader(utf8, LAYOUT);
    if ('fault' in header) {
      throw new Error(
        `${header.fault} It must name the columns user, type and credential, and may name label.`,
      );
    }
    // Outside VIP Manager's reports, "user state" may be part of an address, such as Texas.
    if (header.indexes['credential state'] < 0) header.indexes['user state'] = -1;
    this.header = header;
  }

  async *rows(): AsyncIterable<NumberedRow> {
    let width = 0;
    for await (const record of recordsIn(this.utf8, this.header)) {
      const { line } = record;
      if ('fault' in record) {
        this.problems.push({ line, message: record.fault });
        return;
      }
      const { cells, laterLines } = record;
      if (line === this.header.line) width = cells.length;
      if (this.isHeader(cells)) continue;
      const message = this.faultIn(cells, laterLines, width) ?? this.faultInValues(cells);
      if (message !== undefined) this.problems.push({ line, message });
      else if (this.namesOnlyUser(cells)) this.withoutCredential += 1;
      else yield this.toRow(cells, line);
    }
  }

  private cell(cells: string[], column: KnownColumn): string {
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
    if (userIn(user) === undefined) return uncertainUser(user);
    const failed = LAYOUT.columns.find((column) => isErrorValue(this.cell(cells, column)));
    if (failed) {
      return `The column "${failed}" holds ${this.cell(cells, failed)}, a spreadsheet's error value. Enter it again. If it is right, put ' before it.`;
    }
    const states = [...ENABLED, ...NOT_ENABLED];
    const odd = STATE_COLUMNS.find((column) => !states.includes(toName(this.cell(cells, column))));
    return odd && `The column "${odd}" takes Enabled, Disabled, Locked, Inactive, New or nothing.`;
  }

  private toRow(cells: string[], line: number): NumberedRow {
    const row: Partial<NumberedRow> = { line };
    for (const column of COLUMNS) row[column] = fromCell(this.cell(cells, column));
    row.user = userIn(this.cell(cells, 'user'));
    if (STATE_COLUMNS.some((column) => NOT_ENABLED.includes(toName(this.cell(cells, column))))) {
      if (toName(row.suspended ?? '') !== 'carrier') row.suspended = 'help_desk';
      this.notEnabled.push(line);
    }
    return row as NumberedRow;
  }
}
