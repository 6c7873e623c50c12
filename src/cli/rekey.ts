import { parseArgs } from 'node:util';
import { setFlagsFromString } from 'node:v8';
import { AdminError } from '../flow/core/admin-error';
import type { RekeyReport, RekeyStep } from '../flow/admin/rekey';
import { IN_THE_CLEAR } from '../flow/admin/rekey/pass';
import { asError } from '../support/as-error';
import { DAY } from '../support/time';
import { CONFIG_HELP, withAdmin } from './app-config';
import type { Command } from './command';
import { counted, Progress } from './output';
import { openUsers } from './user-list';

const HELP = `Usage: passport-symantec-vip rekey --config MODULE [--users FILE [--delete-unreadable]] [--decrypt]

Seals what is stored under the first of encryption.keys, and says when the other keys can be dropped.
It is safe while users log in, and can be run again at any time. Deploy the same options to every process first.

${CONFIG_HELP}
  --users FILE      all your users, so that it also reaches the records of those who have no factor:
                    CSV with the column user, or one id in each line
  --delete-unreadable
                    after a key is lost: delete those users' counts of wrong codes and activity, if no key opens them
  --decrypt         store everything in the clear again. It refuses while any user has an authenticator app.`;

const STEPS: Record<RekeyStep, string> = {
  searching: 'Looking for authenticator apps in',
  rewriting: 'Rewriting',
  verifying: 'Verifying',
};

/** The first whole day, in UTC, that is not before the time. */
const dayAfter = (time: Date): string => new Date(time.getTime() + DAY).toISOString().slice(0, 10);

function* whatIsWrong({
  accounts,
  deleted,
  outdated,
  unreadable,
  problem = '',
}: RekeyReport): Iterable<string> {
  if (accounts === 0)
    yield 'The enrollment store has no account at all. If users have enrolled, check that the module has the store, the database and the prefix of your app.';
  if (deleted > 0) yield `Deleted ${counted(deleted, 'record')} that no key opens.`;
  for (const [keyId, count] of outdated) {
    const state = keyId === IN_THE_CLEAR ? 'in the clear' : `under the key ${keyId}`;
    yield `A second pass still found ${counted(count, 'record')} ${state}.`;
  }
  if (outdated.size > 0)
    yield 'Some process may still have the earlier options. Deploy these everywhere, and run this again. If none has, a value was copied to another key of the store, and must be deleted there.';
  if (unreadable > 0)
    yield `It could not read ${counted(unreadable, 'record')}. The first error was: ${problem}`;
}

function* whatStaysInTheClear({ unnamed: { accounts, owners } }: RekeyReport): Iterable<string> {
  if (accounts > 0)
    yield `Still in the clear: ${counted(accounts, 'account')} with no factor, and so with no user id. --users reaches those of the users that it lists.`;
  if (owners > 0)
    yield `Still in the clear: ${counted(owners, 'record')} of the owners of a credential or a VIP user that no account lists.`;
}

/** A user who has no factor may have no account either, and then the command cannot find their other records. */
function ofUnnamedUsers({ expiry }: RekeyReport, hasUsers: boolean, where: string): string {
  return [
    `A user who has no factor${hasUsers ? ' and is not in the list' : ''} may have counts of wrong codes or activity ${where} until ${dayAfter(expiry.ofUnnamedUsers)}.`,
    ...(where === 'in the clear' ? [] : ['Without that key they get 503.']),
    ...(hasUsers ? [] : ['To reach those users now, run this again with --users.']),
  ].join(' ');
}

function* afterSealing(report: RekeyReport, hasUsers: boolean): Iterable<string> {
  const { keyIds, rewritten, isVerified, expiry } = report;
  const [first = '', ...others] = new Set(keyIds);
  yield `Sealed ${counted(rewritten, 'record')} under the key ${first}.`;
  yield* whatIsWrong(report);
  yield* whatStaysInTheClear(report);
  if (!isVerified) {
    yield `Not finished.${others.map((keyId) => ` The key ${keyId} cannot be dropped.`).join('')}`;
    return;
  }
  const notes = dayAfter(expiry.ofNotes);
  yield `The challenge store cannot be scanned. What it holds of unfinished enrollments and logins stays as it is, and has expired by ${notes}.`;
  for (const keyId of others)
    yield `The key ${keyId} (encryption.keys[${keyIds.indexOf(keyId)}]) seals no enrollment. The challenge store needs it until ${notes}, and then it can be dropped.`;
  yield ofUnnamedUsers(report, hasUsers, others.length > 0 ? 'under an old key' : 'in the clear');
}

function* afterDecrypting(report: RekeyReport, hasUsers: boolean): Iterable<string> {
  const { rewritten, isVerified, appSeals, expiry } = report;
  yield `Decrypted ${counted(rewritten, 'record')}.`;
  yield* whatIsWrong(report);
  if (appSeals)
    yield 'The option encryption lacks seal: false, so a running app seals again whatever it writes.';
  if (!isVerified) {
    yield 'Not finished. No key can be dropped.';
    return;
  }
  yield `No enrollment is sealed. The challenge store needs the keys until ${dayAfter(expiry.ofNotes)}, for unfinished enrollments and logins. Without the keys those get 503.`;
  yield ofUnnamedUsers(report, hasUsers, 'under a key');
}

export const describeRekey = (report: RekeyReport, { decrypt = false, hasUsers = false }): string =>
  [...(decrypt ? afterDecrypting : afterSealing)(report, hasUsers)].join('\n');

async function run(args: string[]): Promise<number> {
  const { values } = parseArgs({
    args,
    options: {
      config: { type: 'string' },
      users: { type: 'string' },
      decrypt: { type: 'boolean' },
      'delete-unreadable': { type: 'boolean' },
    },
  });
  const { config, decrypt, 'delete-unreadable': deleteUnreadable } = values;
  if (!config) {
    console.error(`Name the module.\n\n${HELP}`);
    return 2;
  }
  if (deleteUnreadable && values.users === undefined) {
    console.error('--delete-unreadable needs --users, which says whose records may be deleted.');
    return 2;
  }

  // Nearly all that a scan makes is garbage at once, and V8 would let it pile up.
  setFlagsFromString('--heap-growing-percent=50');
  const users = values.users === undefined ? undefined : await openUsers(values.users);
  return withAdmin(config, async (admin) => {
    const progress = new Progress(process.stderr, 'record');
    const report = await admin
      .as('rekey')
      .rekeying.rekey({
        decrypt,
        deleteUnreadable,
        moreUsers: users && (() => users.ids()),
        onProgress: (step, done) => progress.show(STEPS[step], done),
      })
      .catch((cause: unknown) => {
        // The app's module may have loaded another copy of this package, so `instanceof` would not do.
        if (asError(cause).name === AdminError.name) throw cause;
        throw new Error(
          `${asError(cause).message}\nIt stopped before the end. Keep every key, and run it again.`,
          { cause },
        );
      })
      .finally(() => progress.clear());
    process.stdout.write(`${describeRekey(report, { decrypt, hasUsers: users !== undefined })}\n`);
    return report.isVerified ? 0 : 1;
  });
}

export const rekeyCommand: Command = {
  summary: 'Seal what is stored under the first key, or decrypt it',
  help: HELP,
  run,
};
