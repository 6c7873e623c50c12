import type { Server } from './drivers';

const STAKES = 'A user whose record is lost can enroll a new factor with the password alone.';

/** The server's `run_id`, which changes at a restart; `undefined` where Redis does not say. */
export async function runIdOf(server: Server): Promise<string | undefined> {
  return (await info(server, 'server')).run_id;
}

/** Why this server might lose entries. */
export async function warningsAbout(server: Server): Promise<string[]> {
  const warnings = await Promise.all([evictionWarning(server), persistenceWarning(server)]);
  return warnings.filter((warning) => warning !== undefined);
}

async function evictionWarning(server: Server): Promise<string | undefined> {
  const { maxmemory_policy: policy, maxmemory } = await info(server, 'memory');
  if (policy === undefined) {
    return 'Redis does not disclose its maxmemory-policy. Allow the INFO command, or make sure that it is noeviction.';
  }
  if (policy.startsWith('allkeys')) {
    return `Redis may evict enrollments: its maxmemory-policy is ${policy}. ${STAKES} Set it to noeviction.`;
  }
  if (policy !== 'noeviction' && maxmemory !== '0') {
    return `Redis may evict keys that expire: its maxmemory-policy is ${policy}. That spares enrollments, but not the counts of wrong codes if challenges are kept there too. Set it to noeviction.`;
  }
  return undefined;
}

async function persistenceWarning(server: Server): Promise<string | undefined> {
  const { aof_enabled: appendOnly } = await info(server, 'persistence');
  if (appendOnly === '1') return undefined;
  if (appendOnly === undefined) {
    return 'Redis does not disclose its persistence. Allow the INFO command, or make sure that appendonly is yes.';
  }
  const loss =
    (await snapshotSchedule(server)) === ''
      ? 'Redis has no persistence: a restart loses every enrollment.'
      : 'Redis has no append-only persistence: a crash loses every enrollment since the last snapshot, if there is one.';
  return `${loss} ${STAKES} Set appendonly to yes, or keep enrollments in PostgreSQL.`;
}

async function snapshotSchedule(server: Server): Promise<string | undefined> {
  const reply = await unlessRefused(server('CONFIG', 'GET', 'save'));
  // A list of name and value under RESP2, a map under RESP3.
  const schedule: unknown = Array.isArray(reply) ? reply[1] : (reply as { save?: unknown } | undefined)?.save;
  return typeof schedule === 'string' ? schedule : undefined;
}

async function info(server: Server, section: string): Promise<Partial<Record<string, string>>> {
  const text = String(await unlessRefused(server('INFO', section)));
  return Object.fromEntries(text.split(/\r?\n/).map((line) => line.split(':', 2) as [string, string]));
}

/** Managed servers remove some commands, and access lists forbid them. */
async function unlessRefused(reply: Promise<unknown>): Promise<unknown> {
  try {
    return await reply;
  } catch (error) {
    if (/Redis: (ERR|NOPERM) /.test(String(error))) return undefined;
    throw error;
  }
}
