import { parseArgs } from 'node:util';
import type { Invitations, Invitee, InviteOutcome } from '../flow/admin/invitations';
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

/** A mail server that refuses this many in a row is down, or has begun to limit us. */
const MAX_FAILURES_IN_A_ROW = 20;

const COLUMNS = ['user', 'name', 'email', 'locale', 'code', 'expires_at'];

interface Request {
  userIds: Set<string>;
  expiresAt: Date | undefined;
  dryRun: boolean;
  replace: boolean;
  asCsv: boolean;
}

/** The ids, by what became of each. */
type Tally = Record<InviteOutcome, string[]>;

/** Resolves once the line has left this process, since only then does its invitation count as handed over. */
const printLine = (cells: string[]): Promise<void> =>
  new Promise((resolve, reject) => {
    process.stdout.write(`${cells.map(toCell).join(',')}\n`, (error) => (error ? reject(error) : resolve()));
  });

const printInvitee = ({ userId, profile, code, expiresAt }: Invitee): Promise<void> =>
  printLine([
    userId,
    profile?.name ?? '',
    profile?.email ?? '',
    profile?.locale ?? '',
    code,
    expiresAt.toISOString(),
  ]);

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
  const users = (outcome: InviteOutcome): string => counted(tally[outcome].length, 'user');
  const how = asCsv ? 'as CSV' : 'through notify';
  const lines: Record<InviteOutcome, string> = {
    invited: dryRun
      ? `Would invite ${users('invited')}, ${how}. Nothing was changed.`
      : `Invited ${users('invited')}, ${how}.`,
    enrolled: `Left out, with a factor already: ${users('enrolled')}.`,
    invited_before: `Left out, with a live invitation: ${users('invited_before')}. --replace invites them again.`,
    unknown: `Not known to users.profile: ${users('unknown')}. The file must hold ids, not login names: ${listed(tally.unknown)}.`,
    not_sent: `Not sent, since notify failed: ${users('not_sent')}. Run the command again for them: ${listed(tally.not_sent)}.`,
  };
  const outcomes = Object.keys(lines) as InviteOutcome[];
  return outcomes.filter((each) => each === 'invited' || tally[each].length > 0).map((each) => lines[each]);
}

async function inviteAll(invitations: Invitations, request: Request): Promise<number> {
  const { userIds, expiresAt, dryRun, replace, asCsv } = request;
  const tally: Tally = { invited: [], enrolled: [], invited_before: [], unknown: [], not_sent: [] };
  const progress = new Progress(process.stderr, 'user');
  let [done, failuresInARow] = [0, 0];
  function onOutcome(userId: string, outcome: InviteOutcome): void {
    tally[outcome].push(userId);
    progress.show(dryRun ? 'Checking' : 'Inviting', ++done, userIds.size);
    if (outcome === 'invited') failuresInARow = 0;
    if (outcome === 'not_sent' && ++failuresInARow >= MAX_FAILURES_IN_A_ROW)
      throw new Error(`notify failed ${MAX_FAILURES_IN_A_ROW} times in a row.`);
  }

  try {
    // A failed write is reported through its callback. Without a listener, it would end the process too.
    process.stdout.on('error', () => undefined);
    if (asCsv && !dryRun) await printLine(COLUMNS);
    await invitations.inviteAll(userIds, {
      expiresAt,
      dryRun,
      replace,
      write: asCsv ? printInvitee : undefined,
      onOutcome,
    });
  } catch (cause) {
    const advice = asCsv ? 'Keep what it wrote, and run it again into a new file' : 'Run it again';
    throw new Error(`${asError(cause).message}\nThe command stopped. ${advice}, without --replace.`, {
      cause,
    });
  } finally {
    progress.clear();
    console.error(summaryOf(tally, request).join('\n'));
  }
  return tally.unknown.length + tally.not_sent.length > 0 ? 1 : 0;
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
