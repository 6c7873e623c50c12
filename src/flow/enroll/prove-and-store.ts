import { digest } from '../../support/secrets';
import { addFactor } from '../account/add-remove-factors';
import { isTaken } from '../account/credential-owners';
import { makeRecoveryCodes } from '../account/recovery-code-sets';
import type { RequestContext } from '../core/context';
import { emit } from '../core/events';
import type { LoginDecision } from '../core/proof';
import type { Factor } from '../core/public-types';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { refusalFor } from '../core/vip-errors';
import { credentialKey, factorView, kindOf } from '../kinds';
import type { TypedCodes } from '../kinds/kind';
import { attempt } from '../limits/attempt';
import { isLastForEveryone, liveSend, setSendState } from '../limits/send-limits';
import { claimForEveryone, hashCodes, wasUsed } from '../limits/used-codes';
import { complete, decide, isLive, type CompletedChallenge } from '../login/challenge';
import type { Account, StoredFactor } from '../records/account';
import type { Send } from '../records/attempts-and-sends';
import {
  enrollerPolicy,
  refuseCandidate,
  refuseEnroller,
  type Enrollment,
  type PendingEnrollment,
} from './enrollment';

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
  recoveryCodes: string[] | undefined;
  sendId: string | undefined;
  codeHashes: string[];
}

const wrongCode = (): Refusal => refuse('invalid_code', { field: 'code' });

/** An unknown, locked or barred credential gets the answer that somebody else's does. */
function refuseCredential(context: RequestContext, error: unknown): Refusal {
  const refusal = refusalFor(context, error);
  return refusal.error === 'factor_unusable' ? refuse('credential_refused') : refusal;
}

/** The last step of every enrollment: the code is checked, and the credential becomes a factor. */
export async function proveAndStore(
  context: RequestContext,
  { secret, generation, account, group }: Enrollment,
  { candidate, isEnabled }: Omit<PendingEnrollment, 'expiresAt'>,
  { code, nextCode }: TypedCodes,
): Promise<Outcome<Enrolled>> {
  const { enrollment } = kindOf(candidate);
  if (!enrollment) return refuse('enrollment_forbidden');
  const refusal = await refuseCandidate(context, account, candidate);
  if (refusal) return refusal;
  const policy = await enrollerPolicy(context, account);
  const codeHashes = hashCodes(credentialKey(candidate), code, nextCode);

  return attempt(context, group, {
    purpose: 'enrollment',
    account,

    plan({ usage }): Outcome<{ send?: Send }> {
      if (wasUsed(usage, codeHashes)) return wrongCode();
      const send = liveSend(usage, credentialKey(candidate), digest(secret));
      return send || !enrollment.send ? { ok: true, send } : refuse('code_not_sent');
    },

    async check({ send }, cost): Promise<Outcome<Stored>> {
      // Asked before VIP is, so that nobody can lock another user's token from here.
      if (await isTaken(context, candidate)) return refuse('credential_refused');
      if (send && !(await isLastForEveryone(context, send))) return refuse('code_not_sent');
      const proved = await enrollment
        .prove(context, candidate, { code, nextCode, cost, isEnabled })
        .catch((error: unknown) => refuseCredential(context, error));
      if (!proved.ok) return proved;
      if (!(await claimForEveryone(context, codeHashes))) return wrongCode();

      const codes = makeRecoveryCodes();
      const guard = (current: Account): Refusal | undefined =>
        refuseEnroller(context, generation, current, policy);
      const proven = { ...candidate, activated: proved.activated };
      const added = await addFactor(context, proven, { guard, recoveryCodes: codes, isProven: true });
      if (!added.ok) return added;
      const { factor, isFirst } = added;
      if (proved.networkAlert) emit(context, 'network_alert', { factorId: factor.id });
      if (isFirst) emit(context, 'recovery_codes_made', {});
      return { ok: true, factor, recoveryCodes: isFirst ? codes : undefined, sendId: send?.id, codeHashes };
    },

    finish(draft, { factor, recoveryCodes, sendId }): Outcome<Enrolled> {
      setSendState(draft.usage, sendId, 'used');
      if (sendId !== undefined) draft.pending = undefined;

      const enrolled = { ok: true, factor: factorView(factor), recoveryCodes } as const;
      // A further factor is no check of the user: whoever adds it has just chosen it.
      if (!recoveryCodes) return enrolled;
      const decision = { ...decide(account, candidate.type, factor.id), generation };
      if (context.proof && !isLive(draft.challenge, account)) return { ...enrolled, decision };
      // `refuseCandidate` has held the first factor to the policy.
      const passed = complete(context, draft, decision, { allowed: undefined });
      return passed.ok ? { ...enrolled, ...passed } : passed;
    },
  });
}
