import { typeNamed } from '../flow/admin/factor-rows';
import type { FactorType } from '../flow/core/methods';
import { quoted, type Problem } from '../flow/admin/import-problem';
import { kindOf } from '../flow/kinds';
import { fromCell, isErrorValue } from './csv/cells';
import { toName } from './csv/header';
import { hasPassed, isDate, isToCome, isZeroDate } from './import-mark-dates';
import { meaningOf, wordsOf, type Meaning, type Role } from './import-mark-headings';
import { HARMLESS_PHRASE, NEGATED_ON_WORD, OTHER_VENDOR, VALUES, WORDS } from './import-mark-words';

/** A column that says whose a row's credential is, or whether it is active. */
interface MarkColumn extends Meaning {
  index: number;
  heading: string;
  /** Whether some row has shown that the column really says what is active. */
  isProven: boolean;
  hasSuspended: boolean;
  /** The lines that are wrong if the column is proven. */
  doubtfulLines: number[];
}

export type Verdict = 'active' | 'not active' | { fault: string };

/** A cell's letters and digits. A negative number, or a lone sign such as a tick, stays as it is. */
function valueOf(cell: string): string {
  const text = fromCell(cell).normalize('NFKC');
  if (/^-\d/.test(text)) return text;
  return toName(text) || text.replace(/[\s\p{Pd}\p{Cc}\p{Default_Ignorable_Code_Point}]/gu, '');
}

const isPhone = (type: FactorType | undefined): boolean => type === 'sms' || type === 'voice';

const WANTED: Partial<Record<Role, string>> = {
  activeFlag: 'yes or no',
  inactiveFlag: 'yes, no, a date or nothing',
  inactiveUntil: 'yes, no, a date or nothing',
  condition: 'a plain word, such as Good, Lost or Revoked',
  expiry: 'a date such as 2030-12-31, Expired or nothing',
};

const unclear = ({ heading, role }: MarkColumn): string =>
  `The column ${heading} takes ${WANTED[role] ?? 'Enabled, Disabled, Locked, Inactive, New or nothing'}. If it is about something else, remove it.`;

const isInactiveFlag = (role: Role): boolean => role === 'inactiveFlag' || role === 'inactiveUntil';

/** As in "no (left 2019)" and "Revoked in May". */
const hintsNotActive = (cell: string): boolean =>
  wordsOf(cell)
    .split(' ')
    .some((word, at) => WORDS.off.includes(word) || (at === 0 && /^(?:no|not|false|nein)$/.test(word)));

/** As under "Enrolled" and "Revoked at". Gives `undefined` where a date says nothing. */
function dateSaysActive(role: Role, date: string): boolean | undefined {
  if (isZeroDate(date)) return isInactiveFlag(role) || undefined;
  if (isInactiveFlag(role)) return role === 'inactiveFlag' && isToCome(date);
  return role === 'activeFlag' || undefined;
}

