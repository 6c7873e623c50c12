import { typeNamed } from '../flow/admin/factor-rows';
import type { FactorType } from '../flow/core/methods';
import { quoted, type Problem } from '../flow/admin/import-problem';
import { fromCell, isErrorValue } from './csv/cells';
import { toName } from './csv/header';
import { HEADINGS, OTHER_VENDOR, VALUES } from './import-mark-words';

type Role = keyof typeof HEADINGS;

/** A column that says whose a row's credential is, or whether it is active. */
interface MarkColumn {
  index: number;
  heading: string;
  role: Role;
  /** Such a column says nothing of the user's tokens. */
  isAboutPhone: boolean;
  /** Whether some row has shown that the column really says what is active. */
  isProven: boolean;
  /** The lines that are wrong if the column is proven. */
  doubtfulLines: number[];
}

export type Verdict = 'active' | 'not active' | { fault: string };

const ROLES = Object.keys(HEADINGS) as Role[];

/** A cell's letters and digits. A negative number, or a lone sign such as a tick, stays as it is. */
function valueOf(cell: string): string {
  const text = fromCell(cell).normalize('NFKC');
  if (/^-\d/.test(text)) return text;
  return toName(text) || text.replace(/[\s\p{Pd}\p{Cc}\p{Default_Ignorable_Code_Point}]/gu, '');
}

const wordsOf = (cell: string): string =>
  cell
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim();

const isPhone = (type: FactorType | undefined): boolean => type === 'sms' || type === 'voice';

const WANTED: Partial<Record<Role, string>> = {
  activeFlag: 'yes or no',
  inactiveFlag: 'yes, no, a date or nothing',
};

const unclear = ({ heading, role }: MarkColumn): string =>
  `The column ${heading} takes ${WANTED[role] ?? 'Enabled, Disabled, Locked, Inactive, New or nothing'}. If it is about something else, remove it.`;

const isDate = (cell: string): boolean => /\d[-/.]\d+[-/.]\d|\d{4}/.test(cell);

/** A date that is still to come, or that databases write for "never". Other orders of day and month are ambiguous. */
const isNotYet = (cell: string): boolean =>
  /^\d{4}-\d\d-\d\d/.test(cell) && (cell.startsWith('000') || Date.parse(cell.slice(0, 10)) > Date.now());

/** Whether a state or a flag says "active". Gives `undefined` for a value that we do not know. */
function saysActive(role: Role, value: string): boolean | undefined {
  if (VALUES.notActive.test(value)) return false;
  if (role === 'inactiveFlag') {
    if (value === '' || VALUES.no.test(value) || VALUES.none.test(value)) return true;
    return VALUES.yes.test(value) ? false : undefined;
  }
  if (VALUES.no.test(value)) return false;
  // Under "Status", an x could be a tick or a cross.
  if (VALUES.yes.test(value)) return role === 'activeFlag' || value !== 'x' ? true : undefined;
  if (VALUES.active.test(value)) return true;
  // VIP Manager does not use its binding state, and may write N/A there.
  if (role === 'binding' && VALUES.none.test(value)) return true;
  return value === '' && role !== 'activeFlag' ? true : undefined;
}

function judgeState(column: MarkColumn, cell: string, line: number): Verdict {
  const { role } = column;
  // As under "Enrolled" and "Revoked at".
  if (role === 'activeFlag' && isDate(cell)) return 'active';
  if (role === 'inactiveFlag' && isDate(cell)) return isNotYet(cell) ? 'active' : 'not active';

  const value = valueOf(cell);
  const isActive = saysActive(role, value);
  if (isActive !== undefined) {
    // OK and ON are Oklahoma and Ontario too.
    column.isProven ||= role === 'activeFlag' || value.length > 2;
    return isActive ? 'active' : 'not active';
  }
  // Only the other rows can tell whether "State" is part of an address, or an empty "Active" is a missing tick.
  const dependsOnOthers = role === 'anyState' || (role === 'activeFlag' && value === '');
  if (!dependsOnOthers) return { fault: unclear(column) };
  column.doubtfulLines.push(line);
  return 'active';
}

function judgeVendor({ heading, role }: MarkColumn, cell: string, typeCell: string): Verdict {
  const value = valueOf(cell);
  const type = typeNamed(typeCell);
  // A passkey is rightly another vendor's, and an address has a provider.
  if (value === '' || type === 'passkey' || type === 'email') return 'active';
  const mayBeVip =
    role === 'product' ||
    // A phone's provider is its carrier.
    isPhone(type) ||
    VALUES.vip.test(value) ||
    VALUES.none.test(value) ||
    // Several firms make and issue VIP's tokens.
    (role === 'maker' && (toName(typeCell).startsWith('vip') || VALUES.deviceMaker.test(value)));
  if (mayBeVip && !OTHER_VENDOR.test(wordsOf(cell))) return 'active';
  return {
    fault: `The column ${heading} says ${quoted(cell)}, and not Symantec or VIP. Remove the row, or empty the cell if this is a VIP credential.`,
  };
}

/** Reads the columns that mark a row as another vendor's, or as not active. If a file has several, each one counts. */
export class Marks {
  private readonly columns: MarkColumn[];

  /** `taken` has the indexes of the import's own columns. */
  constructor(headings: string[], taken: number[]) {
    const names = headings.map(toName);
    // Outside VIP Manager's reports, "user state" may be part of an address, such as Texas.
    const isReport = names.some((name) => /^(?:credential|token)stat(?:e|us)$/.test(name));
    this.columns = names.flatMap((name, index) => {
      const role = taken.includes(index) ? undefined : ROLES.find((each) => HEADINGS[each].test(name));
      if (!role) return [];
      const isProven = isReport && /^userstat(?:e|us)$/.test(name);
      return {
        index,
        heading: quoted(wordsOf(headings[index] ?? '')),
        role,
        isAboutPhone: name.includes('phone'),
        isProven,
        doubtfulLines: [],
      };
    });
  }

  /** Equal for two headers that have the same marks in the same places. */
  get layout(): string {
    return this.columns.map(({ index, role }) => `${index} ${role}`).join();
  }

  judge(cells: string[], typeCell: string, line: number): Verdict {
    let verdict: Verdict = 'active';
    for (const column of this.columns) {
      if (column.isAboutPhone && !isPhone(typeNamed(typeCell))) continue;
      const cell = cells[column.index] ?? '';
      const { role, heading } = column;
      // #N/A must not pass for N/A.
      if (role !== 'product' && isErrorValue(cell))
        return { fault: `The column ${heading} holds ${quoted(cell)}, a spreadsheet's error value.` };
      const isAboutVendor = role === 'vendor' || role === 'maker' || role === 'product';
      const said = isAboutVendor ? judgeVendor(column, cell, typeCell) : judgeState(column, cell, line);
      if (typeof said === 'object') return said;
      if (said === 'not active') verdict = said;
    }
    return verdict;
  }

  /** The rows that passed `judge`, and that the rest of the file has shown to be unclear. */
  *lateProblems(): Iterable<Problem> {
    for (const column of this.columns.filter(({ isProven }) => isProven)) {
      const message = unclear(column);
      for (const line of column.doubtfulLines) yield { line, message };
    }
  }
}
