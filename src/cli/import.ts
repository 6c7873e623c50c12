import { parseArgs } from 'node:util';
import { setFlagsFromString } from 'node:v8';
import type { NumberedRow } from '../flow/admin/import-plan';
import type { ImportOptions, ImportReport, ImportStep, Transfer } from '../flow/admin/import-export';
import type { UserMatch } from '../flow/admin/import-users';
import type { Command } from './command';
import { readText } from './csv/records';
import { CONFIG_HELP, withAdmin } from './app-config';
import { counted, Progress } from './output';
import { matchLines, problemLines } from './import-output';
import { Table } from './import-table';

const HELP = `Usage: passport-symantec-vip import FILE --config MODULE [--dry-run] [--find-users]

Gives users the tokens, signers and phones that are active at VIP already. It does not call VIP.
FILE is CSV with the columns user, type (token, signer, sms or voice), credential and, if you like, label.
The column user holds the app's user ids. If createVip has the option users, an id that is nobody's is a wrong row.
VIP Manager's report of users and credentials is read as it is. It has login names, so it usually needs --find-users.
A row that is marked as another vendor's is wrong. A row that is marked as not active gives a suspended factor.
The columns that were ignored are listed at the end. Check that none of them holds such a mark.
If a row is wrong, nothing changes. What a user has already stays as it is, so it is safe to run again.

${CONFIG_HELP}
  --dry-run         check the file, and change nothing
  --find-users      look each name in the column user up with users.search, which must find exactly one user.
                    A search that matches part of a name can find the wrong person, so read the list
                    of names and users that --dry-run prints.`;

const NEEDS_SEARCH =
  '--find-users needs users.search. Give createVip the option "users", with the functions profile and search.';

const UNCHECKED = `Warning: the user ids could not be checked, since createVip lacks the option "users".
The column user must hold your app's ids. A factor under any other text, such as a login name, protects nobody.
For login names, as in VIP Manager's report, set "users" and add --find-users.`;

const LISTED_LINES = 10;

const STEPS = { finding: 'Finding the users of', checking: 'Checking', adding: 'Adding' };

async function importTable(transfer: Transfer, table: Table, options: ImportOptions): Promise<ImportReport> {
  let lastStep: ImportStep | undefined;
  const progress = new Progress(process.stderr);
  async function* rows(): AsyncIterable<NumberedRow> {
    let read = 0;
    for await (const row of table.rows()) {
      progress.show('Reading', ++read);
      yield row;
    }
  }
  try {
    return await transfer.importRows(rows(), {
      ...options,
      unreadable: table.problems,
      onProgress(step, done, total) {
        lastStep = step;
        progress.show(STEPS[step], done, total);
      },
      onRetry({ message }) {
        progress.note(`Trying again. ${message}`);
      },
    });
  } catch (cause) {
    const message = cause instanceof Error ? cause.message : String(cause);
    const outcome =
      lastStep === 'finding'
        ? 'Nothing was changed. Run the import again when the fault is mended.'
        : 'The import stopped. Run it again: it adds nothing twice.';
    throw new Error(`${message}\n${outcome}`, { cause });
  } finally {
    progress.clear();
  }
}

function summary({ isApplied, added, present, problems }: ImportReport): string {
  const counts = `${counted(added, 'factor')}; ${present.toLocaleString('en')} already there`;
  if (problems.length === 0) return isApplied ? `Added ${counts}.` : `Dry run: would add ${counts}.`;
  const wrong = counted(problems.length, 'row');
  return isApplied
    ? `Added ${counts}. Left out ${wrong}: the store changed during the import.`
    : `Nothing was changed. Correct ${wrong}, and run the import again.`;
}

