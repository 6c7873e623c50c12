import { pipeline } from 'node:stream/promises';
import { parseArgs } from 'node:util';
import type { FactorRow } from '../flow/admin/factor-rows';
import type { Command } from './command';
import { COLUMNS, toCell } from './export-cells';
import { CONFIG_HELP, withAdmin } from './import-config';
import { counted } from './import-progress';

const HELP = `Usage: passport-symantec-vip export --config MODULE > FILE

Writes every user's factors to standard output, as CSV that "import" reads back.
It holds whole phone numbers and addresses, but no recovery codes or remembered devices.

${CONFIG_HELP}`;

const CHUNK_LENGTH = 16 * 1024;

async function write(rows: AsyncIterable<FactorRow>): Promise<number> {
  let count = 0;
  async function* chunks(): AsyncIterable<string> {
    let text = `${COLUMNS.join(',')}\n`;
    for await (const row of rows) {
      count += 1;
      text += `${COLUMNS.map((column) => toCell(row[column])).join(',')}\n`;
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
  if (values.config)
    return withAdmin(values.config, (admin) => write(admin.as('export').transfer.exportRows()));
  console.error(`Name the module.\n\n${HELP}`);
  return 2;
}

export const exportCommand: Command = {
  summary: "Write every user's factors as CSV",
  help: HELP,
  run,
};
