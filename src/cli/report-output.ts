import { addToTally, emptyTally, EXPIRY_DAYS, LISTED, type Tally } from '../flow/admin/tally';
import { isEnrolled, kindOf } from '../flow/kinds';
import type { Account, StoredFactor } from '../flow/records/account';
import { IdSet } from '../support/id-set';
import { toCell } from './csv/cells';
import { counted } from './output';

type Accounts = AsyncIterable<Account & { userId: string }>;

/** The ids of the users who should be enrolled. */
type Expected = AsyncIterable<string> | undefined;

const COLUMNS = [
  'user',
  'enrolled',
  'type',
  'credential',
  'label',
  'suspended',
  'added',
  'last_used',
  'expires',
  'vip_state',
  'vip_asked',
  'recovery_codes',
];

const NO_FACTOR = COLUMNS.slice(COLUMNS.indexOf('type'), COLUMNS.indexOf('recovery_codes')).map(() => '');

const dayOf = (time: number | undefined): string =>
  time === undefined ? '' : new Date(time).toISOString().slice(0, 10);

function cellsOf(factor: StoredFactor): string[] {
  const kind = kindOf(factor);
  // A VIP token's ID is shown in full, since ordering a replacement needs it. Numbers and addresses stay masked.
  const credential = kind.hasCredentialId ? factor.credential : kind.hint(factor);
  const texts = [factor.type, credential, factor.label ?? '', factor.suspended?.by ?? ''].map(toTextCell);
  const days = [factor.addedAt, factor.lastUsedAt, factor.expiresAt].map(dayOf);
  return [
    ...texts,
    ...days,
    ...(factor.managed
      ? [factor.managed.state, '']
      : [factor.seenAtVip?.state ?? '', dayOf(factor.seenAtVip?.at)]),
  ];
}

/** No import reads a report, so this also escapes what a spreadsheet would shorten or take for a date: 0012, 1E5, 3-4. */
const toTextCell = (text: string): string => {
  if (text === '') return text;
  const cell = toCell(text);
  return cell === text && /^(?:0\d+|\d{12,}|\d+e\d+|\d+(?:[-/.:]\d+)+)$/i.test(text) ? `'${text}` : cell;
};

/** A row for each factor, and for each expected user who has none. */
export async function* csvLines(
  accounts: Accounts,
  expected: Expected,
  { hasDirectory = false } = {},
): AsyncIterable<string> {
  const columns = hasDirectory ? [...COLUMNS, 'directory_state'] : COLUMNS;
  const toLine = (cells: string[]): string => `${columns.map((_, index) => cells[index] ?? '').join(',')}\n`;
  const written = new IdSet();
  // Without the byte-order mark, Excel garbles names and masked numbers.
  yield `\uFEFF${toLine(columns)}`;
  for await (const account of accounts) {
    if (expected) written.add(account.userId);
    const user = [toTextCell(account.userId), isEnrolled(account) ? 'yes' : 'no'];
    const last = [
      String(account.recoveryHashes.length),
      account.directory ? (account.directory.state ?? 'not_asked') : '',
    ];
    // Only a user of VIP's directory is in the store without a factor.
    const factors = account.factors.length > 0 ? account.factors.map(cellsOf) : [NO_FACTOR];
    yield factors.map((cells) => toLine([...user, ...cells, ...last])).join('');
  }
  for await (const userId of expected ?? [])
    if (written.add(userId)) yield toLine([toTextCell(userId), 'no']);
}

const figure = (name: string, count: number): string => `${name}: ${count.toLocaleString('en')}`;

/** A user id could hold terminal escape sequences or line breaks. */
const printable = (userId: string): string => userId.replace(/[\p{Cc}\p{Bidi_Control}]/gu, '\uFFFD');

function listing(name: string, count: number, items: string[]): string[] {
  const more =
    count > items.length
      ? [`and ${(count - items.length).toLocaleString('en')} more, which --csv lists`]
      : [];
  return [figure(name, count), ...[...items, ...more].map((item) => `  ${item}`)];
}

async function notEnrolled(enrolled: IdSet, expected: AsyncIterable<string>): Promise<string[]> {
  const seen = new IdSet();
  const first: string[] = [];
  let missing = 0;
  for await (const userId of expected) {
    if (seen.add(userId) && !enrolled.has(userId) && ++missing <= LISTED) first.push(printable(userId));
  }
  const others = enrolled.size - (seen.size - missing);
  return [
    figure('Users in the file', seen.size),
    ...(others > 0 ? [figure('Enrolled, but not in the file', others)] : []),
    ...listing('Not enrolled', missing, first),
  ];
}

function directoryLines({ directoryUsers }: Tally): string[] {
  if (!directoryUsers) return [];
  const byState = Object.entries(directoryUsers).sort(([, one], [, other]) => other - one);
  const total = byState.reduce((sum, [, count]) => sum + count, 0);
  return [
    '',
    figure("Users of VIP's directory", total),
    ...byState.map(([state, count]) => figure(`  ${state.replace('_', ' ')}`, count)),
  ];
}

export async function* summaryLines(accounts: Accounts, expected: Expected): AsyncIterable<string> {
  const tally = emptyTally();
  const enrolled = new IdSet();
  for await (const account of accounts) {
    addToTally(tally, account);
    if (expected && isEnrolled(account)) enrolled.add(account.userId);
  }

  const { usersByType, expiring, unknownExpiry } = tally;
  const tokens = expiring.tokens.map(
    ({ userId, hint, expiresAt }) => `${dayOf(expiresAt)}  ${hint}  ${printable(userId)}`,
  );
  const lines = [
    figure('Enrolled users', tally.enrolled),
    ...Object.keys(usersByType)
      .sort()
      .map((type) => figure(`  with ${type}`, usersByType[type] ?? 0)),
    figure('With one factor and no recovery codes', tally.noFallback.count),
    figure('Suspended factors', tally.suspended),
    ...directoryLines(tally),
    '',
    ...(expected
      ? await notEnrolled(enrolled, expected)
      : ['To see who has not enrolled, add --users FILE.']),
    '',
    figure('Expired tokens', tally.expired),
    ...listing(`Tokens that expire within ${EXPIRY_DAYS} days`, expiring.count, tokens),
    ...(unknownExpiry > 0
      ? [`The expiry of ${counted(unknownExpiry, 'token')} is not known. To ask VIP, add --refresh.`]
      : []),
  ];
  yield `${lines.join('\n')}\n`;
}
