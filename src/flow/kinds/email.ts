import { randomBytes } from 'node:crypto';
import type { VipCredential } from '../../client';
import { DeadlineError, SECOND, withDeadline } from '../../support/time';
import { AdminError, orThrow } from '../core/admin-error';
import type { RequestContext } from '../core/context';
import { refuse, type Outcome } from '../core/refusal';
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

async function mailCode(
  { client, settings: { email }, locale }: RequestContext,
  to: CredentialRef,
  operation: 'register' | 'sendOtp',
): Promise<Sent> {
  const { code } = await client[operation]({ credential: atVip(to) });
  if (code === undefined || !email) throw new MailError(false);
  const mail = async (): Promise<unknown> => await email.send({ to: to.credential, code, locale });
  // The app's error is not passed on: it may quote the code or the address.
  await withDeadline(MAIL_DEADLINE, mail()).catch((error: unknown) => {
    throw new MailError(error instanceof DeadlineError);
  });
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