/** Whether a state or a flag says "active". Gives `undefined` for a value that we do not know. */
function saysActive(role: Role, value: string): boolean | undefined {
  if (VALUES.notActive.test(value)) return false;
  if (role === 'namedState') return value === '' || VALUES.active.test(value) || undefined;
  if (isInactiveFlag(role)) {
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

/** A cell of a column that says whether a credential is active. */
interface StateCell {
  text: string;
  /** As `valueOf` gives it. */
  value: string;
  isDated: boolean;
}

/**
 * Under "Condition" or "Expires", most texts mark nothing. One that starts with "Lost" or "Not valid" marks a dead
 * token. Later in a text, such a word may be about something else, so that gives `undefined`.
 */
function describesLiveToken({ text, value }: StateCell): boolean | undefined {
  // As a state, "New" is a token that nobody has activated. As a condition, it is one that works.
  if (value === 'new') return true;
  // Each phrase becomes one word: "never lost" one that marks nothing, and "no longer valid" one of `WORDS.off`.
  const words = wordsOf(text)
    .replace(HARMLESS_PHRASE, 'fine')
    .replace(NEGATED_ON_WORD, 'inactive')
    .split(' ');
  const offAt = words.findIndex((word) => WORDS.off.includes(word));
  if (offAt === 0 || VALUES.notActive.test(value)) return false;
  return offAt === -1 || undefined;
}

/** A past date or a word such as "Expired" gives `false`. An unclear date or text gives `undefined`. */
function expirySaysActive(cell: StateCell): boolean | undefined {
  const isOver = hasPassed(cell.text);
  if (isOver) return false;
  const isLive = describesLiveToken(cell);
  if (isLive === false) return false;
  return isOver === undefined ? undefined : isLive;
}

/** Gives `undefined` for a cell that we cannot read. */
function cellSaysActive(role: Role, cell: StateCell): boolean | undefined {
  if (role === 'condition') return describesLiveToken(cell);
  if (role === 'expiry') return expirySaysActive(cell);
  return cell.isDated ? dateSaysActive(role, cell.text) : saysActive(role, cell.value);
}

function judgeState(column: MarkColumn, cell: string, line: number): Verdict {
  const { role } = column;
  const text = fromCell(cell).normalize('NFKC').trim();
  const value = valueOf(cell);
  const isDated = isDate(text);
  const isActive = cellSaysActive(role, { text, value, isDated });
  if (isActive !== undefined) {
    // OK and ON are Oklahoma and Ontario too.
    column.isProven ||= !isDated && value.length > (role === 'state' ? 2 : 0);
    column.hasSuspended ||= !isActive;
    return isActive ? 'active' : 'not active';
  }
  // Only the other rows can tell whether "State" is part of an address, or an empty "Active" is a missing tick.
  const dependsOnOthers = column.isCertain ? role === 'activeFlag' && value === '' : !hintsNotActive(cell);
  if (!dependsOnOthers) return { fault: unclear(column) };
  column.doubtfulLines.push(line);
  return 'active';
}

/** A model may follow the maker, as in "Apple iPhone 15". */
function beginsWithMaker(cell: string): boolean {
  const [first = ''] = wordsOf(cell).split(' ');
  return VALUES.vip.test(first) || VALUES.deviceMaker.test(first);
}

const isAboutVendor = (role: Role): boolean =>
  ['vendor', 'maker', 'product', 'credentialType', 'thirdPartyFlag'].includes(role);

function judgeVendor({ heading, role }: MarkColumn, cell: string, typeCell: string): Verdict {
  const value = valueOf(cell);
  const type = typeNamed(typeCell);
  // A passkey or an authenticator app is rightly another vendor's, and an address has a provider.
  if (value === '' || type === 'email' || (type && !kindOf({ type }).atVip)) return 'active';
  if (role === 'thirdPartyFlag') {
    if (VALUES.no.test(value) || VALUES.none.test(value)) return 'active';
    return {
      fault: `The column ${heading} says ${quoted(cell)}. Remove the row, or empty the cell if this is a VIP credential.`,
    };
  }
  const mayBeVip =
    role === 'product' ||
    (role === 'credentialType' && !VALUES.thirdParty.test(value)) ||
    // A phone's provider is its carrier.
    isPhone(type) ||
    VALUES.vip.test(value) ||
    VALUES.none.test(value) ||
    // Several firms make and issue VIP's tokens.
    (role === 'maker' && (toName(typeCell).startsWith('vip') || beginsWithMaker(cell)));
  if (mayBeVip && !OTHER_VENDOR.test(wordsOf(cell))) return 'active';
  return {
    fault: `The column ${heading} says ${quoted(cell)}, and not Symantec or VIP. Remove the row, or empty the cell if this is a VIP credential.`,
  };
}

/** Reads the columns that mark a row as another vendor's, or as not active. If a file has several, each one counts. */
export class Marks {
  private readonly columns: MarkColumn[];

  /** `taken` has the indexes of the import's own columns. */
  constructor(
    private readonly headings: string[],
    private readonly taken: number[],
  ) {
    const names = headings.map(toName);
    // Outside VIP Manager's reports, "user state" may be part of an address, such as Texas.
    const isReport = names.some((name) => /^(?:credential|token)stat(?:e|us)$/.test(name));
    this.columns = names.flatMap((name, index) => {
      const heading = headings[index] ?? '';
      const meaning = taken.includes(index) ? undefined : meaningOf(heading);
      if (!meaning) return [];
      return {
        ...meaning,
        index,
        heading: quoted(wordsOf(heading)),
        isProven: isReport && /^userstat(?:e|us)$/.test(name),
        hasSuspended: false,
        doubtfulLines: [],
      };
    });
  }

  /** Equal for two headers that have the same marks in the same places. */
  get layout(): string {
    return this.columns.map(({ index, role }) => `${index} ${role}`).join();
  }

  /** The columns that had no say in the rows so far. */
  get ignored(): string[] {
    const heeded = this.columns.filter(
      ({ isCertain, isProven, hasSuspended }) => isCertain || isProven || hasSuspended,
    );
    const read = new Set([...this.taken, ...heeded.map(({ index }) => index)]);
    return this.headings.flatMap((heading, index) => {
      if (read.has(index)) return [];
      return heading.trim() === '' ? `number ${index + 1}` : quoted(heading.replace(/\s+/g, ' '));
    });
  }

  /** The columns that have marked some row as not active. */
  get suspending(): string[] {
    return this.columns.filter(({ hasSuspended }) => hasSuspended).map(({ heading }) => heading);
  }

  judge(cells: string[], typeCell: string, line: number): Verdict {
    let verdict: Verdict = 'active';
    for (const column of this.columns) {
      if (column.onlyFor?.every((type) => type !== typeNamed(typeCell))) continue;
      const cell = cells[column.index] ?? '';
      const { role, heading } = column;
      // #N/A must not pass for N/A.
      if (role !== 'product' && role !== 'credentialType' && isErrorValue(cell))
        return { fault: `The column ${heading} holds ${quoted(cell)}, a spreadsheet's error value.` };
      const said = isAboutVendor(role) ? judgeVendor(column, cell, typeCell) : judgeState(column, cell, line);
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
