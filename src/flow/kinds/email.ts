import { randomBytes } from 'node:crypto';
import type { VipCredential } from '../../client';
import { DeadlineError, SECOND, withDeadline } from '../../support/time';
import { AdminError, orThrow } from '../core/admin-error';
import type { RequestContext, Services } from '../core/context';
import { refuse, type Outcome } from '../core/refusal';
import type { EmailOptions } from '../core/settings';
import { MailError } from '../limits/send';
import type { CredentialRef } from '../records/account';
import type { FactorKind, Sent } from './kind';
import { activateOrValidate, registerOrSend, validate } from './vip-code-calls';

const MAIL_DEADLINE = 10 * SECOND;

// Nothing that a mailer could read as a second address, a display name or a header.
const ADDRESS = /^[^\s\p{C}@<>()[\]\\,;:"]{1,64}@(?:[\p{L}\p{N}-]{1,63}\.)+[\p{L}\p{N}-]{2,63}$/u;

function readAddress(value: unknown): Outcome<{ credential: string }> {
  const address = typeof value === 'string' ? value.trim() : '';
  if (address.length > 254 || !ADDRESS.test(address)) return refuse('invalid_email', { field: 'email' });
  return { ok: true, credential: address.replace(/@.*/, (domain) => domain.toLowerCase()) };
}

const atVip = ({ serviceId = '' }: CredentialRef): VipCredential => ({ id: serviceId, type: 'service' });

/** Has the app send the mail. Rejects with a `MailError`. */
export async function sendMail(
  { settings: { email } }: Services,
  mail: Parameters<EmailOptions['send']>[0],
): Promise<void> {
  if (!email) throw new MailError(false);
  // The app's error is not passed on: it may quote the code or the address.
  await withDeadline(MAIL_DEADLINE, async () => await email.send(mail)).catch((error: unknown) => {
    throw new MailError(error instanceof DeadlineError);
  });
}

async function mailCode(
  context: RequestContext,
  to: CredentialRef,
  operation: 'register' | 'sendOtp',
): Promise<Sent> {
  const { code } = await context.client[operation]({ credential: atVip(to) });
  if (code === undefined) throw new MailError(false);
  await sendMail(context, { to: to.credential, code, locale: context.locale });
  return {};
}

/** VIP makes the code for a random service ID, and the app mails it. The address never goes to VIP. */
export const email: FactorKind = {
  identity: ({ type, credential }) => [type, credential.toLowerCase()],
  hint: ({ credential }) => credential.replace(/^(.).*@/u, '$1•••@'),

  atVip,
  code: {
    name: 'email',
    send: (context, factor) => mailCode(context, factor, 'sendOtp'),
    check: (context, factors, typed) => validate(context, factors, typed, atVip),
  },
  enrollment: {
    form: 'email',
    read(fields) {
      const read = readAddress(fields.email);
      return read.ok ? { ...read, serviceId: `E${randomBytes(12).toString('hex').toUpperCase()}` } : read;
    },
    send: (context, ref) => registerOrSend((operation) => mailCode(context, ref, operation)),
    prove: (context, ref, proof) => activateOrValidate(context, atVip(ref), proof),
  },
  admin: {
    search: readAddress,
    fromRow(row) {
      const { credential } = orThrow(readAddress(row.credential));
      if (/^[a-z\d]{1,40}$/i.test(row.service_id)) return { credential, serviceId: row.service_id };
      throw new AdminError(
        'malformed_request',
        'An e-mail factor needs the service_id that an export gives it. Users enroll new addresses themselves.',
      );
    },
    toRow: ({ serviceId = '' }) => ({ service_id: serviceId }),
  },
};
