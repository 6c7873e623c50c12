import type { AdminAction } from '../core/admin-actions';
import { AdminError } from '../core/admin-error';
import type { UserContext } from '../core/context';
import { maskAllButEnd } from '../core/read-input';
import type { AuditEntry } from '../core/settings';
import { toUserId } from '../core/user-id';
import { factorView } from '../kinds';
import { readAccount, type StoredFactor } from '../records/account';
import { readNewFactor } from './read-input';

/* What an audit entry says of one call of `vip.admin`. The arguments are not checked yet, and may be anything. */

export type Call = Pick<AuditEntry, 'userId' | 'factorId' | 'reason'> & { action: AdminAction };

const MAX_TEXT_LENGTH = 200;

export const MAX_NOTE_LENGTH = 500;

const shortText = (value: unknown): string | undefined =>
  typeof value === 'string' ? value.slice(0, MAX_TEXT_LENGTH) : undefined;

export const withoutUnset = <Fields extends object>(fields: Fields): Fields =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Fields;

/** An agent's own words, as one line. Gives `undefined` if there are none. */
export function readNote(value: unknown): string | undefined {
  if (value === undefined || value === null) return undefined;
  const line =
    typeof value === 'string'
      ? value
          .replace(/[\p{Bidi_Control}\p{Cs}]/gu, '')
          .replace(/[\p{Cc}\s]+/gu, ' ')
          .trim()
      : undefined;
  if (line === undefined || Array.from(line).length > MAX_NOTE_LENGTH)
    throw new AdminError('malformed_request', `A note is a text of at most ${MAX_NOTE_LENGTH} characters.`);
  return /[^\s\p{Default_Ignorable_Code_Point}]/u.test(line) ? line : undefined;
}

/** A method's arguments are the user's id, then the factor's, then options, as far as it has them. */
export function describeCall(action: AdminAction, args: unknown[]): Call {
  // What was searched for may be a phone number, which must stay out of audit entries and events.
  if (action === 'findOwners') return { action };
  const { reason } = Object(args.at(-1)) as { reason?: unknown };
  return withoutUnset({
    action,
    userId: toUserId(args[0]),
    factorId: shortText(args[1]),
    reason: shortText(reason),
  });
}

/** The factor that the call names, or the credential that it adds or enables. */
async function factorOf(
  context: UserContext,
  call: Call,
  args: unknown[],
): Promise<StoredFactor | undefined> {
  if (call.factorId !== undefined)
    return (await readAccount(context)).factors.find(({ id }) => id === call.factorId);
  const given = Object(args[1]) as Record<string, unknown>;
  const wanted = call.action === 'enableToken' ? { type: 'token', credential: given.credentialId } : given;
  const isNew = call.action === 'addFactor' || call.action === 'enableToken';
  return isNew ? { id: '', addedAt: 0, ...readNewFactor(wanted, context.settings.phone) } : undefined;
}

function maskedDestination(options: unknown): string | undefined {
  const { sendTo } = Object(options) as { sendTo?: unknown };
  const number = typeof sendTo === 'string' ? sendTo : (Object(sendTo) as { id?: unknown }).id;
  return typeof number === 'string' ? maskAllButEnd(number.replace(/\D/g, '')) : undefined;
}

/** Names what the call is about, masked, so that the entry can be read after the factor is gone. */
export async function describeSubject(
  context: UserContext,
  call: Call,
  args: unknown[],
): Promise<Pick<AuditEntry, 'factor' | 'sendTo'>> {
  // A bad argument or a failing store stops the call itself a moment later. Its entry must be written all the same.
  const factor = await factorOf(context, call, args).catch(() => undefined);
  const view = factor && factorView(factor);
  return {
    factor: view && { type: view.type, label: view.label, hint: view.hint },
    sendTo: call.action === 'temporaryCode' ? maskedDestination(args[2]) : undefined,
  };
}
