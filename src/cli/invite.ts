import { parseArgs } from 'node:util';
import type { Invitations, Invitee, InviteOutcome } from '../flow/admin/invite-all';
import { asError } from '../support/as-error';
import { DAY } from '../support/time';
import { CONFIG_HELP, withAdmin } from './app-config';
import type { Command } from './command';
import { toCell } from './csv/cells';
import { counted, Progress } from './output';
import { openUsers } from './user-list';

const HELP = `Usage: passport-symantec-vip invite --config MODULE --users FILE [--dry-run] [--days N] [--replace] [--csv]

Invites each listed user who has no factor. With the option notify, the invitations are sent.
Without it, they are written to standard output, as CSV for a mail merge.

${CONFIG_HELP}
  --users FILE      whom to invite: CSV with the column user, or one id in each line
  --dry-run         say what would happen, and change nothing
  --days N          how long the invitations work (3)
  --replace         also invite those who have a live invitation, which ends that one
  --csv             write CSV even with the option notify`;

const MAX_DAYS = 365;
const LISTED_IDS = 20;

/** After this many, the mail server or the app's database is down, or has begun to limit us. */
const MAX_FAILURES_IN_A_ROW = 20;

const WHAT_FAILED: Partial<Record<InviteOutcome, string>> = {
  not_sent: 'notify',
  no_profile: 'users.profile',
  no_directory: "VIP's directory",
};

const COLUMNS = ['user', 'name', 'email', 'locale', 'code', 'expires_at'];

interface Request {
  userIds: Set<string>;
  expiresAt: Date | undefined;
  dryRun: boolean;
  replace: boolean;
  asCsv: boolean;
}

/** The ids, by what became of each. Those with no address are among the invited too. */
type Tally = Record<Exclude<InviteOutcome, 'not_sent_again'>, string[]>;

/** Resolves once the line has left this process, since only then does its invitation count as handed over. */
const print = (line: string): Promise<void> =>
  new Promise((resolve, reject) => {
    process.stdout.write(line, (error) => (error ? reject(error) : resolve()));
  });

function printInvitee({ userId, profile, code, expiresAt }: Invitee): Promise<void> {
  const cells = [userId, profile?.name, profile?.email, profile?.locale, code, expiresAt.toISOString()];
  return print(`${cells.map((cell) => toCell(cell ?? '')).join(',')}\n`);
}

function listed(userIds: string[]): string {
  const more =
    userIds.length > LISTED_IDS ? `, and ${(userIds.length - LISTED_IDS).toLocaleString('en')} more` : '';
  return (
    userIds
      .slice(0, LISTED_IDS)
      .map((userId) => JSON.stringify(userId))
      .join(', ') + more
  );
}

function summaryOf(tally: Tally, { dryRun, asCsv }: Request): string[] {
  const users = (outcome: keyof Tally): string => counted(tally[outcome].length, 'user');
  const how = asCsv ? 'as CSV' : 'through notify';
  const lines: Record<keyof Tally, string> = {
    invited: dryRun
      ? `Would invite ${users('invited')}, ${how}. Nothing was changed.`
      : `Invited ${users('invited')}, ${how}.`,
    no_address: `With no e-mail address, and so reached only if notify has another channel: ${users('no_address')}. For letters, run it on these with --csv --replace: ${listed(tally.no_address)}.`,
    unreachable: `Not sent, since there is no e-mail address: ${users('unreachable')}. For letters, run it again with --csv: ${listed(tally.unreachable)}.`,
    enrolled: `Left out, with a factor already: ${users('enrolled')}.`,
    disabled: `Left out, since VIP's directory keeps them out: ${users('disabled')}.`,
    enrolls_at_vip: `Left out, since they can enroll only at VIP: ${users('enrolls_at_vip')}.`,
    no_directory: `Not invited, since VIP's directory gave no answer: ${users('no_directory')}: ${listed(tally.no_directory)}.`,
    invited_before: `Left out, with a live invitation: ${users('invited_before')}. --replace invites them again.`,
    under_way: `Left out, since another run was inviting them: ${users('under_way')}. If that run broke off, run this again in a minute.`,
    no_profile: `Not invited, since users.profile failed: ${users('no_profile')}: ${listed(tally.no_profile)}.`,
    unknown: `Not known to users.profile: ${users('unknown')}. The file must hold ids, not login names: ${listed(tally.unknown)}.`,
    not_sent: `Not sent, since notify failed: ${users('not_sent')}. Run the command again for them: ${listed(tally.not_sent)}.`,
  };
  const outcomes = Object.keys(lines) as (keyof Tally)[];
  return outcomes.filter((each) => each === 'invited' || tally[each].length > 0).map((each) => lines[each]);
}

