import { digest } from '../../support/secrets';
import { SECOND } from '../../support/time';
import { isTaken } from '../account/credential-owners';
import { sendToFactor } from '../account/send-to-factor';
import type { Fields, RequestContext } from '../core/context';
import type { EnrollableType } from '../core/methods';
import { readCode, readCodes, readLabel } from '../core/read-input';
import { refuse, type Outcome } from '../core/refusal';
import { isVipError } from '../core/vip-errors';
import { codeMethodOf, credentialKey, kindOf, KINDS } from '../kinds';
import type { EnrollmentSend } from '../kinds/kind';
import { isCodeWaiting, liveSend, sentCodeOf, withNoCodeWaiting, type SentCode } from '../limits/send-limits';
import {
  openEnrollment,
  refuseCandidate,
  type Candidate,
  type Enrollment,
  type EnrollmentRecords,
} from './enrollment';
import { keepingServiceId, reuseServiceId } from './enrollment-notes';
import { proveAndStore, type Enrolled } from './prove-and-store';

/* The enrollment forms. A VIP token's form holds its code. A phone or an address is sent a code, which must come back. */

/**
 * Handles an enrollment form. If the form holds a code, that enrolls the factor. Otherwise a code is sent, which
 * `verifyEnrollmentCode` takes.
 */
export async function submitEnrollment(
  context: RequestContext,
  type: EnrollableType,
  fields: Fields,
): Promise<Outcome<{ enrolled?: Enrolled }>> {
  const open = await openEnrollment(context);
  if (!open.ok) return open;
  const { enrollment } = KINDS[type];
  if (!enrollment || !context.settings.enrollableTypes.includes(type)) return refuse('enrollment_forbidden');
  const read = enrollment.read(fields, context.settings);
  if (!read.ok) return read;
  const codes = enrollment.send ? undefined : readCodes(fields);
  if (codes?.ok === false) return codes;
  const named = readLabel(fields.label);
  if (!named.ok) return named;

  const candidate = { type, credential: read.credential, serviceId: read.serviceId, label: named.label };
  if (!codes) return sendEnrollmentCode(context, open, candidate);
  const enrolled = await proveAndStore(context, open, { candidate, isEnabled: false }, codes);
  return enrolled.ok ? { ok: true, enrolled } : enrolled;
}

async function sendEnrollmentCode(
  context: RequestContext,
  open: Enrollment,
  wanted: Candidate,
): Promise<Outcome> {
  const candidate = await reuseServiceId(context, wanted);
  const [method, send] = [codeMethodOf(candidate), kindOf(candidate).enrollment?.send];
  if (!method || !send) return refuse('enrollment_forbidden');
  const refusal = await refuseCandidate(context, open.account, candidate);
  if (refusal) return refusal;
  // Asked before VIP is, so that nobody can text another user's phone from here.
  if (await isTaken(context, candidate)) return refuse('credential_refused');

  const pendingUntil = (): number => Date.now() + context.settings.limits.challengeSeconds * SECOND;
  const notePending = (
    draft: EnrollmentRecords,
    { isEnabled = false, transactionId }: Partial<EnrollmentSend> = {},
  ): void => {
    draft.pending = { ...draft.pending, candidate, isEnabled, transactionId, expiresAt: pendingUntil() };
  };
  let isStillNew = false as boolean;
  const sent = await sendToFactor(context, open, {
    purpose: 'enrollment',
    to: candidate,
    method: method.name,
    mayHaveRung: method.mayHaveRung,
    askedBy: digest(open.secret),
    expiresAt: context.proof ? pendingUntil() : open.group.current().challenge?.expiresAt,
    deliver: () =>
      keepingServiceId(context, candidate, () => send(context, candidate)).catch((error: unknown) => {
        isStillNew = isVipError(error, 'credential_new');
        throw error;
      }),
    finish: notePending,
    onUnknownOutcome: notePending,
  });
  if (sent.ok) return { ok: true };
  if (sent.reason === 'send_too_soon' && !(await keepWaitingCode(open, candidate)))
    return withNoCodeWaiting(sent);
  // VIP may refuse a second code to a number that is still new. The first can activate it all the same.
  if (isStillNew && (await keepWaitingCode(open, candidate)))
    return refuse('send_failed', { advice: 'earlier_code_works' });
  return sent.error === 'factor_unusable' ? refuse('credential_refused') : sent;
}

/** Whether a code that went this same way can still be entered. If so, it enrolls under the name typed last. */
function keepWaitingCode({ secret, group }: Enrollment, candidate: Candidate): Promise<boolean> {
  return group.change(({ pending, rateLimits }) => {
    if (!pending || credentialKey(pending.candidate) !== credentialKey(candidate)) return false;
    if (!isCodeWaiting(rateLimits, credentialKey(pending.candidate), digest(secret))) return false;
    pending.candidate.label = candidate.label ?? pending.candidate.label;
    return true;
  });
}

/** Where the code went, masked, if one can be entered. */
export function waitingCodeHint({ secret, group }: Enrollment): string | undefined {
  const { pending, rateLimits } = group.current();
  const isLive = pending && liveSend(rateLimits, credentialKey(pending.candidate), digest(secret));
  return isLive && kindOf(pending.candidate).hint(pending.candidate);
}

export async function resendEnrollmentCode(context: RequestContext): Promise<Outcome> {
  const open = await openEnrollment(context);
  if (!open.ok) return open;
  const { pending } = open.group.current();
  return pending ? sendEnrollmentCode(context, open, pending.candidate) : refuse('code_not_sent');
}

export async function verifyEnrollmentCode(
  context: RequestContext,
  fields: Fields,
): Promise<Outcome<Enrolled>> {
  const open = await openEnrollment(context);
  if (!open.ok) return open;
  const typed = readCode(fields.code);
  if (!typed.ok) return typed;
  const { pending } = open.group.current();
  return pending ? proveAndStore(context, open, pending, typed) : refuse('code_not_sent');
}

/** What the page that asks for the code shows, if a code is out. */
export function pendingView(
  { settings }: RequestContext,
  { secret, group }: Enrollment,
): { type: EnrollableType; hint: string; sent: SentCode } | undefined {
  const { pending, rateLimits } = group.current();
  if (!pending) return undefined;
  const { candidate } = pending;
  const send = liveSend(rateLimits, credentialKey(candidate), digest(secret));
  return {
    type: candidate.type,
    hint: kindOf(candidate).hint(candidate),
    sent: (send && sentCodeOf(send, settings.limits)) ?? { resendIn: 0 },
  };
}
