import type { Vip, VipEvent } from 'passport-symantec-vip';

const KEPT = 100;

interface Mail {
  to: string | undefined;
  subject: string;
  text: string;
}

/** Stands in for a mail server. The newest comes first. */
export const mailbox: Mail[] = [];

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
  caller_check_passed: 'A caller proved to our help desk that they are you',
  caller_check_skipped: 'Our help desk checked a caller in another way',
  invitation_issued: 'You were invited to add a sign-in method',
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

export function sendMail({ to, subject, text }: Mail): void {
  mailbox.unshift({ to, subject, text });
  mailbox.splice(KEPT);
}

/** The usual use of events: a log of everything. */
export function keepRecords(vip: Vip): void {
  vip.on('event', (event) => {
    auditLog.unshift(event);
    auditLog.splice(KEPT);
    console.log(JSON.stringify(event));
  });
}
