import { passCheck } from '../access/passed-check';
import { hasRoomFor } from '../account/add-remove-factors';
import type { Fields, RequestContext } from '../core/context';
import type { EnrollableType } from '../core/public-types';
import { readLabel } from '../core/read-input';
import { refuse, type Outcome } from '../core/refusal';
import { enrollableTypes, openEnrollment, refuseCandidate, type Enrollment } from '../enroll/enrollment';
import { finishEnrollment, storeProven, type Enrolled } from '../enroll/prove-and-store';
import { KINDS } from '../kinds';
import type { KeyRegistration } from '../kinds/kind';
import { Ceremonies } from './ceremonies';

/* Enrolling a key that the user's device makes. There is no code, and so no attempt to count. */

async function openRegistration(
  context: RequestContext,
  type: EnrollableType,
): Promise<Outcome<Enrollment & { registration: KeyRegistration; ceremonies: Ceremonies }>> {
  const open = await openEnrollment(context);
  if (!open.ok) return open;
  const { registration } = KINDS[type];
  if (!registration) return refuse('enrollment_forbidden');
  return { ...open, registration, ceremonies: new Ceremonies(context, open.secret, 'enrollment') };
}

export async function askForNewKey(
  context: RequestContext,
  type: EnrollableType,
): Promise<Outcome<{ options: object }>> {
  const open = await openRegistration(context, type);
  if (!open.ok) return open;
  const { account, registration } = open;
  // Refused before the device makes a key that would be of no use.
  if (!hasRoomFor(account, type)) return refuse('too_many_factors');
  if (!(await enrollableTypes(context, account)).includes(type)) return refuse('enrollment_forbidden');
  const ceremony = await open.ceremonies.open({ userHandle: registration.userHandle(account.factors) });
  return { ok: true, options: await registration.options(context, account.factors, ceremony) };
}

export async function registerKey(
  context: RequestContext,
  type: EnrollableType,
  { response, label }: Fields,
): Promise<Outcome<Enrolled>> {
  const open = await openRegistration(context, type);
  if (!open.ok) return open;
  const named = readLabel(label);
  if (!named.ok) return named;
  const checked = await open.registration.check(context, { response, takeCeremony: open.ceremonies.take });
  if (!checked.ok) return checked;

  const candidate = { ...checked.ref, type, label: named.label };
  const stored =
    (await refuseCandidate(context, open.account, candidate)) ??
    (await storeProven(context, open, candidate));
  if (!stored.ok) return stored;

  return passCheck(context, open, (draft) => finishEnrollment(context, open, draft, stored));
}
