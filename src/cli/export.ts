import { pipeline } from 'node:stream/promises';
import { parseArgs } from 'node:util';
import type { Transfer } from '../flow/admin/import-export';
import type { Command } from './command';
import { COLUMNS, toCell } from './export-cells';
import { CONFIG_HELP, withAdmin } from './import-config';
import { counted } from './import-progress';

const HELP = `Usage: passport-symantec-vip export --config MODULE > FILE

Writes every user's factors to standard output, as CSV that "import" reads back.
It holds whole phone numbers and addresses, but no recovery codes or remembered devices.

${CONFIG_HELP}`;

const CHUNK_LENGTH = 16 * 1024;

async function write(transfer: Transfer): Promise<number> {
  const columns = COLUMNS.filter((column) => column !== 'passkey' || transfer.hasPasskeys);
  let count = 0;
  async function* chunks(): AsyncIterable<string> {
    let text = `${columns.join(',')}\n`;
    for await (const row of transfer.exportRows()) {
      count += 1;
      text += `${columns.map((column) => toCell(row[column] ?? '')).join(',')}\n`;
      if (text.length < CHUNK_LENGTH) continue;
      yield text;
      text = '';
    }
    yield text;
  }

  try {
    await pipeline(chunks, process.stdout, { end: false });
  } catch (cause) {
    const message = cause instanceof Error ? cause.message : String(cause);
    throw new Error(`${message}\nThe export is not complete.`, { cause });
  }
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
