import { digest } from '../../support/secrets';
import { isChallengeLive } from '../access/liveness';
import { decisionFor } from '../access/passed-check';
import type { LoginDecision } from '../access/proof';
import { tryCode } from '../access/try-code';
import { addFactor, findCredential, type NewFactor } from '../account/add-remove-factors';
import { isTaken } from '../account/credential-owners';
import { renewFactor } from '../account/inactive-factors';
import { withoutNotices, type RequestContext } from '../core/context';
import { emit } from '../core/events';
import type { EnrollableType } from '../core/methods';
import type { Factor } from '../core/public-types';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { refusalFor } from '../core/vip-errors';
import { credentialKey, factorView, kindOf } from '../kinds';
import type { TypedCodes } from '../kinds/kind';
import { isLastForEveryone, liveSend, setSendState } from '../limits/send-limits';
import { claimForEveryone, hashCodes, wasUsed } from '../limits/used-codes';
import { spendChallenge, type CompletedChallenge } from '../login/challenge';
import type { StoredFactor } from '../records/account';
import type { Send } from '../records/rate-limit-state';
import { makeRecoveryCodes } from '../recovery/code-sets';
import {
  refuseCandidate,
  type Candidate,
  type Enrollment,
  type EnrollmentRecords,
  type PendingEnrollment,
} from './enrollment';
import { openActivationNote } from './enrollment-notes';

export interface Enrolled {
  factor: Factor;
  /** Made with the first factor. */
  recoveryCodes?: string[];
  /** Set if this completed a challenge. */
  completed?: CompletedChallenge;
  /** Set if the user is signed in, had no challenge open, and has now proved a first factor. */
  decision?: LoginDecision;
}

interface Stored {
  factor: StoredFactor;
  type: EnrollableType;
  recoveryCodes: string[] | undefined;
}

interface StoredByCode extends Stored {
  sendId: string | undefined;
  codeHashes: string[];
}

const wrongCode = (): Refusal => refuse('invalid_code', { field: 'code' });

/** An unknown, locked or barred credential gets the answer that somebody else's does. */
function refuseCredential(context: RequestContext, error: unknown): Refusal {
  const refusal = refusalFor(context, error);
  return refusal.error === 'factor_unusable' ? refuse('credential_refused') : refusal;
}

/** Makes a factor of a credential that the user has proved. The first one comes with recovery codes. */
export async function storeProven(
  context: RequestContext,
  { account, refuseEnroller: guard }: Enrollment,
  proven: NewFactor & Candidate,
): Promise<Outcome<Stored>> {
  const codes = makeRecoveryCodes();
  // `refuseCandidate` lets a factor that the user has through only if VIP has deactivated it.
  const held = findCredential(account, proven);
  const added =
    held && !held.suspended
      ? await renewFactor(context, held.id, proven, guard)
      : await addFactor(context, proven, { guard, recoveryCodes: codes, isProven: true });
  if (!added.ok) return added;
  // The user is told of the first factor, and its codes are a part of that.
  if (added.isFirst) emit(withoutNotices(context), 'recovery_codes_made', {});
  return {
    ok: true,
    factor: added.factor,
    type: proven.type,
    recoveryCodes: added.isFirst ? codes : undefined,
  };
}

/** For the atomic step that ends an enrollment. A first factor passes the open challenge. */
export function finishEnrollment(
  context: RequestContext,
  { generation, account }: Enrollment,
  draft: EnrollmentRecords,
  { factor, type, recoveryCodes }: Stored,
): Outcome<Enrolled> {
  const enrolled = { ok: true, factor: factorView(factor), recoveryCodes } as const;
  // A further factor is no check of the user: whoever adds it has just chosen it.
  if (!recoveryCodes) return enrolled;
  const decision = { ...decisionFor(account, type, factor.id), generation };
  if (context.proof && !isChallengeLive(context, draft.challenge, account)) return { ...enrolled, decision };
  // `refuseCandidate` has held the first factor to the challenge's demand.
  const passed = spendChallenge(context, draft, decision, { allowed: undefined });
  return passed.ok ? { ...enrolled, ...passed } : passed;
}

/** The last step of an enrollment by code: the code is checked, and the credential becomes a factor. */
export async function proveAndStore(
  context: RequestContext,
  open: Enrollment,
  { candidate, isEnabled, transactionId }: Omit<PendingEnrollment, 'expiresAt'>,
  { code, nextCode }: TypedCodes,
): Promise<Outcome<Enrolled>> {
  const { secret, account, group } = open;
  const { enrollment } = kindOf(candidate);
  if (!enrollment) return refuse('enrollment_forbidden');
  const refusal = await refuseCandidate(context, account, candidate);
  if (refusal) return refusal;
  const codeHashes = hashCodes(credentialKey(candidate), code, nextCode);

  return tryCode(context, group, {
    purpose: 'enrollment',
    account,

    plan({ rateLimits }): Outcome<{ send?: Send }> {
      if (wasUsed(rateLimits, { codeHashes })) return wrongCode();
      const send = liveSend(rateLimits, credentialKey(candidate), digest(secret));
      return send || !enrollment.send ? { ok: true, send } : refuse('code_not_sent');
    },

    async check({ send }, cost): Promise<Outcome<StoredByCode>> {
      // Asked before VIP is, so that nobody can lock another user's token from here.
      if (await isTaken(context, candidate)) return refuse('credential_refused');
      if (send && !(await isLastForEveryone(context, send))) return refuse('code_not_sent');
      const proof = { code, nextCode, cost, isEnabled, transactionId };
      const activation = await openActivationNote(context, candidate);
      const proved = await activation
        .during((beforeActivating) => enrollment.prove(context, candidate, { ...proof, beforeActivating }))
        .catch((error: unknown) => refuseCredential(context, error));
      if (!proved.ok) return proved;
      if (!(await claimForEveryone(context, codeHashes))) return wrongCode();

      const stored = await storeProven(context, open, {
        ...candidate,
        activated: proved.activated,
        expiresAt: proved.expiresAt,
      });
      if (!stored.ok) return stored;
      if (proved.activated) await activation.close();
      if (proved.networkAlert) emit(context, 'network_alert', { factorId: stored.factor.id });
      return { ...stored, sendId: send?.id, codeHashes };
    },

    finish(draft, { sendId, ...stored }): Outcome<Enrolled> {
      setSendState(draft.rateLimits, sendId, 'used');
      if (sendId !== undefined) draft.pending = undefined;
      return finishEnrollment(context, open, draft, stored);
    },
  });
}
