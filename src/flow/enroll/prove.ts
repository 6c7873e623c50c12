import { attempt } from '../limits/attempt';
import { emit } from '../core/events';
import { addFactor } from '../account/add-remove-factors';
import { complete, isLive, type CompletedChallenge } from '../login/challenge';
import type { AttemptCost } from '../limits/attempt-cost';
import type { LoginDecision } from '../core/proof';
import { factorView, vipCredential, type StoredFactor } from '../records/account';
import type { Usage, Send } from '../records/usage';
import { makeRecoveryCodes } from '../account/recovery-code-sets';
import { endingCount } from '../core/ended-sessions';
import { refuse, type Outcome, type Refusal } from '../core/refusal';
import { setSendState } from '../limits/send-limits';
import type { RequestContext } from '../core/context';
import { isTemporary } from '../kinds/token';
import { isVipError, refusalFor } from '../core/outages';
import { claimForEveryone, codeHashesOf, wasUsed } from '../limits/used-codes';
import type { Factor } from '../core/public-types';
import { refuseEnroller, type Candidate, type Enrollment } from './enrollment';

export interface Enrolled {
  factor: Factor;
  /** Made with the first factor. */
  recoveryCodes?: string[];
  /** Set if this completed a challenge. */
  pass?: CompletedChallenge;
  /** Set if the user is signed in, had no challenge open, and has now proved a first factor. */
  decision?: LoginDecision;
}

export interface Claim {
  candidate: Candidate;
  code: string;
  nextCode?: string;
  /** Finds the send that the code must come from, for a phone or an address. */
  plan?(usage: Usage): Outcome<{ send: Send }>;
  /** The last checks before VIP sees the code. */
  prepare(cost: AttemptCost, send: Send | undefined): Promise<Outcome<{ isEnabled: boolean }>>;
}

const wrongCode = (): Refusal => refuse('invalid_code', { field: 'code' });

/** An unknown, locked or barred credential gets the answer that somebody else's does. */
function refuseCredential(context: RequestContext, error: unknown): Refusal {
  const refusal = refusalFor(context, error);
  return refusal.error === 'factor_unusable' ? refuse('credential_refused') : refusal;
}

/**
 * Has VIP check the code. On a credential that is enabled already, ActivateToken may say yes without looking
 * at it, so only a change of state counts, and otherwise the code is validated.
 */
async function provePossession(
  { client }: RequestContext,
  cost: AttemptCost,
  { candidate, code, nextCode }: Claim,
  isEnabled: boolean,
): Promise<Outcome<{ activated: boolean; networkAlert?: boolean }>> {
  const credential = vipCredential(candidate);
  if (!isEnabled) {
    try {
      const { sameInitialState } = await cost.track(client.activateToken({ credential, code, nextCode }));
      if (sameInitialState === false) return { ok: true, activated: true };
    } catch (error) {
      if (!isVipError(error, 'credential_enabled')) throw error;
    }
  }
  if (nextCode !== undefined) {
    await cost.track(client.synchronize({ credential, code, nextCode }));
    return { ok: true, activated: false };
  }
  const { category, networkAlert } = await cost.track(client.validate({ credential, code }));
  return isTemporary(category) ? wrongCode() : { ok: true, activated: false, networkAlert };
}

interface Stored {
  factor: StoredFactor;
  recoveryCodes: string[] | undefined;
  sendId: string | undefined;
  codeHashes: string[];
}

/** The last step of every enrollment: the code is checked, and the credential becomes a factor. */
export function proveAndStore(
  context: RequestContext,
  enrollment: Enrollment,
  claim: Claim,
): Promise<Outcome<Enrolled>> {
  const { candidate, code, nextCode } = claim;
  const { generation, account, group } = enrollment;
  const codeHashes = codeHashesOf(candidate, code, nextCode);

  async function check({ send }: { send?: Send }, cost: AttemptCost): Promise<Outcome<Stored>> {
    let proved;
    try {
      const prepared = await claim.prepare(cost, send);
      proved = prepared.ok ? await provePossession(context, cost, claim, prepared.isEnabled) : prepared;
    } catch (error) {
      return refuseCredential(context, error);
    }
    if (!proved.ok) return proved;
    if (!(await claimForEveryone(context, codeHashes))) return wrongCode();

    const codes = makeRecoveryCodes();
    const activated = proved.activated && candidate.type === 'token' ? true : undefined;
    const added = await addFactor(
      context,
      { ...candidate, activated },
      { guard: (current) => refuseEnroller(context, generation, current), recoveryCodes: codes },
    );
    if (!added.ok) return added;
    if (proved.networkAlert) emit(context, 'network_alert', { factorId: added.factor.id });
    if (added.isFirst) emit(context, 'recovery_codes_made', {});
    return {
      ok: true,
      factor: added.factor,
      recoveryCodes: added.isFirst ? codes : undefined,
      sendId: send?.id,
      codeHashes,
    };
  }

  return attempt(context, group, {
    purpose: 'enrollment',
    account,
    plan: ({ usage }): Outcome<{ send?: Send }> =>
      wasUsed(usage, codeHashes) ? wrongCode() : (claim.plan?.(usage) ?? { ok: true }),
    check,
    finish(draft, { factor, recoveryCodes, sendId }): Outcome<Enrolled> {
      setSendState(draft.usage, sendId, 'used');
      if (sendId !== undefined) draft.pending = undefined;

      const enrolled = { ok: true, factor: factorView(factor), recoveryCodes } as const;
      // A further factor is no check of the user: whoever adds it has just chosen it.
      if (!recoveryCodes) return enrolled;
      const how = {
        method: candidate.type,
        factorId: factor.id,
        checkedAt: Date.now(),
        endingsSeen: endingCount(account),
      };
      if (context.proof && !isLive(draft.challenge, account))
        return { ...enrolled, decision: { ...how, generation } };
      const completed = complete(context, draft, how);
      return completed.ok ? { ...enrolled, pass: completed.pass } : completed;
    },
  });
}
