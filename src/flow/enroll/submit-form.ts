import type { Fields, RequestContext } from '../core/context';
import type { EnrollableType } from '../core/methods';
import { readCodes, readLabel } from '../core/read-input';
import { refuse, type Outcome } from '../core/refusal';
import { KINDS } from '../kinds';
import { openEnrollment } from './enrollment';
import { proveAndStore, type Enrolled } from './prove-and-store';
import { sendEnrollmentCode } from './sent-code';

/** Takes a kind's form. That sends a code, which `confirmEnrollment` takes, or else holds the code itself. */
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
