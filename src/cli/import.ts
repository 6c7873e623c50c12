import { parseArgs } from 'node:util';
import { setFlagsFromString } from 'node:v8';
import type { NumberedRow } from '../flow/admin/import-plan';
import type { ImportReport, Transfer } from '../flow/admin/import-export';
import type { Command } from './command';
import { readText } from './csv/records';
import { CONFIG_HELP, withAdmin } from './app-config';
import { counted, Progress } from './output';
import { Table } from './import-table';

const HELP = `Usage: passport-symantec-vip import FILE --config MODULE [--dry-run]

Gives users the tokens, signers and phones that are active at VIP already. It does not call VIP.
FILE is CSV with the columns user, type (token, signer, sms or voice), credential and, if you like, label.
VIP Manager's report of users and credentials is read as it is.
If a row is wrong, nothing changes. What a user has already stays as it is, so it is safe to run again.

${CONFIG_HELP}
  --dry-run         check the file, and change nothing`;

const LISTED_LINES = 10;

const STEPS = { checking: 'Checking', adding: 'Adding' };

async function importTable(transfer: Transfer, table: Table, dryRun: boolean): Promise<ImportReport> {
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
      dryRun,
      unreadable: table.problems,
      onProgress(step, done, total) {
        progress.show(STEPS[step], done, total);
      },
      onRetry({ message }) {
        progress.note(`Trying again. ${message}`);
      },
    });
  } catch (cause) {
    const message = cause instanceof Error ? cause.message : String(cause);
    throw new Error(`${message}\nThe import stopped. Run it again: it adds nothing twice.`, { cause });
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
function remarks({ withoutCredential, notEnabled }: Table, { present }: ImportReport): string[] {
  const said =
    withoutCredential > 0 ? [`Skipped ${counted(withoutCredential, 'user')} with no credential.`] : [];
  if (notEnabled.length === 0) return said;
  const lines =
    notEnabled.slice(0, LISTED_LINES).join(', ') + (notEnabled.length > LISTED_LINES ? ', …' : '');
  const where = `${notEnabled.length === 1 ? 'line' : 'lines'} ${lines}`;
  const unless = present > 0 ? ' A factor that was there already stays as it is.' : '';
  return [
    ...said,
    `Not enabled at VIP, and so imported as suspended: ${counted(notEnabled.length, 'credential')} (${where}).${unless}`,
  ];
}

async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: { config: { type: 'string' }, 'dry-run': { type: 'boolean' } },
  });
  const [file] = positionals;
  if (file === undefined || positionals.length > 1 || !values.config) {
    console.error(`Name one file, and the module.\n\n${HELP}`);
    return 2;
  }

  // Every row is held until all are checked, and V8 would let garbage grow to three times their size.
  setFlagsFromString('--heap-growing-percent=50');
  const table = new Table(await readText(file));
  return withAdmin(values.config, async (admin) => {
    if (admin.transfer.isInMemory && !values['dry-run']) {
      console.error('Nothing was imported, since it would be lost when this command ends.');
      return 1;
    }
    const report = await importTable(admin.as('import').transfer, table, values['dry-run'] ?? false);
    for (const { line, message } of report.problems) console.error(`Line ${line}: ${message}`);
    const isWhole = report.problems.length === 0;
    (isWhole ? process.stdout : process.stderr).write(`${summary(report)}\n`);
    if (isWhole || report.isApplied)
      for (const remark of remarks(table, report)) process.stdout.write(`${remark}\n`);
    return isWhole ? 0 : 1;
  });
}

export const importCommand: Command = {
  summary: 'Give users their factors from a CSV file',
  help: HELP,
  run,
};
