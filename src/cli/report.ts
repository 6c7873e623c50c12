import { parseArgs } from 'node:util';
import { setFlagsFromString } from 'node:v8';
import type { Reports } from '../flow/admin/reports';
import { asError } from '../support/as-error';
import { CONFIG_HELP, withAdmin } from './app-config';
import type { Command } from './command';
import { counted, printLines, Progress } from './output';
import { csvLines, summaryLines } from './report-output';
import { openUsers } from './user-list';

const HELP = `Usage: passport-symantec-vip report --config MODULE [--users FILE] [--refresh] [--csv]

Says who is enrolled, who is not, and which tokens expire soon. Only --refresh calls VIP.

${CONFIG_HELP}
  --users FILE      who should be enrolled: CSV with the column user, or one id in each line
  --refresh         first ask VIP for each token's state and expiry, and store them
  --csv             write a row for each factor, and for each user without one`;

/** Resolves to whether VIP answered for every VIP token. */
async function refresh(reports: Reports): Promise<boolean> {
  const progress = new Progress(process.stderr, 'token');
  const {
    refreshed,
    skipped,
    failed,
    failure = '',
  } = await reports
    .refresh((done) => {
      progress.show('Refreshing', done);
    })
    .catch((cause: unknown) => {
      throw new Error(
        `${asError(cause).message}\nThe refresh stopped. Run it again: it goes on from there.`,
        { cause },
      );
    })
    .finally(() => progress.clear());

  const earlier = skipped > 0 ? `; an unfinished run had done ${skipped.toLocaleString('en')}` : '';
  console.error(`Refreshed ${counted(refreshed, 'token')}${earlier}.`);
  if (failed > 0)
    console.error(`VIP gave no answer for ${counted(failed, 'token')}, so run it again. ${failure}`);
  return failed === 0;
}

async function run(args: string[]): Promise<number> {
  const { values } = parseArgs({
    args,
    options: {
      config: { type: 'string' },
      users: { type: 'string' },
      refresh: { type: 'boolean' },
      csv: { type: 'boolean' },
    },
  });
  if (!values.config) {
    console.error(`Name the module.\n\n${HELP}`);
    return 2;
  }

  // Nearly all that a scan makes is garbage at once, and V8 would let it pile up.
  setFlagsFromString('--heap-growing-percent=50');
  const users = values.users === undefined ? undefined : await openUsers(values.users);
  return withAdmin(values.config, async (admin) => {
    const { reports } = admin.as('report');
    const isWhole = !values.refresh || (await refresh(reports));
    await printLines((values.csv ? csvLines : summaryLines)(reports.report(), users?.ids()), 'report');
    return isWhole ? 0 : 1;
  });
}

export const reportCommand: Command = {
  summary: 'Say who is enrolled, who is not, and which tokens expire',
  help: HELP,
  run,
};
