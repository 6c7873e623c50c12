import { digest } from '../../support/secrets';
import { HOUR } from '../../support/time';
import { tryCode } from '../access/try-code';
import { findCredential, hasRoomFor } from '../account/add-remove-factors';
import type { Fields, RequestContext } from '../core/context';
import { bestEffort } from '../core/outages';
import { readCode, readLabel } from '../core/read-input';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import {
  enrollableTypes,
  openEnrollment,
  refuseCandidate,
  type Candidate,
  type Enrollment,
} from '../enroll/enrollment';
import { finishEnrollment, storeProven, type Enrolled } from '../enroll/prove-and-store';
import { credentialKey } from '../kinds';
import { codeUse } from '../limits/used-codes';
import { userKey } from '../records/account';
import { expiringRecord, RecordGroup } from '../records/expiring-records';
import { isCodeOfNearbyTime, newSecret, stepOfCode } from './codes';
import { toCredential } from './kind';
import { toUri } from './uri';

/* Enrolling an authenticator app. The user is shown a new secret, and proves by a code that their app has it. */

interface Pending {
  pending: { secret: string; expiresAt: number } | undefined;
}

/** Long enough for a signed-in user to install an app, and pass another step-up. A parked login ends sooner. */
const PENDING_LIFE = HOUR;

/** The key depends on the session or the challenge token, so no other can even find the secret. */
const loadPending = (
  { storage, userId }: RequestContext,
  { secret: sessionSecret }: Enrollment,
): Promise<RecordGroup<Pending>> =>
  new RecordGroup<Pending>(storage, userKey(userId), {
    pending: expiringRecord(`totp:${digest(sessionSecret)}`),
  }).load();

const candidateOf = (secret: string): Candidate => ({ ...toCredential(secret), type: 'totp' });

/** Gives the same secret again until it is enrolled, so that a reload does not void what the user has scanned. */
export async function startTotpEnrollment(
  context: RequestContext,
  open: Enrollment,
): Promise<Outcome<{ secret: string; uri: string }>> {
  if (!hasRoomFor(open.account, 'totp')) return refuse('too_many_factors');
  if (!(await enrollableTypes(context, open.account)).includes('totp')) return refuse('enrollment_forbidden');
  const userName = await context.userName();
  const group = await loadPending(context, open);
  const secret = await group.change((draft) => {
    const kept = draft.pending?.secret;
    const isUnused = kept !== undefined && !findCredential(open.account, candidateOf(kept));
    draft.pending = {
      ...draft.pending,
      secret: isUnused ? kept : newSecret(),
      expiresAt: Date.now() + PENDING_LIFE,
    };
    return draft.pending.secret;
  });
  return { ok: true, secret, uri: toUri(secret, userName, context.settings.appName) };
}

/** Only here does a wrong code say more than "wrong". Whoever is enrolling knows the secret, and so learns nothing. */
const refuseCode = (secret: string, code: string): Refusal =>
  refuse('invalid_code', {
    field: 'code',
    advice: isCodeOfNearbyTime(secret, code) ? 'check_clock' : 'scan_again',
  });

export async function enrollTotp(context: RequestContext, fields: Fields): Promise<Outcome<Enrolled>> {
  const open = await openEnrollment(context);
  if (!open.ok) return open;
  const typed = readCode(fields.code);
  if (!typed.ok) return typed;
  const named = readLabel(fields.label);
  if (!named.ok) return named;
  const group = await loadPending(context, open);
  const secret = group.current().pending?.secret;
  if (secret === undefined) return refuse('totp_not_started');
  const candidate = { ...candidateOf(secret), label: named.label };
  const refusal = await refuseCandidate(context, open.account, candidate);
  if (refusal) return refusal;

  return tryCode(context, open.group, {
    purpose: 'enrollment',
    account: open.account,
    plan: () => ({ ok: true }),
    async check() {
      const step = stepOfCode(secret, typed.code);
      if (step === undefined) return refuseCode(secret, typed.code);
      const stored = await storeProven(context, open, candidate);
      if (!stored.ok) return stored;
      await bestEffort(
        context,
        group.change((draft) => (draft.pending = undefined)),
      );
      return { ...stored, ...codeUse(credentialKey(candidate), typed.code, step) };
    },
    finish: (draft, stored) => finishEnrollment(context, open, draft, stored),
  });
}
