import type { RequestHandler } from 'express';
import type { AdminAction, AuditEntry, CallerCheckFailure, Vip, VipEvent } from 'passport-symantec-vip';
import { accountOf, accounts } from './accounts';

const KEPT = 1000;
const QUARTER_MS = 92 * 24 * 60 * 60 * 1000;

/** What an agent asked for, in an auditor's words. The compiler names any action that is missing. */
const CHANGES = {
  startCallerCheck: 'Send the caller a check',
  checkCaller: 'Check the caller’s code',
  invite: 'Invite to enroll',
  inviteAll: 'Invite a list of members',
  addFactor: 'Add a factor',
  enableToken: 'Enable a token at VIP',
  unlock: 'Unlock a factor',
  suspend: 'Suspend a factor',
  resume: 'Resume a factor',
  remove: 'Remove a factor',
  temporaryCode: 'Give a temporary code',
  clearTemporaryCode: 'Withdraw a temporary code',
  clearLockout: 'Clear the lockout',
  revokeSessions: 'Sign out everywhere',
  reset: 'Reset all factors',
  erase: 'Erase the data',
  importRows: 'Import factors',
  rekey: 'Change the encryption key',
};
const READS: Record<Exclude<AdminAction, keyof typeof CHANGES> | 'helpDesk', string> = {
  helpDesk: 'Open the help desk',
  findOwners: 'Search for a member',
  inspect: 'Open a member',
  factors: 'Open a form',
  activity: 'Read the activity',
  exportUser: 'Download the data',
  list: 'List all members',
  overview: 'Open the overview',
  exportRows: 'Export all factors',
  report: 'Make a report',
  refresh: 'Refresh the tokens’ states',
};
const WORDS = { ...CHANGES, ...READS };

const REFUSALS: Partial<Record<string, string>> = {
  forbidden: 'not allowed',
  invalid_code: 'wrong code',
  too_many_attempts: 'too many wrong codes',
  credential_refused: 'the credential is taken, or would not work',
  malformed_request: 'bad input',
  unavailable: 'a service was down',
  connection_failed: 'VIP could not be reached',
  timeout: 'VIP did not answer in time',
};

const FAILED_CHECKS: Record<CallerCheckFailure, string> = {
  wrong_code: 'The caller failed: wrong code',
  next_code_required: 'The token was out of step',
  denied: 'The member denied the push',
  wrong_number: 'The caller failed: wrong number in the app',
  expired: 'No answer in time',
  unavailable: 'Not known, since VIP failed',
};

const IN_PART = 'Done in part';

type Row = AuditEntry & { outcome: string };

/** These stand in for a table that nobody can change. Each has its own bound, so reads never push changes out. */
const trail = { changes: [] as Row[], blocked: [] as Row[], reads: [] as Row[] };

function keep(list: Row[], row: Row): void {
  list.unshift(row);
  list.splice(KEPT);
}

/** The option `audit`. A real bank awaits its database here, so that no action goes unrecorded. */
export function writeToTrail(entry: AuditEntry): void {
  // The demo's own set-up names no actor.
  if (entry.actor === undefined) return;
  if (entry.action in CHANGES) keep(trail.changes, { ...entry, outcome: 'Not known' });
  else keep(trail.reads, { ...entry, outcome: 'Done' });
}

/** Gives `undefined` for an event that does not say how the action ended. */
function outcomeOf(event: VipEvent): string | undefined {
  if (event.type === 'action_refused')
    return `Failed: ${REFUSALS[event.error] ?? event.error.replaceAll('_', ' ')}`;
  if (event.type === 'nothing_changed') return 'Nothing changed';
  if (event.type === 'caller_check_sent') return 'Sent';
  if (event.type === 'caller_check_passed') return 'The caller passed';
  if (event.type === 'caller_check_failed') return FAILED_CHECKS[event.cause];
  if (event.type === 'outage') return `${IN_PART}, since ${event.part === 'vip' ? 'VIP' : event.part} failed`;
  return event.type === 'caller_check_skipped' ? undefined : 'Done';
}

/** An entry says what was asked for. The events with its id say what came of it. */
function noteOutcome(event: VipEvent): void {
  const { auditId, actor, userId, ip, at } = event;
  const outcome = outcomeOf(event);
  if (outcome === undefined) return;
  if (auditId !== undefined) {
    const row = [...trail.changes, ...trail.reads].find(({ id }) => id === auditId);
    // A reset reports that VIP failed, and then that it is done.
    if (row && !(outcome === 'Done' && row.outcome.startsWith(IN_PART))) row.outcome = outcome;
  } else if (event.type === 'action_refused') {
    // `authorize` or `allow` said no, so there is no entry.
    keep(trail.blocked, { action: event.action, actor, userId, ip, at, outcome });
  }
}

const nameOf = (id: string | undefined): string | undefined => id && (accounts.get(id)?.name ?? id);

/** An auditor's three questions on one page: what agents did, who has not enrolled, and what expires. */
export function auditPage(vip: Vip): RequestHandler {
  vip.on('event', noteOutcome);

  return async (req, res) => {
    const { id, role } = accountOf(req.user);
    if (role !== 'auditor' && role !== 'supervisor') {
      res.status(403).render('message', { title: 'Audit', text: 'This page is for auditors.' });
      return;
    }

    // Employees enroll at VIP, and the bank learns of their factors only when they log in.
    const notEnrolled = new Set([...accounts.keys()].filter((userId) => !accounts.get(userId)?.vipUserId));
    const expiring = [];
    for await (const { userId, factors } of vip.admin.as(id, { ip: req.ip }).list()) {
      if (factors.some(({ type }) => type !== 'signer')) notEnrolled.delete(userId);
      for (const { label, expiresAt } of factors) {
        if (expiresAt && expiresAt.getTime() < Date.now() + QUARTER_MS)
          expiring.push({ userId, label, expiresAt });
      }
    }
    res.render('audit', { ...trail, notEnrolled, expiring, words: WORDS, nameOf });
  };
}
