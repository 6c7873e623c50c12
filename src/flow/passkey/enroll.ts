import { randomId } from '../../support/secrets';
import { passCheck } from '../access/passed-check';
import { hasRoomFor } from '../account/add-remove-factors';
import type { Fields, RequestContext } from '../core/context';
import { readLabel } from '../core/read-input';
import { refuse, type Outcome } from '../core/refusal';
import {
  enrollableTypes,
  openEnrollment,
  refuseCandidate,
  type Candidate,
  type Enrollment,
} from '../enroll/enrollment';
import { finishEnrollment, storeProven, type Enrolled } from '../enroll/prove-and-store';
import { Ceremonies } from './ceremonies';
import { registrationOptions, verifyRegistration } from './registration';
import { userHandleOf } from './removed';

/* Enrolling a passkey. There is no code, and so no attempt to count. */

const ceremoniesOf = (context: RequestContext, { secret }: Enrollment): Ceremonies =>
  new Ceremonies(context, secret, 'enrollment');

export async function passkeyRegistrationOptions(
  context: RequestContext,
  { label }: Fields,
): Promise<Outcome<{ options: object }>> {
  const open = await openEnrollment(context);
  if (!open.ok) return open;
  const { account } = open;
  // Refused now, before the device makes a passkey that would be of no use.
  if (!hasRoomFor(account, 'passkey')) return refuse('too_many_factors');
  if (!(await enrollableTypes(context, account)).includes('passkey')) return refuse('enrollment_forbidden');
  const named = readLabel(label);
  if (!named.ok) return named;

  const userHandle = userHandleOf(account) ?? randomId(32);
  const ceremony = await ceremoniesOf(context, open).open({ userHandle });
  return { ok: true, options: await registrationOptions(context, account.factors, ceremony) };
}

export async function enrollPasskey(
  context: RequestContext,
  { response, label }: Fields,
): Promise<Outcome<Enrolled>> {
  const open = await openEnrollment(context);
  if (!open.ok) return open;
  const named = readLabel(label);
  if (!named.ok) return named;
  const checked = await verifyRegistration(context, ceremoniesOf(context, open), response);
  if (!checked.ok) return checked;

  const candidate: Candidate = { ...checked.ref, type: 'passkey', label: named.label };
  const stored =
    (await refuseCandidate(context, open.account, candidate)) ??
    (await storeProven(context, open, candidate));
  if (!stored.ok) return stored;

  return passCheck(context, open, (draft) => finishEnrollment(context, open, draft, stored));
}
