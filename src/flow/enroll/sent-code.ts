import { randomBytes } from 'node:crypto';
import { digest } from '../../support/secrets';
import { SECOND } from '../../support/time';
import { readPhone } from '../input/phone';
import { readCode, readEmail, readLabel } from '../input/text';
import { credentialKey, maskCredential } from '../records/account';
import { isTaken } from '../records/owners';
import { refuse, type Outcome } from '../refusal';
import { deliverCode, send } from '../send';
import { isLastForEveryone, liveSend, resendIn } from '../send-limits';
import type { Fields, Visit } from '../services';
import { isVipError } from '../trouble';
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

export async function startEnrollment(visit: Visit, type: SentType, fields: Fields): Promise<Outcome> {
  const enrollment = await openEnrollment(visit);
  if (!enrollment.ok) return enrollment;
  if (!visit.settings.enrollableTypes.includes(type)) return refuse('enrollment_forbidden');
  const typed =
    type === 'email' ? readEmail(fields.email) : readPhone(fields.phone, type, visit.settings.phone);
  if (!typed.ok) return typed;
  const named = readLabel(fields.label);
  if (!named.ok) return named;

  const serviceId = type === 'email' ? newServiceId() : undefined;
  return sendFirstCode(visit, enrollment, {
    type,
    credential: typed.credential,
    serviceId,
    label: named.label,
  });
}

export async function resendEnrollmentCode(visit: Visit): Promise<Outcome> {
  const enrollment = await openEnrollment(visit);
  if (!enrollment.ok) return enrollment;
  const { pending } = enrollment.sheet.records();
  return pending ? sendFirstCode(visit, enrollment, pending.candidate) : refuse('code_not_sent');
}

/** Resolves to whether VIP had the credential already. */
async function register(visit: Visit, candidate: PendingEnrollment['candidate']): Promise<boolean> {
  try {
    await deliverCode(visit, 'register', candidate);
    return false;
  } catch (error) {
    if (!isVipError(error, 'already_registered')) throw error;
  }
  await deliverCode(visit, 'sendOtp', candidate);
  return true;
}

async function sendFirstCode(
  visit: Visit,
  { secret, account, sheet }: Enrollment,
  candidate: PendingEnrollment['candidate'],
): Promise<Outcome> {
  const refusal = await refuseCandidate(visit, account, candidate);
  if (refusal) return refusal;
  // Asked before VIP is, so that nobody can text another user's phone from here.
  if (await isTaken(visit, candidate)) return refuse('credential_refused');

  const pendingUntil = (): number => Date.now() + visit.settings.limits.challengeSeconds * SECOND;
  const notePending = (draft: EnrollmentRecords, isEnabled: boolean): void => {
    draft.pending = { candidate, isEnabled, expiresAt: pendingUntil() };
  };
  const sent = await send(
    visit,
    { account, sheet },
    {
      purpose: 'enrollment',
      channel: candidate.type,
      to: candidate,
      askedBy: digest(secret),
      expiresAt: visit.proof ? pendingUntil() : sheet.records().challenge?.expiresAt,
      deliver: () => register(visit, candidate),
      finish: notePending,
      finishBlind: (draft) => notePending(draft, false),
    },
  );
  if (sent.ok) return { ok: true };
  return sent.error === 'factor_unusable' ? refuse('credential_refused') : sent;
}

export async function confirmEnrollment(visit: Visit, fields: Fields): Promise<Outcome<Enrolled>> {
  const enrollment = await openEnrollment(visit);
  if (!enrollment.ok) return enrollment;
  const typed = readCode(fields.code);
  if (!typed.ok) return typed;
  const { pending } = enrollment.sheet.records();
  if (!pending) return refuse('code_not_sent');
  const { candidate, isEnabled } = pending;
  const refusal = await refuseCandidate(visit, enrollment.account, candidate);
  if (refusal) return refusal;

  return proveAndStore(visit, enrollment, {
    candidate,
    code: typed.code,
    plan(ledger) {
      const sent = liveSend(ledger, credentialKey(candidate), digest(enrollment.secret));
      return sent ? { ok: true, send: sent } : refuse('code_not_sent');
    },
    async prepare(_meter, sent) {
      if (await isTaken(visit, candidate)) return refuse('credential_refused');
      return sent && (await isLastForEveryone(visit, sent))
        ? { ok: true, isEnabled }
        : refuse('code_not_sent');
    },
  });
}

/** What the page that asks for the code shows, if a code is out. */
export function pendingView(
  { settings }: Visit,
  { secret, sheet }: Enrollment,
): { type: SentType; hint: string; sent: { resendIn: number } } | undefined {
  const { pending, ledger } = sheet.records();
  if (!pending) return undefined;
  const { candidate } = pending;
  const sent = liveSend(ledger, credentialKey(candidate), digest(secret));
  return {
    type: candidate.type,
    hint: maskCredential(candidate),
    sent: { resendIn: sent ? resendIn(sent, settings.limits) : 0 },
  };
}
