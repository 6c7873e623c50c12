import type { Command } from './command';
import { doctor } from './doctor';
import { exportCommand } from './export';
import { importCommand } from './import';
import { inviteCommand } from './invite';
import { rekeyCommand } from './rekey';
import { reportCommand } from './report';
import { simulator } from './simulator';
import { views } from './views';

const COMMANDS = new Map<string, Command>([
  ['doctor', doctor],
  ['simulator', simulator],
  ['views', views],
  ['import', importCommand],
  ['export', exportCommand],
  ['report', reportCommand],
  ['invite', inviteCommand],
  ['rekey', rekeyCommand],
]);

const USAGE = [
  'Usage: passport-symantec-vip COMMAND [--help]',
  '',
  ...[...COMMANDS].map(([name, { summary }]) => `  ${name.padEnd(11)}${summary}`),
].join('\n');

const asksForHelp = (arg: string): boolean => arg === '--help' || arg === '-h';

/** Runs one command line and resolves to its exit code. */
export async function main([name = '--help', ...args]: string[]): Promise<number> {
  const command = COMMANDS.get(name);
  if (asksForHelp(name) || (command && args.some(asksForHelp))) {
    console.log(command?.help ?? USAGE);
    return 0;
  }
  if (!command) {
    console.error(`There is no command "${name}".\n\n${USAGE}`);
    return 2;
  }
  try {
    return await command.run(args);
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    return 1;
  }
}