/** What became of the rows that give no working factor. */
function remarks(
  { withoutCredential, notEnabled, suspendingColumns }: Table,
  { present }: ImportReport,
): string[] {
  const said =
    withoutCredential > 0 ? [`Skipped ${counted(withoutCredential, 'user')} with no credential.`] : [];
  if (notEnabled.length === 0) return said;
  const lines =
    notEnabled.slice(0, LISTED_LINES).join(', ') + (notEnabled.length > LISTED_LINES ? ', …' : '');
  const where = `${notEnabled.length === 1 ? 'line' : 'lines'} ${lines}`;
  const columns = `${suspendingColumns.length === 1 ? 'column' : 'columns'} ${suspendingColumns.join(', ')}`;
  const unless = present > 0 ? ' A factor that was there already stays as it is.' : '';
  return [
    ...said,
    `Not enabled at VIP, and so imported as suspended: ${counted(notEnabled.length, 'credential')} (${where}). See the ${columns}.${unless}`,
  ];
}

function ignoredLines({ ignoredColumns }: Table): string[] {
  if (ignoredColumns.length === 0) return [];
  return [
    `Ignored ${counted(ignoredColumns.length, 'column')}: ${ignoredColumns.join(', ')}.`,
    'If one says whose a credential is, or whether it is active, give it a heading such as Vendor, Status or Active.',
  ];
}

function adviceOnUsers({ problems }: ImportReport, { canFindUsers }: Transfer): string[] {
  if (!problems.some(({ cause }) => cause === 'unknown_id')) return [];
  const remedy = canFindUsers
    ? 'add --find-users'
    : 'give the option "users" a function search, and add --find-users';
  return [`If the column user holds login names, as VIP Manager's report does, ${remedy}.`];
}

function print(stream: NodeJS.WriteStream, lines: string[]): void {
  for (const line of lines) stream.write(`${line}\n`);
}

/** Imports the table, says what came of it, and gives the exit code. */
async function importAndTell(
  transfer: Transfer,
  table: Table,
  dryRun: boolean,
  findUsers: boolean,
): Promise<number> {
  if (!transfer.hasUsers && (dryRun || table.isForeign)) console.error(UNCHECKED);
  const matches: UserMatch[] = [];
  const report = await importTable(transfer, table, {
    dryRun,
    findUsers,
    onMatch: (match) => matches.push(match),
  });

  const isWhole = report.problems.length === 0;
  const hasPassedCheck = isWhole || report.isApplied;
  if (hasPassedCheck) print(process.stdout, matchLines(matches, dryRun));
  print(process.stderr, problemLines(report.problems));
  print(isWhole ? process.stdout : process.stderr, [summary(report), ...adviceOnUsers(report, transfer)]);
  if (hasPassedCheck) print(process.stdout, remarks(table, report));
  print(hasPassedCheck ? process.stdout : process.stderr, ignoredLines(table));
  return isWhole ? 0 : 1;
}

async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      config: { type: 'string' },
      'dry-run': { type: 'boolean' },
      'find-users': { type: 'boolean' },
    },
  });
  const [file] = positionals;
  if (file === undefined || positionals.length > 1 || !values.config) {
    console.error(`Name one file, and the module.\n\n${HELP}`);
    return 2;
  }

  // Every row is held until all are checked, and V8 would let garbage grow to three times their size.
  setFlagsFromString('--heap-growing-percent=50');
  const { 'dry-run': dryRun = false, 'find-users': findUsers = false } = values;
  const readTable = async (): Promise<Table> =>
    new Table(await readText(file), findUsers ? 'name' : 'user id');
  // A bad file is reported before the app is started, unless the app must first say whether it can search.
  const table = findUsers ? undefined : await readTable();
  return withAdmin(values.config, async (admin) => {
    const { transfer } = admin.as('import');
    if (findUsers && !transfer.canFindUsers) throw new Error(NEEDS_SEARCH);
    if (transfer.isInMemory && !dryRun) {
      console.error('Nothing was imported, since it would be lost when this command ends.');
      return 1;
    }
    return importAndTell(transfer, table ?? (await readTable()), dryRun, findUsers);
  });
}

export const importCommand: Command = {
  summary: 'Give users their factors from a CSV file',
  help: HELP,
  run,
};