async function inviteAll(invitations: Invitations, request: Request): Promise<number> {
  const { userIds, expiresAt, dryRun, replace, asCsv } = request;
  const tally: Tally = {
    invited: [],
    no_address: [],
    unreachable: [],
    enrolled: [],
    disabled: [],
    no_directory: [],
    enrolls_at_vip: [],
    invited_before: [],
    under_way: [],
    unknown: [],
    no_profile: [],
    not_sent: [],
  };
  const progress = new Progress(process.stderr, 'user');
  let [done, failuresInARow] = [0, 0];
  function onOutcome(userId: string, outcome: InviteOutcome): void {
    tally[outcome === 'not_sent_again' ? 'not_sent' : outcome].push(userId);
    if (outcome === 'no_address') tally.invited.push(userId);
    progress.show(dryRun ? 'Checking' : 'Inviting', ++done, userIds.size);
    if (outcome === 'invited') failuresInARow = 0;
    // An address that has failed before is probably wrong, and says nothing about the mail server.
    const culprit = WHAT_FAILED[outcome];
    if (culprit && ++failuresInARow >= MAX_FAILURES_IN_A_ROW)
      throw new Error(`${culprit} failed ${MAX_FAILURES_IN_A_ROW} times in a row.`);
  }

  try {
    // A failed write is reported through its callback. Without a listener, it would end the process too.
    process.stdout.on('error', () => undefined);
    // Without the byte-order mark, Excel and Word would garble names that are not ASCII.
    if (asCsv && !dryRun) await print(`\ufeff${COLUMNS.join(',')}\n`);
    await invitations.inviteAll(userIds, {
      expiresAt,
      dryRun,
      replace,
      write: asCsv ? printInvitee : undefined,
      onOutcome,
    });
  } catch (cause) {
    const old = replace
      ? ' The users whom it did not reach still have their old codes, so keep --replace.'
      : '';
    const advice = asCsv ? 'Keep what it wrote, and run it again into a new file' : 'Run it again';
    throw new Error(`${asError(cause).message}\nThe command stopped. ${advice}.${old}`, {
      cause,
    });
  } finally {
    progress.clear();
    console.error(summaryOf(tally, request).join('\n'));
  }
  const missed = [
    tally.unknown,
    tally.no_profile,
    tally.no_directory,
    tally.not_sent,
    tally.unreachable,
    tally.under_way,
  ];
  return missed.flat().length > 0 ? 1 : 0;
}

function readDays(days: string | undefined): Date | undefined {
  if (days === undefined) return undefined;
  if (/^\d+$/.test(days) && Number(days) >= 1 && Number(days) <= MAX_DAYS)
    return new Date(Date.now() + Number(days) * DAY);
  throw new Error(`--days must be a whole number from 1 to ${MAX_DAYS}.`);
}

async function run(args: string[]): Promise<number> {
  const { values } = parseArgs({
    args,
    options: {
      config: { type: 'string' },
      users: { type: 'string' },
      days: { type: 'string' },
      'dry-run': { type: 'boolean', default: false },
      replace: { type: 'boolean', default: false },
      csv: { type: 'boolean', default: false },
    },
  });
  if (!values.config || !values.users) {
    console.error(`Name the module and the file of users.\n\n${HELP}`);
    return 2;
  }
  const { 'dry-run': dryRun, replace } = values;
  const expiresAt = readDays(values.days);
  const userIds = new Set<string>();
  for await (const userId of (await openUsers(values.users)).ids()) userIds.add(userId);

  return withAdmin(values.config, async (admin) => {
    const { invitations, transfer } = admin.as('invite');
    if (transfer.isInMemory && !dryRun)
      throw new Error('Nobody was invited, since the codes would not work.');
    if (!invitations.areAskedFor)
      console.error('Warning: the option firstFactor is not set, so nobody is asked for an invitation yet.');
    if (!transfer.hasUsers) console.error('Warning: without the option users, the ids cannot be checked.');
    return inviteAll(invitations, {
      userIds,
      expiresAt,
      dryRun,
      replace,
      asCsv: values.csv || !invitations.canSend,
    });
  });
}

export const inviteCommand: Command = {
  summary: 'Invite the users who have no factor to enroll one',
  help: HELP,
  run,
};
