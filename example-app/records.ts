import type { Vip, VipEvent } from 'passport-symantec-vip';
import { accounts } from './accounts';

const KEPT = 100;

/** Stands in for a mail server. The newest comes first. */
export const mailbox: { to: string; text: string }[] = [];

/** Stands in for an audit log. The newest comes first. */
const auditLog: VipEvent[] = [];

/** The events that a customer cares about, in the bank's words. */
const WORDING: Partial<Record<VipEvent['type'], string>> = {
  login: 'You signed in',
  step_up: 'You confirmed that it’s you',
  code_rejected: 'A wrong code was entered',
  passkey_rejected: 'A passkey was refused',
  locked_out: 'Too many wrong codes were entered',
  push_denied: 'A request was denied on your phone',
  confirmation_approved: 'You approved a transfer',
  confirmation_denied: 'A transfer was canceled or denied',
  factor_added: 'A sign-in method was added',
  factor_removed: 'A sign-in method was removed',
  factor_suspended: 'A sign-in method was suspended',
  factor_resumed: 'A sign-in method was turned back on',
  recovery_codes_made: 'New recovery codes were made',
  recovery_code_used: 'A recovery code was used',
  temporary_code_issued: 'A temporary code was issued',
  device_remembered: 'A device was remembered',
  device_forgotten: 'A device was forgotten',
  other_sessions_ended: 'You signed out everywhere else',
  sessions_revoked: 'You were signed out everywhere',
  user_reset: 'Your sign-in methods were reset',
};

export function activityOf(userId: string): (VipEvent & { text: string })[] {
  return auditLog.flatMap((event) => {
    const text = WORDING[event.type];
    return text && event.userId === userId ? [{ ...event, text }] : [];
  });
}

export function sendMail(to: string, text: string): void {
  mailbox.unshift({ to, text });
  mailbox.splice(KEPT);
}

function tell(userId: string, text: string): void {
  const account = accounts.get(userId);
  if (account) sendMail(account.email, `${text} If this was not you, call us.`);
}

/** The two usual uses of events: a log of everything, and a mail when factors change or a recovery code is used. */
export function keepRecords(vip: Vip): void {
  vip.on('event', (event) => {
    auditLog.unshift(event);
    auditLog.splice(KEPT);
    console.log(JSON.stringify(event));
  });

  vip.on('factor_added', ({ userId, factor }) =>
    tell(userId, `A factor was added: ${factor.type} ${factor.hint}.`),
  );
  vip.on('factor_removed', ({ userId, factor, erased }) => {
    if (!erased) tell(userId, `A factor was removed: ${factor.type} ${factor.hint}.`);
  });
  vip.on('recovery_code_used', ({ userId }) => tell(userId, 'A recovery code was used to log in.'));
}
