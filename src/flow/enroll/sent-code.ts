import { randomBytes } from 'node:crypto';
import { digest } from '../../support/secrets';
import { SECOND } from '../../support/time';
import { readPhone } from '../kinds/phone-numbers';
import { readCode, readEmail, readLabel } from '../core/read-input';
import { credentialKey, maskCredential } from '../records/account';
import { isTaken } from '../account/credential-owners';
import { refuse, type Outcome } from '../core/refusal';
import { deliverCode, send } from '../limits/send';
import { isLastForEveryone, liveSend, resendIn } from '../limits/send-limits';
import type { Fields, RequestContext } from '../core/context';
import { isVipError } from '../core/outages';
import {
  openEnrollment,
  refuseCandidate,
  type Enrollment,
  type EnrollmentRecords,
  type PendingEnrollment,
} from './enrollment';
import { proveAndStore, type Enrolled } from './prove';

/* Enrolling a phone or an address: a code goes out, and must come back. */

export type SentType = PendingEnrollment['candidate']['type'];

const newServiceId = (): string => `E${randomBytes(12).toString('hex').toUpperCase()}`;

export async function startEnrollment(
  context: RequestContext,
  type: SentType,
  fields: Fields,
): Promise<Outcome> {
  const enrollment = await openEnrollment(context);
  if (!enrollment.ok) return enrollment;
  if (!context.settings.enrollableTypes.includes(type)) return refuse('enrollment_forbidden');
  const typed =
    type === 'email' ? readEmail(fields.email) : readPhone(fields.phone, type, context.settings.phone);
  if (!typed.ok) return typed;
  const named = readLabel(fields.label);
  if (!named.ok) return named;

  const serviceId = type === 'email' ? newServiceId() : undefined;
  return sendFirstCode(context, enrollment, {
    type,
    credential: typed.credential,
    serviceId,
    label: named.label,
  });
}

export async function resendEnrollmentCode(context: RequestContext): Promise<Outcome> {
  const enrollment = await openEnrollment(context);
  if (!enrollment.ok) return enrollment;
  const { pending } = enrollment.group.current();
  return pending ? sendFirstCode(context, enrollment, pending.candidate) : refuse('code_not_sent');
}

/** Resolves to whether VIP had the credential already. */
async function register(
  context: RequestContext,
  candidate: PendingEnrollment['candidate'],
): Promise<boolean> {
  try {
    await deliverCode(context, 'register', candidate);
    return false;
  } catch (error) {
    if (!isVipError(error, 'already_registered')) throw error;
  }
  await deliverCode(context, 'sendOtp', candidate);
  return true;
}

async function sendFirstCode(
  context: RequestContext,
  { secret, account, group }: Enrollment,
  candidate: PendingEnrollment['candidate'],
): Promise<Outcome> {
  const refusal = await refuseCandidate(context, account, candidate);
  if (refusal) return refusal;
  // Asked before VIP is, so that nobody can text another user's phone from here.
  if (await isTaken(context, candidate)) return refuse('credential_refused');

  const pendingUntil = (): number => Date.now() + context.settings.limits.challengeSeconds * SECOND;
  const notePending = (draft: EnrollmentRecords, isEnabled: boolean): void => {
    draft.pending = { candidate, isEnabled, expiresAt: pendingUntil() };
  };
  const sent = await send(
    context,
    { account, group },
    {
      purpose: 'enrollment',
      channel: candidate.type,
      to: candidate,
      askedBy: digest(secret),
      expiresAt: context.proof ? pendingUntil() : group.current().challenge?.expiresAt,
      deliver: () => register(context, candidate),
      finish: notePending,
      onUnknownOutcome: (draft) => notePending(draft, false),
    },
  );
  if (sent.ok) return { ok: true };
  return sent.error === 'factor_unusable' ? refuse('credential_refused') : sent;
}

export async function confirmEnrollment(context: RequestContext, fields: Fields): Promise<Outcome<Enrolled>> {
  const enrollment = await openEnrollment(context);
  if (!enrollment.ok) return enrollment;
  const typed = readCode(fields.code);
  if (!typed.ok) return typed;
  const { pending } = enrollment.group.current();
  if (!pending) return refuse('code_not_sent');
  const { candidate, isEnabled } = pending;
  const refusal = await refuseCandidate(context, enrollment.account, candidate);
  if (refusal) return refusal;

  return proveAndStore(context, enrollment, {
    candidate,
    code: typed.code,
    plan(usage) {
      const sent = liveSend(usage, credentialKey(candidate), digest(enrollment.secret));
      return sent ? { ok: true, send: sent } : refuse('code_not_sent');
    },
    async prepare(_meter, sent) {
      if (await isTaken(context, candidate)) return refuse('credential_refused');
      return sent && (await isLastForEveryone(context, sent))
        ? { ok: true, isEnabled }
        : refuse('code_not_sent');
    },
  });
}

/** What the page that asks for the code shows, if a code is out. */
export function pendingView(
  { settings }: RequestContext,
  { secret, group }: Enrollment,
): { type: SentType; hint: string; sent: { resendIn: number } } | undefined {
  const { pending, usage } = group.current();
  if (!pending) return undefined;
  const { candidate } = pending;
  const sent = liveSend(usage, credentialKey(candidate), digest(secret));
  return {
    type: candidate.type,
    hint: maskCredential(candidate),
    sent: { resendIn: sent ? resendIn(sent, settings.limits) : 0 },
  };
}
