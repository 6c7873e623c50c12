import type { Vip, VipEvent } from 'passport-symantec-vip';
import { accounts } from './accounts';

const KEPT = 100;

/** Stands in for a mail server. The newest comes first. */
export const mailbox: { to: string; text: string }[] = [];

/** Stands in for an audit log. The newest comes first. */
export const auditLog: VipEvent[] = [];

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
