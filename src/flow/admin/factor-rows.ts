import type { NewFactor } from '../account/add-remove-factors';
import { malformed, orThrow } from '../core/admin-error';
import { optionNeededBy, type FactorType } from '../core/methods';
import { plainText, readLabel } from '../core/read-input';
import type { Settings } from '../core/settings';
import { toUserId } from '../core/user-id';
import { canSignIn, kindOf, KINDS, typesWhere } from '../kinds';
import type { Account, CredentialRef, StoredFactor } from '../records/account';
import { withoutNumbers } from './import-problem';
import { inWords, readCredential } from './read-input';

/** One factor as a row of a table. Every cell is text, and an empty one means "not set". */
export type FactorRow = Record<
  'user' | 'type' | 'credential' | 'label' | 'suspended' | 'preferred' | 'activated' | 'service_id',
  string
> & { passkey?: string };

/** A row after parsing: the factor to add, and whose it is. */
export interface ParsedRow {
  userId: string;
  factor: NewFactor;
  isPreferred: boolean;
}

/** The types that a file may hold. */
const importableTypes = (): FactorType[] =>
  typesWhere((kind) => kind.admin?.fromRow !== undefined || kind.admin?.read !== undefined);

/** The types' names in VIP Manager and VIP's API, after `normalize`. */
const VIP_NAMES: [FactorType, RegExp][] = [
  ['token', /^(?:standardotp|vipaccess(?:(?:for)?(?:mobile|desktop))?|(?:vip)?security(?:token|card))$/],
  ['sms', /^smsotp$/],
  ['voice', /^voice(?:otp|call)$/],
];

const YES = ['yes', 'y', 'true', '1', 'x'];
const NO = ['', 'no', 'n', 'false', '0'];

/** A number that a spreadsheet has mangled: 1.2E+10 has lost digits, and 12025550100.0 would gain a zero. */
const SPREADSHEET_NUMBER = /^\+?\d+(?:(?:[.,]\d+)?E\+\d+|[.,]\d+E\d+|(?<=\d{7})[.,]00?)$/i;

const normalize = (cell: string): string =>
  cell &&
  plainText(cell)
    .toLowerCase()
    .replace(/[\s._-]/g, '');

/** The type that a cell names, in our words or in VIP's. */
export function typeNamed(cell: string): FactorType | undefined {
  const name = normalize(cell);
  return (
    importableTypes().find((type) => type === name) ??
    VIP_NAMES.find(([, pattern]) => pattern.test(name))?.[0]
  );
}

function readFlag(row: FactorRow, column: 'suspended' | 'preferred' | 'activated'): boolean {
  const value = normalize(row[column]);
  if (YES.includes(value) || NO.includes(value)) return YES.includes(value);
  const wanted = column === 'suspended' ? 'help_desk, carrier, yes' : 'yes';
  throw malformed(`The column "${column}" takes ${wanted}, no or nothing.`);
}

/** VIP's credential IDs have 12 characters, and end in digits. A secret that was taken for one would be sent to VIP. */
const BASE32_SECRET = /^(?!.*\d{6}$)[A-Z2-7]{16,}=*$/i;

function readSuspension(row: FactorRow): StoredFactor['suspended'] {
  const by = normalize(row.suspended);
  if (by === 'carrier' || by === 'directory') return { at: Date.now(), by };
  return by === 'helpdesk' || readFlag(row, 'suspended') ? { at: Date.now(), by: 'help_desk' } : undefined;
}

function readRef(row: FactorRow, settings: Settings): CredentialRef {
  const { phone, typesTurnedOff } = settings;
  const type = typeNamed(row.type);
  if (!type) {
    const types = importableTypes().filter((each) => !typesTurnedOff.includes(each));
    throw malformed(`The type must be ${inWords(types)}.`);
  }
  if (typesTurnedOff.includes(type))
    throw malformed(`A ${type} needs the option ${String(optionNeededBy(type))} of createVip.`);
  if (row.credential === '') throw malformed('The credential is missing.');
  if (SPREADSHEET_NUMBER.test(row.credential)) {
    const shown = /e/i.test(row.credential) ? withoutNumbers(row.credential) : 'a decimal number';
    throw malformed(
      `A spreadsheet has turned the credential into ${shown}. Format the column as text, and enter it again.`,
    );
  }
  if (settings.totp && KINDS[type].hasCredentialId && BASE32_SECRET.test(row.credential))
    throw malformed(
      "This is not a VIP credential ID. If it is an authenticator app's secret, give it the type totp.",
    );
  const read = KINDS[type].admin?.fromRow?.(row, settings);
  return read ? { type, ...read } : readCredential(type, row.credential, phone);
}

/** Throws an `AdminError` that says what is wrong with the row. */
export function readRow(row: FactorRow, settings: Settings): ParsedRow {
  const userId = toUserId(row.user);
  if (userId === undefined) throw malformed(row.user ? 'The user id is too long.' : 'The user is missing.');

  const { type, credential, serviceId, passkey, totp } = readRef(row, settings);
  const factor: NewFactor = { type, credential, label: orThrow(readLabel(row.label)).label };
  const suspended = readSuspension(row);
  const isPreferred = readFlag(row, 'preferred');
  if (isPreferred && !canSignIn(factor)) throw malformed(`A ${type} cannot be the preferred factor.`);
  if (serviceId) factor.serviceId = serviceId;
  if (passkey) factor.passkey = passkey;
  if (totp) factor.totp = totp;
  if (suspended) factor.suspended = suspended;
  if (readFlag(row, 'activated')) factor.activated = true;
  return { userId, factor, isPreferred };
}

export function toRow(
  factor: StoredFactor,
  account: Account & { userId: string },
  settings: Settings,
): FactorRow {
  return {
    user: account.userId,
    type: factor.type,
    credential: factor.credential,
    label: factor.label ?? '',
    suspended: factor.suspended?.by ?? '',
    preferred: factor.id === account.preferredId ? 'yes' : '',
    activated: factor.activated ? 'yes' : '',
    service_id: '',
    // By the type alone, so that a factor whose option is off is written whole too.
    ...kindOf({ type: factor.type }).admin?.toRow?.(factor, settings),
  };
}
