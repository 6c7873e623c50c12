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
  --refresh         first ask VIP for each token's state and expiry, and store them.
                    With the option directory, also bring each user of VIP's directory up to date.
  --csv             write a row for each factor, and for each user without one`;

/** Resolves to whether VIP answered for every VIP token, and every user of its directory. */
async function refresh(reports: Reports, moreUsers: AsyncIterable<string> | undefined): Promise<boolean> {
  const progress = {
    user: new Progress(process.stderr, 'user'),
    token: new Progress(process.stderr, 'token'),
  };
  const {
    refreshed,
    skipped,
    failed,
    failure = '',
    directory,
  } = await reports
    .refresh((done, unit) => progress[unit].show('Refreshing', done), moreUsers)
    .catch((cause: unknown) => {
      throw new Error(
        `${asError(cause).message}\nThe refresh stopped. Run it again: it goes on from there.`,
        { cause },
      );
    })
    .finally(() => Object.values(progress).forEach((each) => each.clear()));

  if (directory) console.error(`Refreshed ${counted(directory.refreshed, 'user')} from VIP's directory.`);
  if (directory?.failure !== undefined)
    console.error(
      `There was no answer for ${counted(directory.failed, 'user')}, so run it again. ${directory.failure}`,
    );

  const earlier = skipped > 0 ? `; an unfinished run had done ${skipped.toLocaleString('en')}` : '';
  console.error(`Refreshed ${counted(refreshed, 'token')}${earlier}.`);
  if (failed > 0)
    console.error(`VIP gave no answer for ${counted(failed, 'token')}, so run it again. ${failure}`);
  return failed + (directory?.failed ?? 0) === 0;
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
    const isWhole =
      !values.refresh || (await refresh(reports, reports.hasDirectory ? users?.ids() : undefined));
    if (reports.hasDirectory && users && !values.refresh)
      console.error(
        "Users whom VIP's directory has not been asked about count as not enrolled. To ask it, add --refresh.",
      );
    const [accounts, expected] = [reports.report(), users?.ids()];
    await printLines(
      values.csv ? csvLines(accounts, expected, reports) : summaryLines(accounts, expected),
      'report',
    );
    return isWhole ? 0 : 1;
  });
}

export const reportCommand: Command = {
  summary: 'Say who is enrolled, who is not, and which tokens expire',
  help: HELP,
  run,
};
