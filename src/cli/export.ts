import { parseArgs } from 'node:util';
import type { Transfer } from '../flow/admin/import-export';
import type { Command } from './command';
import { COLUMNS, toCell } from './csv/cells';
import { CONFIG_HELP, withAdmin } from './app-config';
import { counted, printLines } from './output';

const HELP = `Usage: passport-symantec-vip export --config MODULE > FILE

Writes every user's factors to standard output, as CSV that "import" reads back.
It holds whole phone numbers and addresses, but no recovery codes or remembered devices.
The secrets of authenticator apps are sealed, so importing them needs the same key.

${CONFIG_HELP}`;

async function write(transfer: Transfer): Promise<number> {
  const columns = COLUMNS.filter((column) => column !== 'passkey' || transfer.hasPasskeys);
  let count = 0;
  async function* lines(): AsyncIterable<string> {
    yield `${columns.join(',')}\n`;
    for await (const row of transfer.exportRows()) {
      count += 1;
      yield `${columns.map((column) => toCell(row[column] ?? '')).join(',')}\n`;
    }
  }

  await printLines(lines(), 'export');
  console.error(`Exported ${counted(count, 'factor')}.`);
  return 0;
}

async function run(args: string[]): Promise<number> {
  const { values } = parseArgs({ args, options: { config: { type: 'string' } } });
  if (values.config) return withAdmin(values.config, (admin) => write(admin.as('export').transfer));
  console.error(`Name the module.\n\n${HELP}`);
  return 2;
}

export const exportCommand: Command = {
  summary: "Write every user's factors as CSV",
  help: HELP,
  run,
};
