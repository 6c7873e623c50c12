import { readFile } from 'node:fs/promises';
import { parseArgs } from 'node:util';
import { setFlagsFromString } from 'node:v8';
import type { NumberedRow } from '../flow/admin/import-plan';
import type { ImportReport, Transfer } from '../flow/admin/import-export';
import type { Command } from './command';
import { CONFIG_HELP, withAdmin } from './import-config';
import { toUtf8 } from './import-encoding';
import { counted, Progress } from './import-progress';
import { Table } from './import-table';

const HELP = `Usage: passport-symantec-vip import FILE --config MODULE [--dry-run]

Gives users the tokens, signers and phones that are active at VIP already. It does not call VIP.
FILE is CSV with the columns user, type (token, signer, sms or voice), credential and, if you like, label.
If a row is wrong, nothing changes. What a user has already stays as it is, so it is safe to run again.

${CONFIG_HELP}
  --dry-run         check the file, and change nothing`;

const STEPS = { checking: 'Checking', adding: 'Adding' };

async function openTable(file: string): Promise<Table> {
  const bytes = await readFile(file).catch((cause: unknown) => {
    throw new Error(`Cannot read ${file}: ${cause instanceof Error ? cause.message : ''}`, { cause });
  });
  const { utf8, isGuess } = toUtf8(bytes);
  const table = new Table(utf8);
  if (isGuess) console.error(`${file} is not in UTF-8, so it is read as Windows-1252.`);
  return table;
}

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
  const table = await openTable(file);
  return withAdmin(values.config, async (admin) => {
    const report = await importTable(admin.as('import').transfer, table, values['dry-run'] ?? false);
    for (const { line, message } of report.problems) console.error(`Line ${line}: ${message}`);
    const isWhole = report.problems.length === 0;
    (isWhole ? process.stdout : process.stderr).write(`${summary(report)}\n`);
    return isWhole ? 0 : 1;
  });
}

export const importCommand: Command = {
  summary: 'Give users their factors from a CSV file',
  help: HELP,
  run,
};
